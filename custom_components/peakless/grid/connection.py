"""Shows and stores what the control loop decides about the connection, and takes the owner's word for the peak."""

from dataclasses import dataclass, replace
from math import isfinite

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import ServiceValidationError

from ..common.grid_settings import bounds_of
from ..common.issues import Issue, async_set_issue
from ..common.settings import options_of
from ..common.signals import async_show
from ..const import DOMAIN
from ..solver_core.control import ConnectionState, ControlContext, ControlLoop, Peaks
from ..solver_core.model import HOUR, MINUTE
from ..storage.home_store import HomeStore
from .meter_check import MeterCheck


@dataclass(frozen=True)
class ShownConnection:
    """What the home's entities tell of the connection."""

    is_limiting: bool = False
    peak_kw: float | None = None
    allowance_kw: float | None = None
    charge: float | None = None


class Connection:
    """The fuse guard and the month's peak, as people see them."""

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, loop: ControlLoop, meter: MeterCheck, store: HomeStore
    ) -> None:
        self.meter = meter
        self.shown = ShownConnection()
        self._hass, self._entry, self._loop, self._store = hass, entry, loop, store
        self._entity_names = ", ".join(meter.entity_ids)

    @callback
    def async_set_peak(self, kw: float) -> None:
        """Take the owner's word for the month's peak so far."""
        loop, context = self._loop, self._loop.context()
        if (tariff := loop.home.capacity) is None:
            raise ServiceValidationError(translation_domain=DOMAIN, translation_key="no_capacity_tariff")
        if kw > bounds_of(options_of(self._entry)).lasting_kw:
            raise ServiceValidationError(translation_domain=DOMAIN, translation_key="peak_beyond_connection")
        peaks = tariff.corrected(loop.connection.peaks, kw, context.now, context.zone)
        loop.connection = replace(loop.connection, peaks=peaks)
        loop.take_meter()
        loop.want_plan()
        self._store.async_save_soon()

    @callback
    def async_follow(self, before: ConnectionState, context: ControlContext) -> None:
        """Take in a decision of the loop."""
        if self._is_worth_storing(before.peaks):
            self._store.async_save_soon()
        is_lost = self._loop.has_meter and self._loop.connection.has_lost_meter(context.now)
        async_set_issue(self._hass, Issue.NO_METER, active=is_lost, entities=self._entity_names)
        if (shown := self._shown(context)) != self.shown:
            self.shown = shown
            async_show(self._hass, self._entry.entry_id)

    def _is_worth_storing(self, before: Peaks) -> bool:
        """Store each day's peak and, once a minute, an interval that is on its way to being the month's."""
        peaks, allowance_kw = self._loop.connection.peaks, self.shown.allowance_kw
        if before.days != peaks.days:
            return True
        if allowance_kw is None or before.seen // MINUTE == peaks.seen // MINUTE:
            return False
        return peaks.drawn_kwh > allowance_kw * (peaks.seen / HOUR) / 2

    def _shown(self, context: ControlContext) -> ShownConnection:
        is_limiting = any(each.state.shed for each in self._loop.controlled.values())
        if (tariff := self._loop.home.capacity) is None:
            return ShownConnection(is_limiting)
        peaks = self._loop.connection.peaks
        peak_kw, allowance_kw = tariff.billed_kw(peaks), tariff.allowance_kw(peaks, context.now, context.zone)
        return ShownConnection(
            is_limiting,
            peak_kw and round(peak_kw, 3),
            round(allowance_kw, 3) if isfinite(allowance_kw) else None,
            round(tariff.charge(peaks), 2),
        )
