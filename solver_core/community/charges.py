"""What an organiser charges a member for an interval. A tariff and an allocation follow the same rule."""

from dataclasses import dataclass
from decimal import Decimal
from operator import add, sub

from ..market.amounts import ZERO, kwh


@dataclass(frozen=True)
class Rate:
    """The terms of one interval. Import above the threshold costs `block_price` instead of `price`."""

    price: Decimal
    block_price: Decimal
    threshold_wh: int
    is_billed: bool
    """If not, the plan follows it, but the member pays its own retailer."""
    is_allocated: bool = False
    """Whether the threshold is an allocation, whose energy the day's payment has bought."""

    def charge(self, net_wh: int | None, bought_wh: int = 0) -> "Charge":
        """Charge what the meter shows, less what was bought from the neighbours. Without a reading that is nothing.

        Allocated energy that is not used is credited at `price`, which is what the organiser saves at the least.
        No payment is below that price, so asking for too much never pays.
        """
        if net_wh is None:
            return Charge()
        import_wh = max(net_wh, 0)
        supplied_wh, surcharge = import_wh - bought_wh, self.block_price - self.price
        excess_wh = 0
        if surcharge:
            excess_wh = max(import_wh - self.threshold_wh, 0)
        prepaid_wh = self.threshold_wh if self.is_allocated else 0
        energy = self.price * kwh(supplied_wh - prepaid_wh)
        excess = surcharge * kwh(excess_wh)
        billed = energy + excess if self.is_billed else ZERO
        return Charge(supplied_wh, excess_wh, ZERO, energy, excess, billed)


@dataclass(frozen=True)
class Charge:
    """What a member owes the organiser for an interval or an allocation, or the sum of several."""

    supplied_wh: int = 0
    excess_wh: int = 0
    payment: Decimal = ZERO
    """For an allocation."""
    energy: Decimal = ZERO
    excess: Decimal = ZERO
    """What the energy above the threshold costs on top."""
    billed: Decimal = ZERO
    """The sum of those three, where they are billed and do not only steer."""

    @classmethod
    def of_payment(cls, payment: Decimal, *, is_billed: bool) -> "Charge":
        """Return the charge for an allocation."""
        return cls(payment=payment, billed=payment if is_billed else ZERO)

    def __add__(self, other: "Charge") -> "Charge":
        return Charge(*map(add, vars(self).values(), vars(other).values()))

    def __sub__(self, other: "Charge") -> "Charge":
        return Charge(*map(sub, vars(self).values(), vars(other).values()))
