"""A phone with the app. Home Assistant's side is the real `mobile_app`; its cloud and the push server are stand-ins."""

import json
import sys
from unittest.mock import MagicMock

from homeassistant.components import webhook
from homeassistant.helpers import device_registry as dr
from homeassistant.setup import async_setup_component
from homeassistant.util.aiohttp import MockRequest


def without_cloud(monkeypatch):
    """The app also has to do with the cloud and with Assist, whose libraries are large."""
    cloud = MagicMock(**{"async_is_logged_in.return_value": False, "async_active_subscription.return_value": False})
    monkeypatch.setitem(sys.modules, "homeassistant.components.cloud", cloud)
    monkeypatch.setitem(sys.modules, "homeassistant.components.conversation", MagicMock())


class Phone:
    def __init__(self, house, push_server, name):
        self._house, self._push_server, self._name = house, push_server, name
        self._url = f"http://127.0.0.1/push/{name}"
        self.device_id = None

    async def register(self, user, manufacturer):
        hass = self._house.hass
        self._push_server.post(self._url, json={})
        assert await async_setup_component(hass, "mobile_app", {})
        registration = {
            "app_data": {"push_token": "token", "push_url": self._url},
            "manufacturer": manufacturer,
            "supports_encryption": False,
            "user_id": user.id,
            **dict.fromkeys(("app_version", "os_version"), "1"),
            **dict.fromkeys(("app_id", "app_name", "device_id", "device_name", "model", "os_name"), self._name),
            "webhook_id": self._name,
        }
        step = await hass.config_entries.flow.async_init(
            "mobile_app", context={"source": "registration"}, data=registration
        )
        await self._house.settle()
        (device,) = dr.async_entries_for_config_entry(dr.async_get(hass), step["result"].entry_id)
        self.device_id = device.id
        return self

    @property
    def received(self):
        return [data for _, url, data, _ in self._push_server.mock_calls if str(url) == self._url]

    @property
    def shown(self):
        """The notifications on its screen. One replaces or clears another that has its tag."""
        by_tag = {each["data"]["tag"]: each for each in self.received}
        return [each for each in by_tag.values() if each["message"] != "clear_notification"]

    @property
    def texts(self):
        return sorted((each.get("title", ""), each["message"]) for each in self.shown)

    def about(self, name):
        (notification,) = (each for each in self.shown if each.get("title", "").startswith(name))
        return notification

    async def tap(self, notification):
        (button,) = notification["data"]["actions"]
        await self.send_action(button["action"])

    async def send_action(self, action):
        event = {"event_type": "mobile_app_notification_action", "event_data": {"action": action}}
        body = json.dumps({"type": "fire_event", "data": event}).encode()
        await webhook.async_handle_webhook(self._house.hass, self._name, MockRequest(body, "test", method="POST"))
        await self._house.wait(seconds=10)
