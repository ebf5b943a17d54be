"""The one check of plausibility that the grid meter passes before anything acts on it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from homeassistant.core import HomeAssistant, callback

from .. import const
from ..common.darkness import is_dark
from ..common.false_readings import FalseReadings
from ..common.issues import Issue, async_set_issue
from ..solver_core.control import Meter, PowerRequest
from ..solver_core.control.grid.meter import STALE
from ..solver_core.control.grid.meter_bounds import FlatlineCheck, SpikeFilter
from ..solver_core.control.grid.meter_sign import Flows, MeterSignCheck, SignVerdict
from ..storage.codec import decode, encode
from .meter import MeterReader

SIGN_KEYS = (const.CONF_METER, const.CONF_EXPORT_METER, const.CONF_METER_INVERTED, const.CONF_EXPORTS_AT_NIGHT)
"""A verdict on the sign holds for as long as these settings stay the same."""
WRONG_TIME_OF_DAY = timedelta(hours=1)
"""A clock that was off by this much may have taken the day for the night."""


class MeterCheck:
    """Reads the meter, and says how far each reading is to be believed."""

    def __init__(
        self,
        hass: HomeAssistant,
        options: Mapping[str, Any],
        stored: Mapping[str, Any],
        false_readings: FalseReadings,
        on_verdict: Callable[[], None],
    ) -> None:
        self._reader = MeterReader(hass, options)
        self.entity_ids = list(self._reader.entity_ids.values())
        self._hass, self._options = hass, options
        self._false_readings, self._on_verdict = false_readings, on_verdict
        self._entity_id = options.get(const.CONF_METER, "")
        self._spikes = SpikeFilter()
        self._flatline = FlatlineCheck()
        self._sign = MeterSignCheck()
        if stored.get("settings") == self._sign_settings:
            self._sign = MeterSignCheck(decode(SignVerdict, stored))
        self._was_reversed_when_clock_was_set = self.is_reversed

    @property
    def is_reversed(self) -> bool:
        """Whether the meter seems to show import as export."""
        return self._sign.verdict.is_reversed

    def peek(self) -> Meter:
        """Return the present reading for a look at the fuse, without taking it as evidence."""
        if self._flatline.is_flat:
            return Meter()
        meter, _ = self._reader.read()
        return replace(meter, is_reversed=self.is_reversed)

    def to_store(self) -> dict[str, Any]:
        """Return the verdict on the sign, so that a restart by day does not start loads on sun that is not there."""
        return {"settings": self._sign_settings, **encode(self._sign.verdict)}

    @callback
    def async_read(self, power_requests: Mapping[str, PowerRequest], now: datetime, *, expects_sun: bool) -> Meter:
        """Return the present reading, with all doubts about it.

        Where the forecast expects sun it is not dark, since Home Assistant's location may never have been set.
        """
        meter, false_sensors = self._reader.read()
        for entity_id in false_sensors:
            self._false_readings.async_report(Issue.FALSE_POWER, entity_id)
        if meter.total_kw is not None and not meter.is_doubted:
            own_kw = sum(
                max(abs(power_request.drawn_kw or 0.0), power_request.wanted_kw or 0.0)
                for power_request in power_requests.values()
            )
            self._spikes = self._spikes.observed(meter.total_kw, meter.changed_at, own_kw)
            meter = replace(meter, is_doubted=self._spikes.spike_at is not None)

        may_export = expects_sun or self._options[const.CONF_EXPORTS_AT_NIGHT]
        rules_out_export = is_dark(self._hass, now) and not may_export
        grid_kw = None if meter.is_doubted else meter.total(now, STALE)
        flows = Flows.of(grid_kw, power_requests, now)
        self._async_check_sign(flows, is_dark=rules_out_export)
        self._flatline = self._flatline.observed(flows, is_dark=rules_out_export)
        async_set_issue(self._hass, Issue.METER_FLAT, active=self._flatline.is_flat, entity=self._entity_id)
        if self._flatline.is_flat:
            return replace(meter, is_doubted=True, may_show_sun=False)
        if self.is_reversed:
            return replace(meter, is_doubted=True, is_reversed=True, may_show_sun=False)
        return replace(meter, may_show_sun=not rules_out_export and not self._sign.is_suspect(now))

    @callback
    def async_forget_verdict(self) -> None:
        """Begin the check of the sign afresh."""
        self._sign = MeterSignCheck()
        self._on_verdict()

    @callback
    def async_follow_clock(self, jump: timedelta) -> None:
        """Drop a verdict that was reached while the clock was wrong, since export "in the dark" may have been sun."""
        if abs(jump) < WRONG_TIME_OF_DAY:
            return
        if self.is_reversed and not self._was_reversed_when_clock_was_set:
            self.async_forget_verdict()
        self._was_reversed_when_clock_was_set = self.is_reversed

    @property
    def _sign_settings(self) -> list[Any]:
        return [self._options.get(key) for key in SIGN_KEYS]

    @callback
    def _async_check_sign(self, flows: Flows | None, *, is_dark: bool) -> None:
        before, lag = self._sign.verdict, timedelta(seconds=self._options[const.CONF_METER_LAG])
        self._sign = self._sign.observed(flows, is_dark=is_dark, lag=lag)
        if self._sign.verdict != before:
            self._on_verdict()
        async_set_issue(self._hass, Issue.METER_REVERSED, active=self.is_reversed, entity=self._entity_id)
