"""Energy in whole Wh and money in exact decimals, and dividing both without losing any."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from typing import Annotated, TypeVar

from ..model.fields import Bound

K = TypeVar("K", bound=Hashable)

FINEST_PRICE = Decimal("0.000001")
HIGHEST_PRICE = Decimal(100_000)
CENT = Decimal("0.01")
ZERO = Decimal(0)

SIGNED = Bound()
Signed = Annotated[int, SIGNED]
"""In a message, no other whole number may be negative."""


def check_price(price: Decimal) -> None:
    """Raise ValueError for a price whose products and sums might not be exact."""
    if not price.is_finite() or abs(price) > HIGHEST_PRICE or price % FINEST_PRICE:
        raise ValueError(f"a price must be within ±{HIGHEST_PRICE} and have at most 6 decimals, not {price}")


@dataclass(frozen=True)
class LimitPrices:
    """The local prices per kWh at which a member is as well off as with the grid alone."""

    buy: Decimal
    """The import price, less the fees that sharing does not remove."""
    sell: Decimal
    """The feed-in price, plus any fee for selling locally."""

    def __post_init__(self) -> None:
        check_price(self.buy)
        check_price(self.sell)

    @classmethod
    def of(cls, buy: float, sell: float) -> "LimitPrices":
        """Make exact limits, rounded in the member's favour."""
        return cls(_exact(buy, ROUND_FLOOR), _exact(sell, ROUND_CEILING))

    def tighter(self, other: "LimitPrices") -> "LimitPrices":
        """Return limits that keep to both."""
        return LimitPrices(min(self.buy, other.buy), max(self.sell, other.sell))


def _exact(price: float, rounding: str) -> Decimal:
    within = max(-HIGHEST_PRICE, min(Decimal(f"{price:.9f}"), HIGHEST_PRICE))
    return within.quantize(FINEST_PRICE, rounding)


def exact_price(price: float) -> Decimal:
    """Return the nearest price that can be settled."""
    return _exact(price, ROUND_HALF_EVEN).normalize() + 0


def kwh(wh: int) -> Decimal:
    """Convert exactly."""
    return Decimal(wh).scaleb(-3)


def mean_kw(wh: int, interval: timedelta) -> float:
    """Return the power that gives some energy in an interval."""
    return wh / 1000 / (interval / timedelta(hours=1))


def apportion(total: int, weights: Mapping[K, int]) -> dict[K, int]:
    """Divide a whole number in proportion, by largest remainder. Ties go to the earlier key."""
    if not (whole := sum(weights.values())):
        return dict.fromkeys(weights, 0)
    parts = {key: total * weight // whole for key, weight in weights.items()}
    for key in sorted(weights, key=lambda key: -(total * weights[key] % whole))[: total - sum(parts.values())]:
        parts[key] += 1
    return parts


def in_cents(amounts: Mapping[K, Decimal]) -> dict[K, Decimal]:
    """Round each amount up or down to a cent, so that amounts which summed to zero still do."""
    rounded = {key: amount.quantize(CENT, ROUND_FLOOR) for key, amount in amounts.items()}
    cents = round((sum(amounts.values(), ZERO) - sum(rounded.values(), ZERO)) / CENT)
    for key in sorted(amounts, key=lambda key: rounded[key] - amounts[key])[:cents]:
        rounded[key] += CENT
    return {key: amount + 0 for key, amount in rounded.items()}  # Adding makes -0.00 into 0.00.
