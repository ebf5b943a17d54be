"""Reading the grid meter's sensors, in whichever units and signs they have."""

from collections.abc import Mapping
from datetime import datetime
from math import inf
from typing import Any

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, UnitOfElectricCurrent
from homeassistant.core import HomeAssistant, State
from homeassistant.util.unit_conversion import ElectricCurrentConverter

from .. import const
from ..common.grid_settings import bounds_of, guarded_wiring, strongest_wiring, volts_of
from ..common.hardware import as_number, power_kw
from ..const import METER_KEYS, TOTAL_KEYS
from ..solver_core.control import Meter


def measures_current(state: State) -> bool:
    """Tell whether a sensor has a unit of current."""
    return state.attributes.get(ATTR_UNIT_OF_MEASUREMENT) in ElectricCurrentConverter.VALID_UNITS


class MeterReader:
    """The meter's sensors, and what the connection can carry."""

    def __init__(self, hass: HomeAssistant, options: Mapping[str, Any]) -> None:
        self.entity_ids: dict[str, str] = {key: options[key] for key in METER_KEYS if key in options}
        self._hass = hass
        self._sign = -1 if options[const.CONF_METER_INVERTED] else 1
        self._wiring = guarded_wiring(options)
        self._line_volts = self._wiring.line_volts(volts_of(options))
        self._bounds = bounds_of(options)
        self._possible_on_line_kw = self._bounds.possible_kw / strongest_wiring(options).lines

    def read(self) -> tuple[Meter, list[str]]:
        """Return what the meter shows, and the sensors that show more than the connection can carry."""
        states = {key: state for key, each in self.entity_ids.items() if (state := self._hass.states.get(each))}
        shown_kw = {key: kw for key, state in states.items() if (kw := self._kw(state)) is not None}
        known_kw = {key: kw for key, kw in shown_kw.items() if abs(kw) <= self._possible_kw(key)}
        false_keys = [key for key in shown_kw if key not in known_kw]
        doubted_keys = [key for key in TOTAL_KEYS if abs(known_kw.get(key, 0.0)) > self._bounds.lasting_kw]

        def changed_at(*keys: str) -> datetime | None:
            return max((states[key].last_changed for key in keys if key in known_kw), default=None)

        meter = Meter(
            total_kw=self._total_kw(known_kw),
            phases_kw=tuple(known_kw.get(key) for key in const.CONF_PHASE_METERS[: self._wiring.lines]),
            phases_have_sign=not any(measures_current(state) for state in states.values()),
            has_gap=len(known_kw) < len(self.entity_ids),
            reported_at=max((states[key].last_reported for key in known_kw), default=None),
            changed_at=changed_at(*TOTAL_KEYS),
            phases_changed_at=changed_at(*const.CONF_PHASE_METERS),
            is_doubted=bool(doubted_keys),
        )
        return meter, [self.entity_ids[key] for key in (*false_keys, *doubted_keys)]

    def _possible_kw(self, key: str) -> float:
        return self._bounds.possible_kw if key in TOTAL_KEYS else self._possible_on_line_kw

    def _total_kw(self, known_kw: Mapping[str, float]) -> float | None:
        if const.CONF_EXPORT_METER not in self.entity_ids:
            return known_kw.get(const.CONF_METER)
        if any(key not in known_kw for key in TOTAL_KEYS):
            return None
        return abs(known_kw[const.CONF_METER]) - abs(known_kw[const.CONF_EXPORT_METER])

    def _kw(self, state: State) -> float | None:
        if not measures_current(state):
            kw = power_kw(state, inf)
            return None if kw is None else self._sign * kw
        if (value := as_number(state.state)) is None:
            return None
        unit = state.attributes[ATTR_UNIT_OF_MEASUREMENT]
        amps = ElectricCurrentConverter.convert(value, unit, UnitOfElectricCurrent.AMPERE)
        return abs(amps) * self._line_volts / 1000
