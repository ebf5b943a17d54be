"""Reading the grid meter's sensors, in whichever units and signs they have."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, UnitOfElectricCurrent
from homeassistant.core import HomeAssistant, State
from homeassistant.util.unit_conversion import ElectricCurrentConverter

from . import const
from .devices.hardware import as_number, power_kw
from .solver_core.control import Meter

METER_KEYS = (const.CONF_METER, const.CONF_EXPORT_METER, *const.CONF_PHASE_METERS)
HIGHEST_KW = 1000


def measures_current(state: State) -> bool:
    """Tell whether a sensor has a unit of current."""
    return state.attributes.get(ATTR_UNIT_OF_MEASUREMENT) in ElectricCurrentConverter.VALID_UNITS


def read_meter(hass: HomeAssistant, options: Mapping[str, Any]) -> Meter:
    """Return what the meter shows."""
    states = {key: state for key in METER_KEYS if key in options and (state := hass.states.get(options[key]))}
    sign = -1 if options[const.CONF_METER_INVERTED] else 1
    values_kw = {key: _kw(state, sign, options[const.CONF_VOLTAGE]) for key, state in states.items()}
    total_kw = values_kw.get(const.CONF_METER)
    if const.CONF_EXPORT_METER in options:
        export_kw = values_kw.get(const.CONF_EXPORT_METER)
        total_kw = None if total_kw is None or export_kw is None else abs(total_kw) - abs(export_kw)
    known = {key: states[key] for key, kw in values_kw.items() if kw is not None}

    def changed_at(*keys: str) -> datetime | None:
        return max((known[key].last_changed for key in keys if key in known), default=None)

    return Meter(
        total_kw=total_kw,
        phases_kw=tuple(values_kw.get(key) for key in const.CONF_PHASE_METERS[: int(options[const.CONF_PHASES])]),
        phases_have_sign=not any(measures_current(state) for state in states.values()),
        has_gap=any(key in options and key not in known for key in METER_KEYS),
        reported_at=max((state.last_reported for state in known.values()), default=None),
        changed_at=changed_at(const.CONF_METER, const.CONF_EXPORT_METER),
        phases_changed_at=changed_at(*const.CONF_PHASE_METERS),
    )


def _kw(state: State, sign: int, voltage: float) -> float | None:
    if not measures_current(state):
        return None if (kw := power_kw(state, HIGHEST_KW)) is None else sign * kw
    if (value := as_number(state.state)) is None:
        return None
    unit = state.attributes[ATTR_UNIT_OF_MEASUREMENT]
    kw = abs(ElectricCurrentConverter.convert(value, unit, UnitOfElectricCurrent.AMPERE)) * voltage / 1000
    return kw if kw <= HIGHEST_KW else None
