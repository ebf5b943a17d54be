"""A home's tariff, connection and choice of method."""

from dataclasses import dataclass, replace
from datetime import timedelta

from ..forecasting.prices import PriceBook, SlotPrice
from ..model import Method, Series
from ..planning import DEFAULT_TIME_LIMIT
from .capacity import CapacityTariff
from .moment import Moment


@dataclass(frozen=True, kw_only=True)
class Household:
    """What holds for the whole home, and changes only with its settings."""

    fee_per_kwh: float = 0.0
    vat: float = 0.0
    """A share, such as 0.19, that is added to the price and the fee."""
    feed_in_per_kwh: float = 0.0
    feed_in_follows_price: bool = False
    """Whether export earns the published price, and `feed_in_per_kwh` on top."""
    block_threshold_kw: float | None = None
    block_surcharge_per_kwh: float = 0.0
    capacity: CapacityTariff | None = None
    import_limit_kw: float | None = None
    export_limit_kw: float | None = None
    """The inverters keep it by themselves. The plan only avoids losing sun to it."""
    fuse_kw: float | None = None
    """What one phase may carry."""
    phases: int = 1
    meter_lag: timedelta = timedelta(seconds=15)
    """The longest that a command takes to show on the meter."""
    base_load_kw: float = 0.0
    method: Method = Method.EXACT
    time_limit: float = DEFAULT_TIME_LIMIT

    @property
    def most_import_kw(self) -> float | None:
        """The lower of the connection's limit and what its fuses carry together."""
        limits = (self.import_limit_kw, self.fuse_kw and self.fuse_kw * self.phases)
        return min((kw for kw in limits if kw is not None), default=None)

    @property
    def phase_room_kw(self) -> float | None:
        """What one phase has for an appliance."""
        return None if self.fuse_kw is None else self.fuse_kw - self.base_load_kw / self.phases

    def import_prices(self, book: PriceBook, slots: int, moment: Moment) -> list[SlotPrice]:
        """Return what the home really pays, from the present slot on."""
        prices = book.series(moment.now, slots, moment.zone)
        return [replace(each, price=round((each.price + self.fee_per_kwh) * (1 + self.vat), 8)) for each in prices]

    def export_prices(self, book: PriceBook, slots: int, moment: Moment) -> Series:
        """Return what the home is paid, from the present slot on."""
        prices = book.series(moment.now, slots, moment.zone)
        return tuple(round(each.price * self.feed_in_follows_price + self.feed_in_per_kwh, 8) for each in prices)
