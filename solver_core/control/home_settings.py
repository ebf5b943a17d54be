"""A home's tariff, connection and choice of method."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo

from ..forecasting.prices import PriceBook, SlotPrice
from ..model import HOUR, MINUTE, Method, Series
from ..model.clock import SLOT
from ..planning import DEFAULT_TIME_LIMIT
from .context import ControlContext
from .reason import Limit
from .tariff.billing import NetworkCharge, billed_series
from .tariff.capacity import CapacityTariff
from .wiring import Wiring

BILLING_MINUTES = (15, 30, 60)


@dataclass(frozen=True, kw_only=True)
class HomeSettings:
    """What holds for the whole home, and changes only with its settings."""

    multiplier: float = 1.0
    """The supplier's factor on the published price."""
    fee_per_kwh: float = 0.0
    network_charges: tuple[NetworkCharge, ...] = ()
    """Those that apply at the same time add up."""
    tax_per_kwh: float = 0.0
    vat: float = 0.0
    """A share, such as 0.19, that is added to all of the above."""
    feed_in_per_kwh: float = 0.0
    """What export earns, on top of any price that it follows. A fee is negative."""
    feed_in_follows_price: bool = False
    """Whether export earns the published price: the source's own for export if it has one, or else that for import."""
    feed_in_multiplier: float = 1.0
    """The factor on the price that export follows."""
    net_metering: bool = False
    """Whether export follows the whole import price instead, with its charges and VAT."""
    billing_interval: timedelta = SLOT
    """The contract bills the mean of the published prices over this time: 15, 30 or 60 minutes."""
    block_threshold_kw: float | None = None
    block_surcharge_per_kwh: float = 0.0
    capacity: CapacityTariff | None = None
    import_limit_kw: float | None = None
    export_limit_kw: float | None = None
    """The inverters keep it by themselves. The plan only avoids losing sun to it."""
    fuse_kw: float | None = None
    """What one phase may carry."""
    wiring: Wiring = Wiring.ONE_PHASE
    meter_lag: timedelta = timedelta(seconds=15)
    """The longest that a command takes to show on the meter."""
    override: timedelta = HOUR
    """How long a switch stays as a person has set it."""
    base_load_kw: float = 0.0
    method: Method = Method.EXACT
    time_limit: float = DEFAULT_TIME_LIMIT

    def __post_init__(self) -> None:
        if self.billing_interval not in [minutes * MINUTE for minutes in BILLING_MINUTES]:
            raise ValueError(f"The billing interval must be 15, 30 or 60 minutes, not {self.billing_interval}")

    @property
    def most_import_kw(self) -> float | None:
        """The lower of the connection's limit and what its fuses carry together."""
        if self.fuse_kw is None:
            return self.import_limit_kw
        fuses_kw = self.fuse_kw * self.wiring.lines
        if self.import_limit_kw is None:
            return fuses_kw
        return min(self.import_limit_kw, fuses_kw)

    @property
    def limit(self) -> Limit:
        """What the guard may hold a device back for."""
        if self.capacity is None:
            return Limit.CONNECTION
        return Limit.PEAK if self.most_import_kw is None else Limit.BOTH

    @property
    def phase_room_kw(self) -> float | None:
        """The power that one phase has left for a device, beside its share of the base load."""
        return None if self.fuse_kw is None else self.fuse_kw - self.base_load_kw / self.wiring.lines

    @property
    def line_limits_kw(self) -> tuple[float | None, ...]:
        """What may be imported in total, and on each of three lines."""
        return self.most_import_kw, self.fuse_kw, self.fuse_kw, self.fuse_kw

    def import_prices(self, book: PriceBook, slots: int, context: ControlContext) -> list[SlotPrice]:
        """Return what the home really pays, from the present slot on; nothing if no price is known."""
        return [
            SlotPrice(each.start, self.with_charges(each.price, each.start, context.zone), each.estimated)
            for each in billed_series(book, context.now, slots, context.zone, self.billing_interval)
        ]

    def with_charges(self, price: float, slot: datetime, zone: tzinfo) -> float:
        """Return what a kWh costs in a slot that has this published price."""
        added = self.fee_per_kwh + self.tax_per_kwh
        before_vat = price * self.multiplier + added + self.network_charge(slot, zone)
        return round(before_vat * (1 + self.vat), 8)

    def export_prices(self, book: PriceBook, slots: int, context: ControlContext) -> Series:
        """Return what the home is paid, from the present slot on; nothing if no price is known.

        While a source's own export prices are all missing, only the fixed amount is counted on.
        """
        if not book.series(context.now, 1, context.zone):
            return ()
        followed: Sequence[SlotPrice] = ()
        if self.net_metering:
            followed = self.import_prices(book, slots, context)
        elif self.feed_in_follows_price:
            published = book if book.export is None else book.export
            followed = billed_series(published, context.now, slots, context.zone, self.billing_interval)
        if not followed:
            return (round(self.feed_in_per_kwh, 8),) * slots
        return tuple(round(each.price * self.feed_in_multiplier + self.feed_in_per_kwh, 8) for each in followed)

    def network_charge(self, slot: datetime, zone: tzinfo) -> float:
        """Return what the network charges by time add to a slot's price, before VAT."""
        if not self.network_charges:
            return 0.0
        local = slot.astimezone(zone)
        return sum(charge.price for charge in self.network_charges if charge.applies(local))
