"""A running home: it connects prices, planner, meter, drivers, books, market and storage, and keeps their time."""

import asyncio
from collections.abc import Callable, Coroutine, Mapping
from contextlib import ExitStack
from dataclasses import replace
from datetime import datetime
from typing import Any, Self

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_CURRENCY, EVENT_CORE_CONFIG_UPDATE, EVENT_HOMEASSISTANT_STOP
from homeassistant.core import Event, HassJob, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.helpers.event import async_track_state_change_event
from homeassistant.helpers.start import async_at_started
from homeassistant.util import dt as dt_util
from homeassistant.util.signal_type import SignalType, SignalTypeFormat

from .blueprints import async_install_blueprints
from .common.clock import Clock, async_track_ticks
from .common.false_readings import FalseReadings
from .common.grid_settings import bounds_of
from .common.issues import async_withdraw_issues
from .common.settings import community_of, devices_of, home_settings_of, options_of, override_of, structure_of
from .common.words import Words, async_load_words
from .community import Community
from .compat.restarts import RestartWatcher
from .const import DOMAIN
from .devices import Driver, Releases
from .devices.releasing.headroom import Headroom, ReleaseLoad
from .devices.releasing.releases import async_stop_lingering
from .grid.connection import Connection
from .grid.meter_check import MeterCheck
from .history.books import Books
from .history.sun_feed import SunFeed
from .planning.planner import Planner
from .solver_core.control import ControlContext, DeviceState
from .solver_core.control.clock_jumps import shifted
from .solver_core.model.clock import slot_start
from .sources.feed import PriceFeed
from .storage.codec import decode, encode
from .storage.damage import LoadReport
from .storage.files import COMMUNITY, FORMATS, HOME, Handback, Owed, StoredFile, StoredHome
from .storage.stored_home import read_home, restored_driver
from .tracking.missing import MissingEntities, is_gone
from .tracking.renames import EntityIdTracker, async_rename_settings

type PeaklessConfigEntry = ConfigEntry[Home]

UPDATED: SignalTypeFormat[()] = SignalTypeFormat(f"{DOMAIN}_updated_{{}}")
"""Sent with the id of the entry or subentry whose entities have something new to show."""
CHANGED: SignalType[()] = SignalType(f"{DOMAIN}_changed")
"""Sent whenever anything shown has changed, and when the home starts or stops."""


