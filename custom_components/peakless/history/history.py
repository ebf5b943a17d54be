"""Keeps the home's past for the forecasts: the recorder's statistics, and a journal of what they do not tell."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Any, Protocol

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.util import dt as dt_util

from .. import const
from ..common.clock import async_track_ticks
from ..common.darkness import is_dark
from ..common.grid_settings import bounds_of
from ..common.issues import Issue, async_set_issue
from ..common.lifecycle import Lifecycle
from ..common.settings import options_of
from ..grid.meter_check import MeterCheck
from ..solver_core.control import ControlLoop, Device, Role
from ..solver_core.forecasting.journal import Journal
from ..solver_core.forecasting.past import Floats
from ..solver_core.forecasting.traces import Window
from ..solver_core.model.clock import slot_start
from ..storage.codec import decode
from ..storage.damage import LoadReport, Loss
from ..storage.files import JOURNAL, StoredFile
from .balance import BATTERY, GRID, SOLAR, Balance, HomePast, Metering, Sources
from .energy_dashboard import async_meterings
from .recorded import RecorderMeans

_LOGGER = logging.getLogger(__name__)


DASHBOARD_TYPES = {Role.GENERATION: SOLAR, Role.STORAGE: BATTERY}


class MeteredDevice(Protocol):
    """What the history has to know of a device, beyond what the control loop has."""

    def metering(self, highest_kw: float) -> Metering:
        """Return where its power is recorded."""

    def journal_entries(self, now: datetime) -> dict[str, float | None]:
        """Return its present power under its own key, and whatever else its kind learns from."""


class History:
    """The past as of the present slot's start."""

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, loop: ControlLoop, meter: MeterCheck, lifecycle: Lifecycle
    ) -> None:
        self.past = HomePast()
        self._hass, self._entry, self._loop, self._grid_meter, self._lifecycle = hass, entry, loop, meter, lifecycle
        self._possible_kw = bounds_of(options_of(entry)).possible_kw
        self._devices: dict[str, MeteredDevice] = {}
        self._store = StoredFile(hass, entry.entry_id, JOURNAL)
        self._journal, self._recorded = Journal(dt_util.utcnow()), RecorderMeans()
        self._is_started = False
        self._started_at = dt_util.utcnow()
        self._made_of: tuple[datetime, Sources] | None = None

    def add(self, key: str, device: MeteredDevice) -> None:
        """Keep a device's past too."""
        self._devices[key] = device

    async def async_refresh(self) -> None:
        """Bring the past up to date, once a slot and when the meters change. The first call starts the journal."""
        if not self._is_started:
            await self._async_start()
        hass, now, sources = self._hass, dt_util.utcnow(), await self._async_sources()
        if self._made_of == (slot_start(now), sources):
            return
        self._made_of, window = (slot_start(now), sources), Window.around(now)
        self._async_note()
        try:
            self._recorded = await self._recorded.async_refreshed(hass, sources.highest_kw, window)
            balance = Balance(sources, self._recorded, self._journal, window, partial(is_dark, hass))
            self.past = await hass.async_add_executor_job(balance.past)
        except Exception:
            # A plan on an older past is better than none.
            _LOGGER.exception("The home's history cannot be read")
            async_set_issue(hass, Issue.HISTORY_UNREADABLE, active=True)
            return
        async_set_issue(hass, Issue.HISTORY_UNREADABLE, active=False)
        for issue, parts in (
            (Issue.NOT_LEARNING, self.past.unknown_parts),
            (Issue.BASE_LOAD_NEGATIVE, self.past.contradicting_parts),
        ):
            async_set_issue(hass, issue, active=bool(parts), parts="; ".join(parts))

    async def _async_start(self) -> None:
        async with self._store.async_reading() as found:
            if found.data:
                self._journal = await self._hass.async_add_executor_job(_restored, found, self._journal)
        if found.faults:
            await self._store.async_save(await self._hass.async_add_executor_job(self._journal.as_json))
        self._is_started = True
        self._lifecycle.async_on_halt(async_track_ticks(self._hass, self._async_note))
        self._lifecycle.async_on_halt(self._async_save_soon)
        self._entry.async_on_unload(self._async_save)

    async def _async_sources(self) -> Sources:
        options = options_of(self._entry)
        own: dict[str, list[Metering]] = {GRID: [], SOLAR: [], BATTERY: []}
        if const.CONF_METER in options:
            own[GRID].append(self._meter(options))
        consumers = []
        for key, device in self._metered().items():
            if device.role is Role.LOAD:
                consumers.append(self._devices[key].metering(self._possible_kw))
            else:
                own[DASHBOARD_TYPES[device.role]].append(self._devices[key].metering(device.highest_kw))
        dashboard = {kind: await async_meterings(self._hass, kind, self._possible_kw) for kind in own}
        # What a sensor with a wrong sign or unit showed in the past is wrong too, wherever it is listed.
        doubted_keys = self._doubted_keys()
        doubted = {each.power for group in own.values() for each in group if each.key in doubted_keys and each.power}
        for group in (*own.values(), *dashboard.values()):
            group[:] = [_without_power(each) if each.power in doubted else each for each in group]
        return Sources(
            own=own,
            dashboard=dashboard,
            consumers=consumers,
            place=(self._hass.config.latitude, self._hass.config.longitude),
            watched_since=self._started_at,
            generates_at_night=options[const.CONF_EXPORTS_AT_NIGHT],
        )

    def _meter(self, options: Mapping[str, Any]) -> Metering:
        return Metering(
            name=options[const.CONF_METER],
            highest_kw=self._possible_kw,
            key=GRID,
            power=options[const.CONF_METER],
            sign=-1 if options[const.CONF_METER_INVERTED] and const.CONF_EXPORT_METER not in options else 1,
            export=options.get(const.CONF_EXPORT_METER),
            is_reported=True,
        )

    def _doubted_keys(self) -> list[str]:
        """Return the journal's names for the power sensors that are known to be wrong."""
        doubted = [key for key, each in self._loop.controlled.items() if each.device.is_power_doubted(each.state)]
        if self._grid_meter.is_reversed:
            doubted.append(GRID)
        return doubted

    @callback
    def _async_note(self) -> None:
        """Enter the present readings, and store the journal once an hour."""
        before, now = self._journal, dt_util.utcnow()
        self._journal = before.noted(self._readings(now), now).without(self._doubted_keys())
        if before.at.hour != now.hour:
            self._async_save_soon()

    def _readings(self, now: datetime) -> dict[str, float | None]:
        readings = {GRID: self._loop.connection.common.grid_kw}
        for key in self._metered():
            readings |= self._devices[key].journal_entries(now)
        return readings

    def _metered(self) -> dict[str, Device[Any, Any]]:
        """Return the devices that are counted apart from the base load. A consumer that is disabled belongs to it."""
        controlled, enabled = self._loop.controlled, self._loop.enabled()
        return {
            key: each.device for key, each in controlled.items() if key in enabled or each.device.role is not Role.LOAD
        }

    @callback
    def _async_save_soon(self) -> None:
        if self._journal.series:
            self._store.async_delay_save(self._journal.as_json, 1)

    async def _async_save(self) -> None:
        if self._journal.series:
            await self._store.async_save(await self._hass.async_add_executor_job(self._journal.as_json))


def _without_power(metering: Metering) -> Metering:
    return replace(metering, power=None, export=None, added=None, is_reported=True)


def _restored(found: LoadReport, fresh: Journal) -> Journal:
    def series(name: str, text: Any) -> Floats:
        return Journal.from_json({"end": found.data["end"], "series": {name: text}}).series[name]

    with found.part(Loss.JOURNAL):
        end = slot_start(decode(datetime, found.data["end"]))
        return Journal(end, found.records(Loss.JOURNAL, found.data["series"], series))
    return fresh
