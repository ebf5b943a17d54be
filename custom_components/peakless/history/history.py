"""Keeps the home's past for the forecasts: the recorder's statistics, and a journal of what they do not tell."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from functools import partial
from math import inf
from typing import TYPE_CHECKING, Any

from homeassistant.core import callback
from homeassistant.util import dt as dt_util

from .. import const
from ..common.clock import async_track_ticks
from ..common.darkness import is_dark
from ..common.issues import Issue, async_set_issue
from ..common.settings import options_of
from ..devices.base.driver import Driver
from ..devices.base.rated import RatedDriver
from ..devices.solar.driver import SolarDriver
from ..solver_core.control.drawn import drawn_kw
from ..solver_core.forecasting.journal import Journal
from ..solver_core.forecasting.past import Floats
from ..solver_core.forecasting.traces import Window
from ..solver_core.model.clock import slot_start
from ..storage.codec import decode
from ..storage.damage import LoadReport, Loss
from ..storage.files import JOURNAL, StoredFile
from .balance import BATTERY, GRID, SOLAR, Balance, HomePast, Metering, Sources, curtailed_key
from .energy_dashboard import async_meterings
from .recorded import RecorderMeans

if TYPE_CHECKING:
    from ..home import Home

_LOGGER = logging.getLogger(__name__)


class History:
    """The past as of the present slot's start."""

    def __init__(self, home: Home) -> None:
        self.past = HomePast()
        self._home, self._store = home, StoredFile(home.hass, home.entry.entry_id, JOURNAL)
        self._journal, self._recorded = Journal(dt_util.utcnow()), RecorderMeans()
        self._is_started = False
        self._started_at = dt_util.utcnow()
        self._made_of: tuple[datetime, Sources] | None = None

    async def async_refresh(self) -> None:
        """Bring the past up to date, once a slot and when the meters change. The first call starts the journal."""
        if not self._is_started:
            await self._async_start()
        hass, now, sources = self._home.hass, dt_util.utcnow(), await self._async_sources()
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
        home = self._home
        async with self._store.async_reading() as found:
            if found.data:
                self._journal = await home.hass.async_add_executor_job(_restored, found, self._journal)
        if found.faults:
            await self._store.async_save(await home.hass.async_add_executor_job(self._journal.as_json))
        self._is_started = True
        home.async_on_halt(async_track_ticks(home.hass, self._async_note))
        home.async_on_halt(self._async_save_soon)
        home.entry.async_on_unload(self._async_save)

    async def _async_sources(self) -> Sources:
        home, options = self._home, options_of(self._home.entry)
        own: dict[str, list[Metering]] = {GRID: [], SOLAR: [], BATTERY: []}
        if const.CONF_METER in options:
            own[GRID].append(self._meter(options))
        appliances = []
        for driver in home.drivers.values():
            if isinstance(driver, RatedDriver):
                own[driver.subentry.subentry_type].append(self._metering(driver, driver.device.highest_kw))
            elif driver.is_enabled:
                appliances.append(self._metering(driver, home.power_bounds.possible_kw))
        dashboard = {kind: await async_meterings(home.hass, kind, home.power_bounds.possible_kw) for kind in own}

        # What a sensor with a wrong sign or unit showed in the past is wrong too, wherever it is listed.
        doubted = self._doubted_sensors()
        for group in (*own.values(), *dashboard.values()):
            group[:] = [_without_power(each) if each.power in doubted.values() else each for each in group]
        return Sources(
            own=own,
            dashboard=dashboard,
            appliances=appliances,
            place=(home.hass.config.latitude, home.hass.config.longitude),
            watched_since=self._started_at,
            generates_at_night=options[const.CONF_EXPORTS_AT_NIGHT],
        )

    def _meter(self, options: Mapping[str, Any]) -> Metering:
        return Metering(
            name=options[const.CONF_METER],
            highest_kw=self._home.power_bounds.possible_kw,
            key=GRID,
            power=options[const.CONF_METER],
            sign=-1 if options[const.CONF_METER_INVERTED] else 1,
            export=options.get(const.CONF_EXPORT_METER),
            is_reported=True,
        )

    def _metering(self, driver: Driver[Any], highest_kw: float) -> Metering:
        sign = -1 if driver.data.get(const.CONF_POWER_IS_CHARGE) else 1
        return Metering(name=driver.name, highest_kw=highest_kw, key=driver.key, power=driver.power_sensor, sign=sign)

    def _doubted_sensors(self) -> dict[str, str]:
        """Return the power sensors that are known to be wrong, by their name in the journal."""
        home = self._home
        doubted = {
            key: driver.power_sensor
            for key, driver in home.drivers.items()
            if isinstance(driver, RatedDriver) and driver.state.is_power_doubted and driver.power_sensor
        }
        if home.connection.meter.is_reversed:
            doubted[GRID] = home.entry.options[const.CONF_METER]
        return doubted

    @callback
    def _async_note(self) -> None:
        """Enter the present readings, and store the journal once an hour."""
        before, now = self._journal, dt_util.utcnow()
        self._journal = before.noted(self._readings(now), now).without(self._doubted_sensors())
        if before.at.hour != now.hour:
            self._async_save_soon()

    def _readings(self, now: datetime) -> dict[str, float | None]:
        home = self._home
        grid_kw, limit_kw = home.connection.state.common.grid_kw, home.household.export_limit_kw
        readings = {GRID: grid_kw}
        for key, driver in home.drivers.items():
            reading = driver.read_believed() if isinstance(driver, RatedDriver) else driver.read()
            if isinstance(driver, SolarDriver):
                room_kw = inf if grid_kw is None or limit_kw is None else limit_kw + grid_kw
                readings[curtailed_key(key)] = driver.device.is_held_back(driver.state, reading, room_kw)
                readings[driver.foretold_key] = driver.device.foretold_kw(now) if driver.is_enabled else None
            if isinstance(driver, RatedDriver):
                readings[key] = reading.power_kw
            elif driver.is_enabled:
                readings[key] = drawn_kw(driver.device, driver.state, reading, now)
        return readings

    @callback
    def _async_save_soon(self) -> None:
        if self._journal.series:
            self._store.async_delay_save(self._journal.as_json, 1)

    async def _async_save(self) -> None:
        if self._journal.series:
            await self._store.async_save(await self._home.hass.async_add_executor_job(self._journal.as_json))


def _without_power(metering: Metering) -> Metering:
    return replace(metering, power=None, export=None, is_reported=True)


def _restored(found: LoadReport, fresh: Journal) -> Journal:
    def series(name: str, text: Any) -> Floats:
        return Journal.from_json({"end": found.data["end"], "series": {name: text}}).series[name]

    with found.part(Loss.JOURNAL):
        end = slot_start(decode(datetime, found.data["end"]))
        return Journal(end, found.records(Loss.JOURNAL, found.data["series"], series))
    return fresh
