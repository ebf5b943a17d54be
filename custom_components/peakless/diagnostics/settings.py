"""The settings that the diagnostics may show."""

from collections.abc import Mapping
from typing import Any

from .. import const
from ..grid.meter import METER_KEYS

FIGURES = (
    # Prices
    const.CONF_FEE,
    const.CONF_MULTIPLIER,
    const.CONF_TAX,
    const.CONF_BILLING,
    const.CONF_VAT,
    const.CONF_FEED_IN,
    const.CONF_FEED_IN_FOLLOWS,
    const.CONF_FEED_IN_MULTIPLIER,
    const.CONF_INCLUDED,
    const.CONF_INCLUDED_VAT,
    const.CONF_NET_METERING,
    const.CONF_BLOCK_THRESHOLD,
    const.CONF_BLOCK_SURCHARGE,
    # The whole home
    const.CONF_METHOD,
    const.CONF_TIME_LIMIT,
    const.CONF_OVERRIDE,
    const.CONF_BASE_LOAD,
    const.CONF_IMPORT_LIMIT,
    const.CONF_EXPORT_LIMIT,
    const.CONF_METER_INVERTED,
    const.CONF_METER_LAG,
    const.CONF_EXPORTS_AT_NIGHT,
    const.CONF_FUSE,
    const.CONF_PHASES,
    const.CONF_VOLTAGE,
    const.CONF_PEAK_RULE,
    const.CONF_PEAK_PRICE,
    const.CONF_PEAK_FREE,
    const.CONF_PEAK_MINUTES,
    # Appliances
    const.CONF_POWER,
    const.CONF_ENERGY,
    const.CONF_DURATION,
    const.CONF_HOLD,
    const.CONF_THRESHOLD,
    const.CONF_LONGEST_PAUSE,
    const.CONF_DAILY_AMOUNT,
    const.CONF_DAILY_UNIT,
    const.CONF_MIN_ON,
    const.CONF_MIN_OFF,
    const.CONF_PHASE,
    const.CONF_PRIORITY,
    # Batteries and solar inverters
    const.CONF_POWER_IS_CHARGE,
    const.CONF_LEVEL_SCALE,
    const.CONF_CAPACITY,
    const.CONF_DISCHARGE_POWER,
    const.CONF_ROUND_TRIP,
    const.CONF_WEAR,
    const.CONF_LOWEST,
    const.CONF_RESERVE,
    const.CONF_TARGET,
    const.CONF_GRID_CHARGING,
    const.CONF_SELLING,
    const.CONF_SPARE_CARS,
    const.CONF_SETS_POWER,
    const.CONF_EXPIRY,
    const.CONF_DAILY_WRITES,
    const.CONF_USUAL_LIMIT,
    # Cars
    const.CONF_MOST_AMPS,
    const.CONF_LEAST_AMPS,
    const.CONF_MINIMUM,
    const.CONF_EFFICIENCY,
    const.CONF_USES_SUN,
    # Tanks
    const.CONF_LITRES,
    const.CONF_MIXING_VALVE,
    const.CONF_OWN_AUTOMATION,
    const.CONF_OWN_TARGET,
    const.CONF_READY,
    const.CONF_HIGHEST,
    const.CONF_LEGIONELLA,
    const.CONF_HAS_CYCLE,
    const.CONF_LOSS,
    const.CONF_COP,
)
"""Numbers, flags and choices from a fixed list. Times of day are not among them: they are the household's routine."""

ONLY_WHETHER_SET = (
    *const.ENTITY_KEYS,
    *METER_KEYS,
    *const.CONF_MODE_ACTIONS,
    const.CONF_MODE_TEMPLATE,
    const.CONF_START_ACTION,
    const.CONF_LIMIT_ACTION,
    const.CONF_RELEASE_ACTION,
    const.CONF_FORECAST_ENTRIES,
    const.CONF_FORECAST_SENSORS,
    const.CONF_BATTERY,
    const.CONF_NETWORK_CHARGES,
)
"""An entity's id may hold a name or a serial number, and an action or a template a password."""


def public_settings(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the figures among a form's values, and under `has` which of its entities and actions are filled in."""
    figures = {key: settings[key] for key in FIGURES if key in settings}
    return {**figures, "has": [key for key in ONLY_WHETHER_SET if settings.get(key)]}
