"""The `fast` method: the dynamic programmes of chapter 5.3.1, from starts that the relaxation gives."""

from .aim import Aim
from .starts import Starts

GOOD = Aim(share=0.04, kwh=0.7, crowded_kwh=0.8)
NOT_BAD = Aim(share=0.15, kwh=3, crowded_kwh=0.8)


def search_fast(starts: Starts) -> None:
    """Try starts until one gives a good draft, with no proof of how good."""
    if not starts.needs_shaving:
        starts.place()
        if not GOOD.is_met(starts):
            starts.dive()
        return

    starts.dive_and_shave()
    if not GOOD.is_met(starts):
        starts.place_and_shave()
    # Shaving keeps each slot under the peak. Only a whole dive lets the slots of a longer interval make up for another.
    if not (GOOD if starts.problem.site.has_long_intervals else NOT_BAD).is_met(starts):
        starts.dive()
