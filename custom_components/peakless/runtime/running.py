"""Connects Home Assistant's events to the control loop, and the loop's to the other parts."""

import asyncio
from functools import partial

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import EVENT_CORE_CONFIG_UPDATE
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.helpers.event import async_track_state_change_event
from homeassistant.util import dt as dt_util

from ..blueprints import async_install_blueprints
from ..common.clock import async_track_ticks
from ..common.signals import CHANGED, async_show
from ..common.words import async_load_words
from ..const import CONF_OFFERED
from ..devices.registry import DEVICE_KINDS
from ..home import Home
from ..repairs.new_devices import NewDeviceWatcher
from ..solver_core.control.port import LoopListeners


@callback
def async_connect(home: Home) -> None:
    """Have each part hear of what concerns it, for as long as the entry is loaded."""
    home.loop.listeners = LoopListeners(
        plan_wanted=home.planner.async_wake,
        device_changed=home.store.async_save_soon,
        slot_began=partial(_async_read_prices, home),
        connection_decided=home.connection.async_follow,
    )
    home.clock.on_jump = partial(_async_follow_clock, home)
    home.planner.on_planned = partial(_async_planned, home)
    structure = _structure_of(home.entry)

    async def follow_settings(hass: HomeAssistant, entry: ConfigEntry) -> None:
        if _structure_of(entry) != structure:
            hass.config_entries.async_schedule_reload(entry.entry_id)
            return
        for device in home.devices.values():
            device.settings.async_put_into_force()

    home.entry.async_on_unload(home.entry.add_update_listener(follow_settings))


@callback
def async_run(home: Home) -> None:
    """Take charge."""
    hass, on_halt = home.hass, home.lifecycle.async_on_halt
    home.loop.is_running = True
    on_halt(hass.bus.async_listen(EVENT_CORE_CONFIG_UPDATE, partial(_async_reword, home)))
    on_halt(async_track_ticks(hass, partial(_async_tick, home)))
    on_halt(async_track_state_change_event(hass, home.prices.source.entity_ids, partial(_async_read_prices, home)))
    for key, device in home.devices.items():
        on_halt(async_track_state_change_event(hass, device.entity_ids, partial(_async_read_device, home, key)))
    _async_follow_meter(home)
    if home.community:
        home.community.async_start()
    home.lifecycle.async_spawn(async_install_blueprints(hass), "blueprints")
    NewDeviceWatcher(hass, home.entry).async_start(home.lifecycle)
    _async_tick(home)
    async_dispatcher_send(hass, CHANGED)


@callback
def _async_tick(home: Home) -> None:
    _async_follow_clock(home)
    home.loop.tick()
    if home.releases.queue.async_is_due():
        home.lifecycle.async_spawn(home.releases.queue.async_try(), "release")
    home.missing_entities.async_check(home.clock.now())
    home.false_readings.async_withdraw_old()
    _async_count(home)


@callback
def _async_follow_clock(home: Home) -> None:
    if home.loop.is_running and (jump := home.clock.take_jump()):
        home.connection.meter.async_follow_clock(jump)
        home.loop.follow_clock(jump)


@callback
def _async_follow_meter(home: Home) -> None:
    """Read the meter once for each burst of changes. It writes its sensors in turn, and they go together."""
    reading: asyncio.Task[None] | None = None

    async def read_meter() -> None:
        home.loop.take_meter()
        _async_count(home)

    @callback
    def changed(event: object) -> None:
        nonlocal reading
        if reading is None or reading.done():
            reading = home.lifecycle.async_spawn(read_meter(), "meter", eager=False)

    home.lifecycle.async_on_halt(async_track_state_change_event(home.hass, home.connection.meter.entity_ids, changed))


@callback
def _async_read_device(home: Home, key: str, event: object) -> None:
    home.loop.step(key)
    _async_count_costs(home)


@callback
def _async_read_prices(home: Home, event: object = None) -> None:
    home.lifecycle.async_spawn(home.prices.async_refresh(), "prices")


@callback
def _async_planned(home: Home) -> None:
    """Show and store a new plan, and answer what the community has asked."""
    async_show(home.hass, home.entry.entry_id)
    home.store.async_save_soon()
    _async_count(home)
    if home.community:
        home.community.async_answer()
        async_show(home.hass, home.community.key)


@callback
def _async_count(home: Home) -> None:
    """Take the present readings into the home's books and its community's."""
    _async_count_costs(home)
    if home.community and home.loop.is_running:
        home.community.async_count()


@callback
def _async_count_costs(home: Home) -> None:
    if home.loop.is_running:
        home.books.async_count(home.community.organiser.premium_per_hour(dt_util.utcnow()) if home.community else 0.0)


async def _async_reword(home: Home, event: Event) -> None:
    """Say the reasons in a new language or time zone."""
    await async_load_words(home.hass)
    for key in (home.entry.entry_id, *home.devices):
        async_show(home.hass, key)


def _structure_of(entry: ConfigEntry) -> object:
    """Return all that needs a reload when it changes: all but the live settings, and which devices were offered."""
    subentries = {}
    for key, subentry in entry.subentries.items():
        kind = DEVICE_KINDS.get(subentry.subentry_type)
        live = kind.live_settings & subentry.data.keys() if kind else set()
        subentries[key] = subentry.title, {**subentry.data, **dict.fromkeys(live)}
    return entry.title, {**entry.data, CONF_OFFERED: None}, entry.options, subentries
