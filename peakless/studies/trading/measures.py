"""What a street's hours add up to, in the utility's books and at the transformer."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from solver_core.forecasting.past import Floats
from solver_core.market import Ending

from ..household import SLOTS
from .home import FEED_IN, GRID_PRICE
from .street import Hour, StreetStrategy


def transformer_kw(hours: Sequence[Hour]) -> Floats:
    """Return the flow into the street, by day and hour. Power reaches the neighbours whether or not it is traded."""
    return np.reshape([sum(each.net_wh) / 1000 for each in hours], (-1, SLOTS))


def bills(hours: Sequence[Hour]) -> Floats:
    """Return what each home pays a day, to the utility and to its neighbours."""
    kwh, price = _utility_kwh(hours), np.resize(GRID_PRICE, len(hours))
    local = np.sum([[float(share.amount) for share in each.shares] for each in hours], axis=0)
    return np.asarray((price @ kwh.clip(min=0) + FEED_IN * kwh.clip(max=0).sum(axis=0) + local) * SLOTS / len(hours))


def figures(hours: Sequence[Hour]) -> dict[str, float]:
    """Return the street's means a day. The thesis's import and reverse flow are those in the utility's books."""
    kwh, street_kw = _utility_kwh(hours), transformer_kw(hours)
    days = len(street_kw)
    return {
        "bill": float(bills(hours).sum()),
        "import_kwh": float(kwh.clip(min=0).sum()) / days,
        "reverse_kwh": float((-kwh).clip(min=0).sum()) / days,
        "transformer_import_kwh": float(street_kw.clip(min=0).sum()) / days,
        "transformer_reverse_kwh": float((-street_kw).clip(min=0).sum()) / days,
        "transformer_peak_kw": float(np.abs(street_kw).max(axis=1).mean()),
    }


def _utility_kwh(hours: Sequence[Hour]) -> Floats:
    shared_wh = [[share.bought_wh - share.sold_wh for share in each.shares] for each in hours]
    return np.asarray(np.subtract([each.net_wh for each in hours], shared_wh) / 1000)


@dataclass(frozen=True)
class Comparison:
    """The same homes and days under each control."""

    hours: Mapping[StreetStrategy, Sequence[Hour]]
    has_panels: Sequence[bool]

    @property
    def cases(self) -> dict[str, Sequence[Hour]]:
        """The thesis's three, and trading with no effect on the plans."""
        return {
            "none": self.hours[StreetStrategy.NONE],
            "scheduled": [Hour.alone(each.net_wh) for each in self.hours[StreetStrategy.UNSTEERED]],
            "unsteered": self.hours[StreetStrategy.UNSTEERED],
            "traded": self.hours[StreetStrategy.STEERED],
        }

    def figures(self) -> dict[str, dict[str, float]]:
        """Return each case's measures."""
        return {case: figures(hours) for case, hours in self.cases.items()}

    def saving(self) -> dict[str, float]:
        """Return what trading saves a day against scheduling alone: in all, by whom, and by steering."""
        scheduled, unsteered, traded = (bills(self.cases[case]) for case in ("scheduled", "unsteered", "traded"))
        saved, has_panels = scheduled - traded, np.array(self.has_panels)
        return {
            "total": float(saved.sum()),
            "with_panels": float(saved[has_panels].sum()),
            "without_panels": float(saved[~has_panels].sum()),
            "least_of_a_home": float(saved.min()),
            "from_steering": float((unsteered - traded).sum()),
        }

    def auctions(self) -> dict[str, Any]:
        """Count the auctions that had both a seller and a buyer, and how they ended."""
        held = [each.auction for each in self.hours[StreetStrategy.STEERED] if each.auction]
        endings = Counter(each.ending for each in held)
        return {
            "held": len(held),
            **{ending.value: endings[ending] for ending in Ending},
            "at_feed_in": sum(1 for each in held if each.price is not None and float(each.price) <= FEED_IN),
            "most_regret": max((each.regret for each in held), default=0.0),
        }
