"""A device trigger for each event that a device can fire."""

from typing import Any

import probatio
from homeassistant.components.device_automation import DEVICE_TRIGGER_BASE_SCHEMA
from homeassistant.components.homeassistant.triggers import event as event_trigger
from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.const import ATTR_DEVICE_ID, CONF_DEVICE_ID, CONF_DOMAIN, CONF_EVENT_DATA, CONF_PLATFORM, CONF_TYPE
from homeassistant.core import CALLBACK_TYPE, HomeAssistant
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.trigger import TriggerActionType, TriggerInfo
from homeassistant.helpers.typing import ConfigType

from . import const
from .const import DOMAIN
from .devices.registry import DEVICE_KINDS
from .solver_core.control import Device, Notice

TRIGGER_SCHEMA = DEVICE_TRIGGER_BASE_SCHEMA.extend(
    {probatio.Required(CONF_TYPE): probatio.In([notice.value for notice in Notice])}
)


async def async_get_triggers(hass: HomeAssistant, device_id: str) -> list[dict[str, str]]:
    """List a device's triggers. That takes only its settings, so the home need not be loaded."""
    device, entry = dr.async_get_device_and_config_entry_for_domain(hass, device_id, domain=DOMAIN)
    if device is None or entry is None or device.config_subentry_id is None:
        return []
    return [
        {CONF_PLATFORM: "device", CONF_DOMAIN: DOMAIN, CONF_DEVICE_ID: device_id, CONF_TYPE: notice.value}
        for notice in _notices_of(hass, entry, entry.subentries[device.config_subentry_id])
    ]


async def async_attach_trigger(
    hass: HomeAssistant, config: ConfigType, action: TriggerActionType, trigger_info: TriggerInfo
) -> CALLBACK_TYPE:
    """Listen for the event, whose data is then in `trigger.event.data`."""
    event = event_trigger.TRIGGER_SCHEMA(
        {
            CONF_PLATFORM: "event",
            event_trigger.CONF_EVENT_TYPE: f"{DOMAIN}_{config[CONF_TYPE]}",
            CONF_EVENT_DATA: {ATTR_DEVICE_ID: config[CONF_DEVICE_ID]},
        }
    )
    return await event_trigger.async_attach_trigger(hass, event, action, trigger_info, platform_type="device")


def _notices_of(hass: HomeAssistant, entry: ConfigEntry, subentry: ConfigSubentry) -> tuple[Notice, ...]:
    if subentry.subentry_type == const.COMMUNITY:
        return ()
    driver = DEVICE_KINDS[subentry.subentry_type].driver
    settings = {**driver.supplied_for(hass, subentry.data), **subentry.data}
    device: Device[Any, Any] = driver.device_of(entry, subentry.title, settings)
    return device.notices
