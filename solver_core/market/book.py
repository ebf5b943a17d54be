"""One interval of the thesis's market, where all share one tariff: the JSON of `peakless market clear`."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..model.fields import Fields, keys_of, quote
from .clearing import MarketOrder, clear

MOST_OFFERS = 100_000


@dataclass(frozen=True)
class Book:
    """The grid's prices per kWh, the demand, and each seller's offer by name."""

    import_price: Fraction
    export_price: Fraction
    demand_kwh: Fraction
    offers: Mapping[str, MarketOrder]

    @classmethod
    def from_dict(cls, data: object) -> "Book":
        """Read JSON, or raise a `ScenarioError` that names the field."""
        fields = Fields(data, name="book")
        fields.allow(keys_of(cls))
        prices = _as_written(fields.number("import_price")), _as_written(fields.number("export_price"))
        demand_kwh = _as_written(fields.number("demand_kwh", low=0))
        offers: dict[str, MarketOrder] = {}
        for offer in fields.children("offers", MOST_OFFERS):
            offer.allow(("name", "price", "kwh"))
            if (name := offer.text("name")) in offers:
                raise offer.error("name", f"{quote(name)} is the name of an earlier offer too")
            offers[name] = MarketOrder(_as_written(offer.number("price")), _as_written(offer.number("kwh", low=0)))
        return cls(*prices, demand_kwh, offers)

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


def _as_written(number: float) -> Fraction:
    """Return the decimal that was typed, so that offers of 0.1 and 0.7 cover a demand of 0.8."""
    return Fraction(repr(number))
