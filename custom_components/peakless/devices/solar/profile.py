"""A solar inverter's settings, as its brand's profile supplies them."""

from typing import Any

from homeassistant.const import PERCENTAGE, UnitOfPower
from homeassistant.util.unit_conversion import PowerConverter

from ... import const
from ...profiles import Binding, may_command
from ...profiles.solar_part import SolarPart
from .keys import (
    CONF_BATTERY_SENSOR,
    CONF_BATTERY_SIGN,
    CONF_CURTAILS,
    CONF_LIMIT_ACTION,
    CONF_LIMITS,
    CONF_PER_KW,
    CONF_RELEASE_ACTION,
    CONF_USUAL_LIMIT,
)


def per_kw(unit: str | None, rated_kw: float) -> float | None:
    """Return how many of a number entity's units one kW is; None if it is neither a power nor a percentage."""
    if unit in PowerConverter.VALID_UNITS:
        return PowerConverter.convert(1, UnitOfPower.KILO_WATT, unit)
    return 100 / rated_kw if unit == PERCENTAGE else None


def told_settings(binding: Binding) -> dict[str, Any]:
    """Return what to store for panels that were found: the reference, and the rating if an entity tells it."""
    rated_kw = binding.number(_solar_of(binding).rated_kw)
    return binding.reference() | ({const.CONF_POWER: round(rated_kw, 2)} if rated_kw else {})


def supplied_settings(binding: Binding) -> dict[str, Any]:
    """Return the settings that are never stored, so that a mended profile reaches those who already use it."""
    settings = {**binding.sensors(), CONF_LIMITS: _solar_of(binding).limits}
    may_curtail = binding.stored.get(CONF_CURTAILS, True)
    if may_curtail and may_command(binding):
        return settings | _curtailing(binding) | _battery_behind_limit(binding)
    return settings


def needs_true_rating(binding: Binding) -> bool:
    """Tell whether it is curtailed to a percentage, which a rating that is only about right would get wrong."""
    solar = _solar_of(binding)
    if number := binding.entities.get(solar.limit_number or ""):
        return number.unit == PERCENTAGE
    return solar.curtails_by_share


def _curtailing(binding: Binding) -> dict[str, Any]:
    solar = _solar_of(binding)
    if number := binding.entities.get(solar.limit_number or ""):
        scale = per_kw(number.unit, binding.stored.get(const.CONF_POWER, 1))
        if scale is None:
            return {}
        return {const.CONF_SETPOINT: number.entity_id, CONF_PER_KW: scale, CONF_USUAL_LIMIT: number.own_number / scale}
    if solar.limit and binding.can_run(solar.limit) and binding.can_run(solar.release):
        return {
            CONF_LIMIT_ACTION: binding.actions(solar.limit),
            CONF_RELEASE_ACTION: binding.release(solar.release),
        }
    return {}


def _battery_behind_limit(binding: Binding) -> dict[str, Any]:
    sensor, battery = binding.entity_id(_solar_of(binding).battery_power), binding.profile.battery
    if sensor is None or battery is None:
        return {}
    return {CONF_BATTERY_SENSOR: sensor, CONF_BATTERY_SIGN: 1 if battery.power_is_charge else -1}


def _solar_of(binding: Binding) -> SolarPart:
    assert binding.profile.solar is not None
    return binding.profile.solar
