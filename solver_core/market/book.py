"""One interval of the thesis's market, where all share one tariff: the JSON of `peakless market clear`."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Annotated, Any

from ..model.document_keys import keys_of
from ..model.documents import open_document, read
from ..model.errors import ScenarioError, quote
from ..model.fields import Entries, From, NonNegative
from .clearing import MarketOrder, clear

MOST_OFFERS = 100_000


def _as_written(number: float) -> Fraction:
    """Return the decimal that was typed, so that offers of 0.1 and 0.7 cover a demand of 0.8."""
    return Fraction(repr(number))


Price = Annotated[Fraction, From(float, _as_written)]
Energy = Annotated[Fraction, From(NonNegative, _as_written)]


@dataclass(frozen=True)
class _NamedOffer:
    name: str
    price: Price
    kwh: Energy


def _by_name(offers: Iterable[_NamedOffer]) -> dict[str, MarketOrder]:
    orders = {}
    for index, offer in enumerate(offers):
        if offer.name in orders:
            raise ScenarioError(f"[{index}].name", f"{quote(offer.name)} is the name of an earlier offer too")
        orders[offer.name] = MarketOrder(offer.price, offer.kwh)
    return orders


_OFFERS = From(Annotated[tuple[_NamedOffer, ...], Entries(MOST_OFFERS)], _by_name)


@dataclass(frozen=True)
class Book:
    """The grid's prices per kWh, the demand, and each seller's offer by name."""

    import_price: Price
    export_price: Price
    demand_kwh: Energy
    offers: Annotated[Mapping[str, MarketOrder], _OFFERS] = field(default_factory=dict)

    @classmethod
    def from_dict(cls, data: object) -> "Book":
        """Read JSON, or raise a `ScenarioError` that names the field."""
        return read(cls, open_document(data, "book", keys_of(cls)))

    def cleared(self) -> dict[str, Any]:
        """Return the price, what each sells, and what is left for the grid.

        The price stays between the grid's two. Where the grid pays more than it charges, nobody trades.
        """
        offers = self.offers if self.export_price <= self.import_price else {}
        result = clear(
            offers, [MarketOrder(self.import_price, self.demand_kwh)], min(self.export_price, self.import_price)
        )
        return {
            "price": float(result.price),
            "sold_kwh": {name: float(result.sold.get(name, 0)) for name in self.offers},
            "from_grid_kwh": float(self.demand_kwh - sum(result.sold.values())),
        }
