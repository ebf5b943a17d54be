"""Reading the tariff of a set-up. It has the terms of the integration's form."""

from datetime import time

from ..control import HomeSettings
from ..control.home_settings import BILLING_MINUTES
from ..control.tariff.billing import NetworkCharge
from ..model import MINUTE
from ..model.fields import Fields
from .times import read_clock, read_weekdays

MAX_NETWORK_CHARGES = 50
MONTHS = range(1, 13)
KEYS = (
    *("multiplier", "fee_per_kwh", "network_charges", "tax_per_kwh", "vat", "billing_minutes"),
    *("feed_in_per_kwh", "feed_in_follows_price", "feed_in_multiplier", "net_metering"),
)


def read_tariff(fields: Fields) -> HomeSettings:
    """Return a household that has this tariff, and no limits."""
    fields.allow(KEYS)
    if (minutes := fields.number("billing_minutes", BILLING_MINUTES[0])) not in BILLING_MINUTES:
        raise fields.error("billing_minutes", f"must be 15, 30 or 60, not {minutes:g}")
    return HomeSettings(
        multiplier=fields.number("multiplier", 1.0, low=0, high=10),
        fee_per_kwh=fields.number("fee_per_kwh", 0.0),
        network_charges=tuple(map(_network_charge, fields.children("network_charges", MAX_NETWORK_CHARGES))),
        tax_per_kwh=fields.number("tax_per_kwh", 0.0),
        vat=fields.number("vat", 0.0, low=0, high=100) / 100,
        feed_in_per_kwh=fields.number("feed_in_per_kwh", 0.0),
        feed_in_follows_price=fields.flag("feed_in_follows_price"),
        feed_in_multiplier=fields.number("feed_in_multiplier", 1.0, low=0, high=10),
        net_metering=fields.flag("net_metering"),
        billing_interval=minutes * MINUTE,
    )


def _network_charge(fields: Fields) -> NetworkCharge:
    fields.allow(("price", "from", "until", "days", "months"))
    months = fields.numbers("months", len(MONTHS)) if "months" in fields else MONTHS
    for month in months:
        if month not in MONTHS:
            raise fields.error("months", f"must be whole numbers from 1 to 12, not {month:g}")
    return NetworkCharge(
        price=fields.number("price"),
        opens=read_clock(fields, "from", time()),
        closes=read_clock(fields, "until", time()),
        weekdays=read_weekdays(fields, "days", range(7)),
        months=tuple(sorted({int(month) for month in months})),
    )
