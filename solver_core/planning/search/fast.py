"""The `fast` method: the dynamic programmes of chapter 5.3.1, from starts that the relaxation gives."""

from .aim import Aim
from .starts import Starts

CLOSE = Aim(share=0.01, kwh=0.7)
"""Beyond this, the last plan may well be better than a new placing."""
SETTLED = Aim(share=0.05, kwh=2, peak_kw=0.2, crowded_kwh=0.8)
"""As near as a whole search mostly gets where it is hardest."""
GOOD = Aim(share=0.06, kwh=0.7, peak_kw=0.1, crowded_kwh=0.8)
"""What `fast` is content with."""
NOT_BAD = Aim(share=0.15, kwh=3, peak_kw=0.3, crowded_kwh=0.8)
"""Only beyond this is it worth a start that seldom helps."""


def is_settled(starts: Starts) -> bool:
    """Tell whether the best draft leaves the jobs where the last plan had them, and is not far off.

    The search for that plan has then been made on much the same problem, and another would find no more.
    """
    return starts.keeps_the_last_plan() and SETTLED.is_met(starts)


def search_fast(starts: Starts) -> None:
    """Try starts until one gives a good draft, with no proof of how good."""
    if starts.needs_shaving and not starts.problem.is_large:
        starts.dive_and_shave()
    else:
        starts.place()
        if not CLOSE.is_met(starts):
            starts.resume()
    if is_settled(starts):
        return

    if starts.needs_shaving and not GOOD.is_met(starts):
        starts.place_and_shave()
    # Shaving keeps each slot under the peak. Only a whole dive lets the slots of a longer interval make up for another.
    seldom_helps = starts.needs_shaving and not starts.problem.site.has_long_intervals
    aim = NOT_BAD if seldom_helps else GOOD
    starts.dive_until(aim.is_met)