class Home:
    """The runtime data of the config entry."""

    def __init__(
        self, hass: HomeAssistant, entry: PeaklessConfigEntry, store: StoredFile, stored: StoredHome, found: LoadReport
    ) -> None:
        self.hass, self.entry = hass, entry
        self.clock = Clock(hass, self._async_follow_clock)
        self.currency: str = entry.data[CONF_CURRENCY]
        self.household = home_settings_of(entry)
        self.observe_only = stored["observe_only"]
        self.is_running = False
        self._store = store
        self._override = override_of(entry)
        self._structure = structure_of(entry)
        self._slot: datetime | None = None
        self._tasks: set[asyncio.Task[None]] = set()
        self._on_halt = ExitStack()
        self._encoded: dict[str, tuple[DeviceState, dict[str, Any]]] = {}

        self._stored_loads = {key: decode(ReleaseLoad, load) for key, load in stored["loads"].items()}
        self._restarts = RestartWatcher(hass)

        self.power_bounds = bounds_of(options_of(entry))
        self.false_readings = FalseReadings(hass)
        self.planner = Planner(self)
        self.prices = PriceFeed(hass, entry, self.planner.async_request)
        self.sun = SunFeed(hass, entry.entry_id)
        self.connection = Connection(self, stored)
        self.room = Headroom(hass, self.household, self.connection.meter.peek, self._loads)
        self.books = Books(self)
        self.drivers: dict[str, Driver[Any]] = {
            key: restored_driver(self, subentry, stored, found) for key, subentry in devices_of(entry).items()
        }
        self.community = Community(self, joined) if (joined := community_of(entry)) else None
        orphans = self._orphans(stored)
        self._forget(orphans, stored)
        self.releases = Releases(hass, stored["to_release"] | orphans, self.room, self.async_save_soon)
        self.anchors = EntityIdTracker(self, stored["anchors"])
        self._missing = MissingEntities(self)

    @classmethod
    async def async_load(cls, hass: HomeAssistant, entry: PeaklessConfigEntry) -> Self:
        """Make the home from its entry and what it has stored."""
        async_stop_lingering(hass)
        store = StoredFile(hass, entry.entry_id, HOME)
        async with store.async_reading() as found:
            stored, renames = read_home(hass, entry.entry_id, found)
            async_rename_settings(hass, entry, renames)
            home = cls(hass, entry, store, stored, found)
        entry.async_on_unload(entry.add_update_listener(home._async_entry_updated))
        entry.async_on_unload(hass.async_add_shutdown_job(HassJob(home._async_release_for_shutdown)))
        home.anchors.async_start()
        home._async_take_back_dials()
        await home.prices.async_load(renames)
        await home.sun.async_load(renames)
        await home.books.async_load()
        if home.community:
            await home.community.async_load()
        else:
            await StoredFile(hass, entry.entry_id, COMMUNITY).async_remove()
        for driver in home.drivers.values():
            await driver.async_prepare()
        if renames or found.faults:
            # After a crash, the old anchors would undo a swap of two ids.
            home.async_save_soon()
        return home

    @property
    def words(self) -> Words:
        """For saying reasons and runs, as of now."""
        return Words(self.hass, self.currency)

    def context(self) -> ControlContext:
        """Return the time, and what holds for all appliances."""
        return ControlContext(
            self.clock.now(),
            dt_util.get_default_time_zone(),
            self._override,
            self.observe_only,
            can_plan=self.planner.failure is None,
            is_guarded=self.connection.is_guarding,
            limit=self.household.limit,
            phase_room_kw=self.household.phase_room_kw,
            wiring=self.household.wiring,
        )

    @callback
    def async_start(self) -> None:
        """Take charge as soon as Home Assistant has started, when plugs, prices and automations are there."""
        self.async_on_halt(async_at_started(self.hass, self._async_run))

    async def async_stop(self, *, release: bool) -> None:
        """Stop deciding and store the state. With `release`, hand the devices back first."""
        self._async_halt()
        if self._tasks:
            await asyncio.wait(self._tasks)
        for driver in self.drivers.values():
            await driver.async_stop(release=release)
        async_withdraw_issues(self.hass)
        if release:
            await self.releases.async_last_try()
        # The settings that a reload is for may name other entities.
        self.anchors.async_note()
        await self.async_save()
        await self.books.async_save()
        if self.community:
            await self.community.async_save()

    async def async_change(self, states: Mapping[Driver[Any], DeviceState]) -> None:
        """Make the changes that a person asks for, and return once they are stored and any release has been tried."""
        for driver, state in states.items():
            driver.async_grant(state)
        await self.async_save()
        if self.is_running and self.releases.async_is_due():
            await asyncio.wait([self.async_spawn(self.releases.async_try(), "release")])

    async def async_set_observe_only(self, *, observe_only: bool) -> None:
        """Release the devices and only plan, or take charge again."""
        self._async_settle()
        self.observe_only = observe_only
        if self.community:
            self.community.organiser.async_changed()
        self.planner.async_request()
        self.async_show(self.entry.entry_id)
        await self.async_change({driver: driver.state for driver in self.drivers.values() if driver.is_enabled})

    async def async_replan(self) -> None:
        """Read the prices and plan again, and return when that is done."""
        self._async_settle()
        await self.prices.async_refresh()
        self.planner.async_request()
        await self.planner.async_settled()

    async def async_plan_is_current(self) -> None:
        """Return when the plan has all that was set and asked for, without hurrying anyone who is typing."""
        for driver in self.drivers.values():
            await driver.settling.async_wait()
        await self.planner.async_settled()

    @callback
    def _async_settle(self) -> None:
        for driver in self.drivers.values():
            driver.settling.async_settle()

    @callback
    def async_planned(self) -> None:
        """Show and store a new plan."""
        self.async_show(self.entry.entry_id)
        self.async_save_soon()
        self.async_count()
        if self.community:
            self.community.async_answer()
            self.async_show(self.community.key)

    @callback
    def async_count(self) -> None:
        """Take the present readings into the books."""
        self.books.async_count()
        if self.community and self.is_running:
            self.community.async_count()

    @callback
    def async_show(self, key: str) -> None:
        """Update the entities of the entry or of a subentry."""
        async_dispatcher_send(self.hass, UPDATED.format(key))
        async_dispatcher_send(self.hass, CHANGED)

    async def async_save(self) -> None:
        """Store the state now."""
        await self._store.async_save(self.snapshot())

    @callback
    def async_save_soon(self) -> None:
        """Store the state within a second."""
        self._store.async_delay_save(self.snapshot, 1)

    def snapshot(self) -> StoredHome:
        """Return what is stored."""
        return {
            "observe_only": self.observe_only,
            "appliances": {key: self._as_json(driver) for key, driver in self.drivers.items()},
            "in_charge": self._in_charge(),
            "to_release": dict(self.releases.pending),
            "peaks": encode(self.connection.state.peaks),
            "meter": self.connection.meter.to_store(),
            "loads": encode(self._loads()),
            "anchors": dict(self.anchors.ids),
        }

    @callback
    def async_spawn(self, work: Coroutine[Any, Any, None], name: str, *, eager: bool = True) -> asyncio.Task[None]:
        """Start work that ends when the home stops."""
        task = self.entry.async_create_background_task(self.hass, work, f"{DOMAIN} {name}", eager_start=eager)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return task

    @callback
    def async_on_halt(self, undo: Callable[[], None]) -> None:
        """Have a listener removed when the home stops."""
        self._on_halt.callback(undo)

    def _as_json(self, driver: Driver[Any]) -> dict[str, Any]:
        """Encode a state only once. A plan may switch many devices, and the home is stored before each command."""
        key, state = driver.key, driver.state_to_keep()
        if key not in self._encoded or self._encoded[key][0] is not state:
            self._encoded[key] = state, encode(state)
        return self._encoded[key][1] | {"stored_at": encode(driver.to_store().stored_at)}

    def _orphans(self, stored: StoredHome) -> Owed:
        """Return the releases for what we were in charge of, and whose device was deleted or given another control."""
        kept = self._in_charge()
        orphans = {key: owed for key, owed in stored["in_charge"].items() if not _is_same(owed, kept.get(key))}
        has_successor = bool(kept.keys() - stored["in_charge"].keys())
        if not has_successor:
            return orphans
        # A switch that is gone can no longer be released, and with a successor it need not be.
        gone = {key for key in orphans if key in stored["anchors"] and is_gone(self.hass, key)}
        return {key: owed for key, owed in orphans.items() if key not in gone}

    def _forget(self, orphans: Owed, stored: StoredHome) -> None:
        """Keep what the owner had on an old switch or dial from being put back on the one that replaces it."""
        for key in orphans.keys() & self.drivers.keys():
            self.drivers[key].state = self.drivers[key].handed_back()
        if any(isinstance(owed, bool) for owed in orphans.values()):
            for driver in self.drivers.values():
                if driver.switch not in stored["in_charge"] | stored["to_release"]:
                    driver.state = replace(driver.state, own_position=None)

    @callback
    def _async_take_back_dials(self) -> None:
        """Go on with the settings that were still waiting for room when Peakless was enabled again."""
        for key in self.releases.pending.keys() & self.drivers.keys() & self._stored_loads.keys():
            if setpoint := self._stored_loads[key].setpoint:
                self.drivers[key].async_take_back(setpoint)

    def _in_charge(self) -> Owed:
        return {key: owed for driver in self.drivers.values() for key, owed in driver.owed().items()}

    def _owed_by_loads(self) -> Owed:
        """Return the releases of the loads, cars and tanks. A machine that is held would start, so it stays held."""
        loads = self._loads()
        owed = self.releases.pending | self._in_charge()
        return {key: each for key, each in owed.items() if key in loads and loads[key].can_wait}

    def _loads(self) -> dict[str, ReleaseLoad]:
        """Return each consumer under the keys of its releases, and those whose release outlasts their settings."""
        loads = {key: load for key, load in self._stored_loads.items() if key in self.releases.pending}
        for driver in self.drivers.values():
            if not driver.can_give_power:
                loads |= driver.loads()
        return loads

    @callback
    def _async_run(self, hass: HomeAssistant) -> None:
        self.is_running = True
        self.async_on_halt(hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, self._async_shut_down))
        self.async_on_halt(hass.bus.async_listen(EVENT_CORE_CONFIG_UPDATE, self._async_reword))
        self.async_on_halt(self._restarts.async_start())
        self.async_on_halt(async_track_ticks(hass, self._async_tick))
        self.async_on_halt(async_track_state_change_event(hass, self.prices.source.entity_ids, self._async_read_prices))
        for driver in self.drivers.values():
            driver.async_start()
        self.connection.async_start()
        if self.community:
            self.community.async_start()
        self.async_spawn(async_install_blueprints(hass), "blueprints")
        self._async_tick()
        async_dispatcher_send(hass, CHANGED)

    @callback
    def _async_follow_clock(self) -> None:
        if self.is_running and (jump := self.clock.take_jump()):
            self.connection.state = shifted(self.connection.state, jump)
            for driver in self.drivers.values():
                driver.async_follow_clock(jump)
            self.connection.async_step()

    @callback
    def _async_tick(self) -> None:
        self._async_follow_clock()
        for driver in self.drivers.values():
            driver.async_step()
        self.connection.async_step()
        if self.releases.async_is_due():
            self.async_spawn(self.releases.async_try(), "release")
        if (slot := slot_start(now := self.clock.now())) != self._slot:
            self._slot = slot
            self._async_read_prices()
            self.planner.async_request()
        self._missing.async_check(now)
        self.false_readings.async_withdraw_old()
        self.async_count()

    @callback
    def _async_read_prices(self, event: object = None) -> None:
        self.async_spawn(self.prices.async_refresh(), "prices")

    async def _async_reword(self, event: Event) -> None:
        """Say the reasons in a new language or time zone."""
        await async_load_words(self.hass)
        for key in (self.entry.entry_id, *self.drivers):
            self.async_show(key)

    async def _async_release_for_shutdown(self) -> None:
        """Leave no inverter in a forced mode and, unless this is a restart, no load as the plan had it.

        This runs while the other integrations still work.
        """
        self._async_halt()
        self.books.async_save_soon()
        keys = [key for key, driver in self.drivers.items() if driver.is_released_at_shutdown]
        for key in keys:
            # The next start finds out whether the inverter has obeyed.
            self.drivers[key].async_hand_back(is_checked=True)
        self.async_save_soon()
        # The loads stay in our charge in what is stored, so the next start goes on with their plans.
        loads = Releases(self.hass, {} if self._restarts.is_restarting else self._owed_by_loads(), self.room)
        await asyncio.gather(self.releases.async_try_at_once(keys), loads.async_try_at_once(loads.pending))

    @callback
    def _async_shut_down(self, event: Event) -> None:
        # Entries are not unloaded when Home Assistant stops. Holds stay, and the state goes into the final write.
        self._async_halt()
        self.async_save_soon()
        self.books.async_save_soon()

    @callback
    def _async_halt(self) -> None:
        self.is_running = False
        self._on_halt.close()
        for task in self._tasks:
            task.cancel()
        async_dispatcher_send(self.hass, CHANGED)

    async def _async_entry_updated(self, hass: HomeAssistant, entry: PeaklessConfigEntry) -> None:
        if structure_of(entry) != self._structure:
            hass.config_entries.async_schedule_reload(entry.entry_id)
            return
        for key, driver in self.drivers.items():
            driver.async_configure(entry.subentries[key])


async def async_remove_home(hass: HomeAssistant, entry: PeaklessConfigEntry) -> None:
    """Release what a home that has been unloaded was in charge of, and delete its files."""
    async_stop_lingering(hass)
    async with StoredFile(hass, entry.entry_id, HOME).async_reading() as found:
        stored, _ = read_home(hass, entry.entry_id, found)
    meter = MeterCheck(hass, options_of(entry), stored["meter"], FalseReadings(hass), on_verdict=lambda: None)
    loads = {key: decode(ReleaseLoad, load) for key, load in stored["loads"].items()}
    room = Headroom(hass, home_settings_of(entry), meter.peek, lambda: loads)
    await Releases(hass, stored["to_release"] | stored["in_charge"], room).async_last_try()
    for kind in FORMATS:
        await StoredFile(hass, entry.entry_id, kind).async_erase()


def _is_same(owed: bool | Handback, kept: bool | Handback | None) -> bool:
    if isinstance(owed, bool) or not isinstance(kept, dict):
        return kept is not None
    return owed["actions"] == kept["actions"]
