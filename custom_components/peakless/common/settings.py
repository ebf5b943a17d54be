"""From the config entry to the settings that the control layer takes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import time, timedelta
from typing import Any

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.const import WEEKDAYS
from homeassistant.helpers import config_validation as cv

from .. import const
from ..solver_core import Method
from ..solver_core.control import CapacityTariff, HomeSettings, NetworkCharge, PriceStep
from .grid_settings import fuse_kw_of, guarded_wiring

NO_RULE, QUARTER_HOUR, THREE_HOURS, WINDOW = PEAK_RULES = ("none", "quarter_hour", "three_hours", "window")
FLANDERS_MINIMUM_KW = 2.5
"""The least that the rule with a quarter hour bills. The other rules have no minimum."""
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def options_of(entry: ConfigEntry) -> dict[str, Any]:
    """Return the options, with the defaults for those that were never set."""
    return {**const.DEFAULT_OPTIONS, **entry.options}


def tariff_of(data: Mapping[str, Any]) -> HomeSettings:
    """Return settings with the prices' terms from an entry's data, and defaults for the rest."""
    feed_in_multiplier, feed_in_per_kwh = _export_terms_of(data)
    return HomeSettings(
        multiplier=data.get(const.CONF_MULTIPLIER, 1.0),
        fee_per_kwh=data[const.CONF_FEE],
        network_charges=tuple(map(_network_charge_of, cv.ensure_list(data.get(const.CONF_NETWORK_CHARGES)))),
        tax_per_kwh=data.get(const.CONF_TAX, 0.0),
        vat=data[const.CONF_VAT] / 100,
        feed_in_per_kwh=feed_in_per_kwh,
        feed_in_follows_price=data.get(const.CONF_FEED_IN_FOLLOWS, False),
        feed_in_multiplier=feed_in_multiplier,
        net_metering=data.get(const.CONF_NET_METERING, False),
        billing_interval=timedelta(minutes=int(data.get(const.CONF_BILLING, 15))),
        block_threshold_kw=data.get(const.CONF_BLOCK_THRESHOLD),
        block_surcharge_per_kwh=data.get(const.CONF_BLOCK_SURCHARGE, 0.0),
    )


def community_charges_of(settings: Mapping[str, Any]) -> HomeSettings:
    """Return settings with only the terms that the owner adds to a community's tariff."""
    rows = cv.ensure_list(settings.get(const.CONF_TARIFF_NETWORK_CHARGES))
    return HomeSettings(
        multiplier=settings.get(const.CONF_TARIFF_MULTIPLIER, 1.0),
        fee_per_kwh=settings.get(const.CONF_TARIFF_FEE, 0.0),
        network_charges=tuple(map(_network_charge_of, rows)),
        vat=settings.get(const.CONF_TARIFF_VAT, 0.0) / 100,
    )


def _export_terms_of(data: Mapping[str, Any]) -> tuple[float, float]:
    """Return the factor on the published price that export follows, and the amount on top.

    Export earns `market price * factor + amount`, and the market price is `published / (1 + VAT) - included`, with the
    VAT and the charges that the published price includes. The form stores those two only where they apply.
    """
    factor, amount = data.get(const.CONF_FEED_IN_MULTIPLIER, 1.0), data.get(const.CONF_FEED_IN, 0.0)
    included, vat = data.get(const.CONF_INCLUDED, 0.0), data.get(const.CONF_INCLUDED_VAT, 0.0) / 100
    return factor / (1 + vat), amount - included * factor


def follows_export_prices(data: Mapping[str, Any]) -> bool:
    """Tell whether a source's own export prices are of any use, and so worth a request."""
    return bool(data.get(const.CONF_FEED_IN_FOLLOWS) and not data.get(const.CONF_NET_METERING))


def _network_charge_of(row: Mapping[str, Any]) -> NetworkCharge:
    return NetworkCharge(
        price=float(row["price"]),
        opens=cv.time(row.get("opens") or time()),
        closes=cv.time(row.get("closes") or time()),
        weekdays=_weekdays_of(row.get("days")),
        months=_months_of(row.get("months")),
    )


def _weekdays_of(days: Sequence[str] | None) -> tuple[int, ...]:
    return tuple(WEEKDAYS.index(day) for day in days or WEEKDAYS)


def _months_of(months: Sequence[str] | None) -> tuple[int, ...]:
    return tuple(MONTHS.index(month) + 1 for month in months or MONTHS)


def home_settings_of(entry: ConfigEntry) -> HomeSettings:
    """Return the tariff, the connection and the method."""
    options = options_of(entry)
    wiring = guarded_wiring(options)
    return replace(
        tariff_of(entry.data),
        import_limit_kw=options.get(const.CONF_IMPORT_LIMIT),
        export_limit_kw=options.get(const.CONF_EXPORT_LIMIT),
        fuse_kw=fuse_kw_of(options, wiring),
        wiring=wiring,
        meter_lag=timedelta(seconds=options[const.CONF_METER_LAG]),
        override=timedelta(minutes=options[const.CONF_OVERRIDE]),
        capacity=_capacity_of(options),
        base_load_kw=options[const.CONF_BASE_LOAD],
        method=Method(options[const.CONF_METHOD]),
        time_limit=options[const.CONF_TIME_LIMIT],
    )


def _capacity_of(options: Mapping[str, Any]) -> CapacityTariff | None:
    rule = options[const.CONF_PEAK_RULE]
    free_kw = options.get(const.CONF_PEAK_FREE, FLANDERS_MINIMUM_KW if rule == QUARTER_HOUR else 0.0)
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
        weekdays=_weekdays_of(options.get(const.CONF_PEAK_DAYS)),
        months=_months_of(options.get(const.CONF_PEAK_MONTHS)),
    )


def devices_of(entry: ConfigEntry) -> dict[str, ConfigSubentry]:
    """Return the subentries that are devices, by id."""
    return {key: each for key, each in entry.subentries.items() if each.subentry_type != const.COMMUNITY}


def community_of(entry: ConfigEntry) -> ConfigSubentry | None:
    """Return the subentry of the community that the home has joined."""
    return next((each for each in entry.subentries.values() if each.subentry_type == const.COMMUNITY), None)
