"""The settings that the diagnostics may show."""

from collections.abc import Iterable, Mapping
from typing import Any

from .. import const
from ..const import METER_KEYS
from ..devices.base.flow import OWN_ENTITY_KEYS
from ..devices.base.kind import DeviceKind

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
)
"""Numbers, flags and choices from a fixed list. Times of day are not among them: they are the household's routine."""


ONLY_WHETHER_SET = (*METER_KEYS, const.CONF_NETWORK_CHARGES)
"""An entity's id may hold a name or a serial number, and an action or a template a password."""


def home_settings(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return what may be shown of the entry's data or options."""
    return _public(settings, FIGURES, ONLY_WHETHER_SET)


def device_settings(kind: DeviceKind, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return what may be shown of a device's settings."""
    return _public(settings, kind.public_settings, (*OWN_ENTITY_KEYS, *kind.private_settings))


def _public(settings: Mapping[str, Any], figures: Iterable[str], private: Iterable[str]) -> dict[str, Any]:
    """Return the figures among a form's values, and under `has` which of its entities and actions are filled in."""
    shown = {key: settings[key] for key in figures if key in settings}
    return {**shown, "has": [key for key in private if settings.get(key)]}
