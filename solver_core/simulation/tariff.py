"""The tariff of a set-up, as it is written. It has the terms of the integration's form."""

from dataclasses import dataclass, field
from datetime import time
from typing import Annotated

from ..community.tariff import SlotMinutes
from ..control import HomeSettings, NetworkCharge
from ..model import MINUTE, Series
from ..model.fields import Between, Entries, From
from .times import EVERY_DAY, QuarterHour, day_names

MAX_NETWORK_CHARGES = 50
MONTHS = tuple(range(1, 13))


def _month_numbers(months: Series) -> tuple[int, ...]:
    for month in months:
        if month not in MONTHS:
            raise ValueError(f"must be whole numbers from 1 to 12, not {month:g}")
    return tuple(sorted({int(month) for month in months}))


Months = Annotated[tuple[int, ...], From(Annotated[Series, Entries(len(MONTHS), may_be_empty=False)], _month_numbers)]
Multiplier = Annotated[float, Between(0, 10)]


@dataclass(frozen=True)
class NetworkChargeSetup:
    """A charge per kWh that applies at some times."""

    price: float
    opens: QuarterHour = field(default=time(), metadata={"alias": "from"})
    until: QuarterHour = time()
    days: Annotated[tuple[int, ...], day_names(EVERY_DAY)] = EVERY_DAY
    months: Months = MONTHS

    def charge(self) -> NetworkCharge:
        """Return it in the terms of the bill."""
        return NetworkCharge(
            price=self.price, opens=self.opens, closes=self.until, weekdays=self.days, months=self.months
        )


@dataclass(frozen=True)
class TariffSetup:
    """What turns the market's price into the household's. `vat` is in percent."""

    multiplier: Multiplier = 1.0
    fee_per_kwh: float = 0.0
    network_charges: Annotated[tuple[NetworkChargeSetup, ...], Entries(MAX_NETWORK_CHARGES)] = ()
    tax_per_kwh: float = 0.0
    vat: Annotated[float, Between(0, 100)] = 0.0
    billing_minutes: SlotMinutes = 15
    feed_in_per_kwh: float = 0.0
    feed_in_follows_price: bool = False
    feed_in_multiplier: Multiplier = 1.0
    net_metering: bool = False

    def settings(self) -> HomeSettings:
        """Return a household that has this tariff, and no limits."""
        return HomeSettings(
            multiplier=self.multiplier,
            fee_per_kwh=self.fee_per_kwh,
            network_charges=tuple(each.charge() for each in self.network_charges),
            tax_per_kwh=self.tax_per_kwh,
            vat=self.vat / 100,
            feed_in_per_kwh=self.feed_in_per_kwh,
            feed_in_follows_price=self.feed_in_follows_price,
            feed_in_multiplier=self.feed_in_multiplier,
            net_metering=self.net_metering,
            billing_interval=self.billing_minutes * MINUTE,
        )
