"""From the config entry to the settings that the control layer takes."""

from collections.abc import Mapping
from datetime import time, timedelta
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import WEEKDAYS

from . import const
from .solver_core import Method
from .solver_core.control import CapacityTariff, Household, PriceStep

NO_RULE, QUARTER_HOUR, THREE_HOURS, WINDOW = PEAK_RULES = ("none", "quarter_hour", "three_hours", "window")
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def options_of(entry: ConfigEntry) -> dict[str, Any]:
    """Return the options, with the defaults for those that were never set."""
    return {**const.DEFAULT_OPTIONS, **entry.options}


def household_of(entry: ConfigEntry) -> Household:
    """Return the tariff, the connection and the method."""
    options = options_of(entry)
    fuse_amps = options.get(const.CONF_FUSE)
    return Household(
        fee_per_kwh=entry.data[const.CONF_FEE],
        vat=entry.data[const.CONF_VAT] / 100,
        feed_in_per_kwh=entry.data.get(const.CONF_FEED_IN, 0.0),
        feed_in_follows_price=entry.data.get(const.CONF_FEED_IN_FOLLOWS, False),
        block_threshold_kw=entry.data.get(const.CONF_BLOCK_THRESHOLD),
        block_surcharge_per_kwh=entry.data.get(const.CONF_BLOCK_SURCHARGE, 0.0),
        import_limit_kw=options.get(const.CONF_IMPORT_LIMIT),
        export_limit_kw=options.get(const.CONF_EXPORT_LIMIT),
        fuse_kw=fuse_amps and fuse_amps * options[const.CONF_VOLTAGE] / 1000,
        phases=int(options[const.CONF_PHASES]),
        meter_lag=timedelta(seconds=options[const.CONF_METER_LAG]),
        capacity=_capacity_of(options),
        base_load_kw=options[const.CONF_BASE_LOAD],
        method=Method(options[const.CONF_METHOD]),
        time_limit=options[const.CONF_TIME_LIMIT],
    )


def _capacity_of(options: Mapping[str, Any]) -> CapacityTariff | None:
    rule, free_kw = options[const.CONF_PEAK_RULE], options[const.CONF_PEAK_FREE]
    if rule == NO_RULE:
        return None
    if rule == THREE_HOURS:
        steps = sorted(PriceStep(row["up_to_kw"], row["price"]) for row in options[const.CONF_PEAK_STEPS])
        return CapacityTariff(interval=timedelta(hours=1), steps=tuple(steps), free_kw=free_kw)
    if rule == QUARTER_HOUR:
        return CapacityTariff(price_per_kw=options[const.CONF_PEAK_PRICE], free_kw=free_kw)
    return CapacityTariff(
        interval=timedelta(minutes=int(options[const.CONF_PEAK_MINUTES])),
        price_per_kw=options[const.CONF_PEAK_PRICE],
        free_kw=free_kw,
        opens=time.fromisoformat(options[const.CONF_PEAK_OPENS]),
        closes=time.fromisoformat(options[const.CONF_PEAK_CLOSES]),
        weekdays=tuple(WEEKDAYS.index(day) for day in options.get(const.CONF_PEAK_DAYS) or WEEKDAYS),
        months=tuple(MONTHS.index(month) + 1 for month in options.get(const.CONF_PEAK_MONTHS) or MONTHS),
    )


def override_of(entry: ConfigEntry) -> timedelta:
    """Return how long a switch stays as a person has set it."""
    return timedelta(minutes=options_of(entry)[const.CONF_OVERRIDE])


def structure_of(entry: ConfigEntry) -> object:
    """Return all that needs a reload when it changes."""
    appliances = {
        key: (subentry.title, {**subentry.data, **dict.fromkeys(const.LIVE_KEYS)})
        for key, subentry in entry.subentries.items()
    }
    return entry.title, entry.data, entry.options, appliances
