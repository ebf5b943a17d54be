"""Feeds the meter and the appliances' claims to the connection's decisions, and tells the drivers of the answers."""

import asyncio
from dataclasses import dataclass, replace
from math import inf, isfinite
from typing import TYPE_CHECKING

from homeassistant.core import callback
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers.event import async_track_state_change_event

from ..common.issues import Issue, async_set_issue
from ..common.settings import options_of
from ..const import DOMAIN
from ..solver_core.control import ConnectionState, ControlContext, Peaks, PowerGrant, PowerRequest, watch
from ..solver_core.model import HOUR, MINUTE
from ..storage.codec import decode
from ..storage.files import StoredHome
from .meter_check import MeterCheck

if TYPE_CHECKING:
    from ..home import Home


@dataclass(frozen=True)
class Shown:
    """What the home's entities tell of the connection."""

    is_limiting: bool = False
    peak_kw: float | None = None
    allowance_kw: float | None = None
    charge: float | None = None


class Connection:
    """The fuse guard, the month's peak and the spare sun. Without a meter, every claim is granted."""

    def __init__(self, home: Home, stored: StoredHome) -> None:
        self._home, options = home, options_of(home.entry)
        self.meter = MeterCheck(home.hass, options, stored["meter"], home.false_readings, home.async_save_soon)
        self._entity_ids = list(self.meter.reader.entity_ids.values())
        self.has_meter = bool(self._entity_ids)
        self.is_guarding = self.has_meter and bool(home.household.most_import_kw or home.household.capacity)
        self.shown = Shown()
        self._power_requests: dict[str, PowerRequest] = {}
        self._untold: set[str] = set()
        self._is_telling = False
        self._reading: asyncio.Task[None] | None = None
        self.state = ConnectionState(peaks=decode(Peaks, stored["peaks"]).within(home.power_bounds.lasting_kw))

    @callback
    def async_start(self) -> None:
        """Follow the meter."""
        self._home.async_on_halt(async_track_state_change_event(self._home.hass, self._entity_ids, self._async_read))

    @callback
    def _async_read(self, event: object) -> None:
        # A meter writes its sensors one after another, and they make sense only together.
        if self._reading is None or self._reading.done():
            self._reading = self._home.async_spawn(self._async_step_soon(), "meter", eager=False)

    async def _async_step_soon(self) -> None:
        self.async_step()
        self._home.async_count()

    @callback
    def async_step(self) -> None:
        """Decide on the present reading."""
        self._async_decide()
        self.async_tell()

    @callback
    def async_set_peak(self, kw: float) -> None:
        """Take the owner's word for the month's peak so far."""
        home, context = self._home, self._home.context()
        if (tariff := home.household.capacity) is None:
            raise ServiceValidationError(translation_domain=DOMAIN, translation_key="no_capacity_tariff")
        if kw > home.power_bounds.lasting_kw:
            raise ServiceValidationError(translation_domain=DOMAIN, translation_key="peak_beyond_connection")
        self.state = replace(self.state, peaks=tariff.corrected(self.state.peaks, kw, context.now, context.zone))
        self.async_step()
        home.planner.async_request()
        home.async_save_soon()

    @callback
    def async_claim(self, key: str, power_request: PowerRequest | None) -> PowerGrant:
        """Take an appliance's claim, and return what it is granted. Call `async_tell` once it has acted on that."""
        before = self._power_requests.pop(key, None)
        if power_request is not None:
            self._power_requests[key] = power_request
        # A new power alone waits for the meter, which is what shows its effect.
        if (replace(before, drawn_kw=power_request.drawn_kw) if before and power_request else before) != power_request:
            self._async_decide()
        self._untold.discard(key)
        return self.state.grant(key)

    @callback
    def async_tell(self) -> None:
        """Let the appliances whose allowance has changed decide again."""
        if self._is_telling:
            return
        self._is_telling = True
        try:
            # Their answers may change others' allowances in turn. What is left after two rounds waits for the tick.
            for key in [*self._home.drivers] * 2:
                if key in self._untold:
                    self._untold.discard(key)
                    self._home.drivers[key].async_step()
        finally:
            self._is_telling = False

    @callback
    def _async_decide(self) -> None:
        home, before, context = self._home, self.state, self._home.context()
        outlook = home.planner.last_outlook
        expects_sun = outlook is not None and outlook.expects_sun(context.now)
        meter = self.meter.async_read(self._power_requests, context.now, expects_sun=expects_sun)
        self.state = watch(home.household, before, self._power_requests, meter, home.planner.outlook, context)
        self._untold |= {
            key for key in self._power_requests if before.binding_grant(key) != self.state.binding_grant(key)
        }
        if self._is_worth_storing(before.peaks):
            home.async_save_soon()
        is_lost = self.has_meter and self.state.has_lost_meter(context.now)
        async_set_issue(home.hass, Issue.NO_METER, active=is_lost, entities=", ".join(self._entity_ids))
        if (shown := self._shown(context)) != self.shown:
            self.shown = shown
            home.async_show(home.entry.entry_id)

    def _is_worth_storing(self, before: Peaks) -> bool:
        """Store each day's peak and, once a minute, an interval that is on its way to being the month's."""
        peaks = self.state.peaks
        is_high = peaks.drawn_kwh > (
            inf if self.shown.allowance_kw is None else self.shown.allowance_kw * (peaks.seen / HOUR) / 2
        )
        return before.days != peaks.days or (is_high and before.seen // MINUTE != peaks.seen // MINUTE)

    def _shown(self, context: ControlContext) -> Shown:
        is_limiting = any(driver.state.shed for driver in self._home.drivers.values())
        if (tariff := self._home.household.capacity) is None:
            return Shown(is_limiting)
        peaks = self.state.peaks
        peak_kw, allowance_kw = tariff.billed_kw(peaks), tariff.allowance_kw(peaks, context.now, context.zone)
        return Shown(
            is_limiting,
            peak_kw and round(peak_kw, 3),
            round(allowance_kw, 3) if isfinite(allowance_kw) else None,
            round(tariff.charge(peaks), 2),
        )
