"""A real Home Assistant with a folder on the disk. Each start is a new one, which knows only what was written."""

import asyncio
import shutil
from contextlib import contextmanager
from unittest.mock import patch

import kasa
from aiohttp import ThreadedResolver
from homeassistant import auth, bootstrap, config_entries, loader
from homeassistant.components import http, tplink
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import aiohttp_client
from homeassistant.setup import async_setup_component

import custom_components.peakless  # noqa: F401 - Home Assistant finds it once it is imported

from .faults import SERVER

COMPONENTS = ("homeassistant", "button", "number", "select", "switch")


class _Resolver(ThreadedResolver):
    real_close = ThreadedResolver.close


@contextmanager
def only_loopback():
    """Keep Home Assistant from listening and from searching the network, and the plugs to the entities in use."""

    async def nothing(*_, **__):
        return {}

    async def no_answer(*_, **__):
        raise kasa.TimeoutError

    async def loopback(*_):
        return "127.0.0.1"

    with (
        patch.multiple(http.HomeAssistantHTTP, async_bind=nothing, start=nothing),
        patch.object(http, "async_get_source_ip", loopback),
        patch.multiple(tplink, async_discover_devices=nothing, PLATFORMS=[Platform.SENSOR, Platform.SWITCH]),
        patch.multiple(kasa.Discover, discover=nothing, discover_single=no_answer),
        patch.object(aiohttp_client, "_async_make_resolver", lambda _: _Resolver()),
    ):
        yield


class Server:
    def __init__(self, folder, hardware, wiring, faults):
        self.hass, self.is_up = None, False
        self.is_changing = False
        """Whether it is starting or stopping."""
        self._folder, self._hardware, self._wiring, self._faults = folder, hardware, wiring, faults
        self.on_start = []
        """They get each new Home Assistant before it has any entities."""
        self._on_disk = None
        faults.begin(SERVER)

    @property
    def entry(self):
        (entry,) = self.hass.config_entries.async_entries("peakless")
        return entry

    def state(self, entity_id):
        state = self.hass.states.get(entity_id) if self.is_up else None
        return state.state if state else "unavailable"

    async def act(self, action, entity_id, **data):
        await self.hass.services.async_call(*action.split("."), {"entity_id": entity_id, **data}, blocking=True)

    async def start(self):
        self.is_changing = self._hardware.is_connected = True
        self.hass = hass = HomeAssistant(str(self._folder))
        loader.async_setup(hass)
        hass.config.skip_pip, hass.config.currency = True, "EUR"
        hass.config.latitude, hass.config.longitude = 52.5, 13.4
        await hass.config.async_set_time_zone("Europe/Berlin")
        hass.config_entries = config_entries.ConfigEntries(hass, {})
        assert await bootstrap.async_load_base_functionality(hass)
        hass.auth = await auth.auth_manager_from_config(hass, [], [])
        for listener in self.on_start:
            listener(hass)
        # Only discovery and cameras need these.
        hass.config.components.update({"network", "ffmpeg", "stream"})
        for domain in COMPONENTS:
            assert await async_setup_component(hass, domain, {})
        await self._wiring.connect(hass)
        for domain in ("tplink", "peakless"):
            assert await async_setup_component(hass, domain, {})
        await hass.async_start()
        self.is_changing = False
        self._come_up()

    async def reload(self):
        self._go_down()
        self.is_changing = True
        await self.hass.config_entries.async_reload(self.entry.entry_id)
        self.is_changing = False
        self._come_up()

    def cut_power(self):
        """From this instant, nothing reaches the hardware or the disk. `stop` clears up."""
        self._go_down()
        self._hardware.is_connected = False
        self._on_disk = {path: path.read_bytes() for path in (self._folder / ".storage").iterdir()}

    async def stop(self):
        self._go_down()
        self.is_changing = True
        hass, self.hass = self.hass, None
        await hass.async_stop()
        self._wiring.disconnect()
        # The end of the process would take its timers and connections with it.
        for entry in hass.config_entries.async_entries("tplink"):
            entry.async_cancel_retry_setup()
            if data := getattr(entry, "runtime_data", None):
                await data.parent_coordinator.async_shutdown()
                await data.parent_coordinator.device.disconnect()
        await asyncio.sleep(0)
        if on_disk := self._on_disk:
            shutil.rmtree(self._folder / ".storage")
            (self._folder / ".storage").mkdir()
            for path, content in on_disk.items():
                path.write_bytes(content)
        self.is_changing, self._on_disk = False, None

    def _come_up(self):
        self.is_up = True
        self._faults.end(SERVER)

    def _go_down(self):
        if self.is_up:
            self.is_up = False
            self._faults.begin(SERVER)
