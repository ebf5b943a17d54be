"""Starts a home, and stops it: for a reload, for a shutdown, or for good."""

import asyncio
from functools import partial

from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.core import Event, HassJob, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.helpers.start import async_at_started

from ..common.false_readings import FalseReadings
from ..common.issues import async_withdraw_issues
from ..common.settings import home_settings_of, options_of
from ..common.signals import CHANGED
from ..compat.restarts import RestartWatcher
from ..devices.releasing.headroom import Headroom, ReleaseLoad
from ..devices.releasing.queue import ReleaseQueue, async_stop_lingering
from ..grid.meter_check import MeterCheck
from ..home import Home, PeaklessConfigEntry
from ..storage.codec import decode
from ..storage.files import FORMATS, HOME, StoredFile
from .running import async_run
from .stored_home import read_home


@callback
def async_release_at_shutdown(home: Home) -> None:
    """Have the devices released when Home Assistant stops. A reload may have left a battery in a forced mode."""
    hass, on_halt, restarts = home.hass, home.lifecycle.async_on_halt, RestartWatcher(home.hass)

    @callback
    def watch_restarts(hass: HomeAssistant) -> None:
        on_halt(restarts.async_start())

    job = HassJob(partial(_async_release_for_shutdown, home, restarts))
    home.entry.async_on_unload(hass.async_add_shutdown_job(job))
    on_halt(async_at_started(hass, watch_restarts))


@callback
def async_start_home(home: Home) -> None:
    """Take charge as soon as Home Assistant has started, when plugs, prices and automations are there."""
    on_halt = home.lifecycle.async_on_halt

    @callback
    def run(hass: HomeAssistant) -> None:
        on_halt(hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, partial(_async_shut_down, home)))
        async_run(home)

    on_halt(async_at_started(home.hass, run))


async def async_stop_home(home: Home, *, release: bool) -> None:
    """Stop deciding and store the state. With `release`, hand the devices back first."""
    _async_halt(home)
    await home.lifecycle.async_wait()
    for device in home.devices.values():
        await device.async_stop(release=release)
    async_withdraw_issues(home.hass)
    if release:
        await home.releases.queue.async_last_try()
    # The settings that a reload is for may name other entities.
    home.entity_ids.async_note()
    await home.store.async_save()
    await home.books.async_save()
    if home.community:
        await home.community.async_save()


async def async_remove_home(hass: HomeAssistant, entry: PeaklessConfigEntry) -> None:
    """Release what a home that has been unloaded was in charge of, and delete its files."""
    async_stop_lingering(hass)
    async with StoredFile(hass, entry.entry_id, HOME).async_reading() as found:
        stored, _ = read_home(hass, entry.entry_id, found)
    meter = MeterCheck(hass, options_of(entry), stored["meter"], FalseReadings(hass), on_verdict=lambda: None)
    loads = {key: decode(ReleaseLoad, load) for key, load in stored["loads"].items()}
    headroom = Headroom(hass, home_settings_of(entry), meter.peek, lambda: loads)
    await ReleaseQueue(hass, stored["to_release"] | stored["in_charge"], headroom).async_last_try()
    for kind in FORMATS:
        await StoredFile(hass, entry.entry_id, kind).async_erase()


async def _async_release_for_shutdown(home: Home, restarts: RestartWatcher) -> None:
    """Leave no inverter in a forced mode and, unless this is a restart, no load as the plan had it.

    This runs at a shutdown, while the other integrations still work.
    """
    _async_halt(home)
    home.books.async_save_soon()
    inverters = home.releases.async_hand_back_inverters()
    home.store.async_save_soon()
    tries = [home.releases.queue.async_try_at_once(inverters)]
    if not restarts.is_restarting:
        tries.append(home.releases.async_release_loads_for_now())
    await asyncio.gather(*tries)


@callback
def _async_shut_down(home: Home, event: Event) -> None:
    # Entries are not unloaded when Home Assistant stops. Holds stay, and the state goes into the final write.
    _async_halt(home)
    home.store.async_save_soon()
    home.books.async_save_soon()


@callback
def _async_halt(home: Home) -> None:
    home.loop.is_running = False
    home.lifecycle.async_halt()
    async_dispatcher_send(home.hass, CHANGED)
