"""The runs that the study needs, and what it says of them."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from ..base import Findings, StudyOptions
from .competition import contests
from .measures import Comparison, figures
from .plot import draw
from .street import Hour, StreetStrategy, live
from .suburb import Suburb

HOMES = 10
WITH_PANELS = 5
SWEPT = (2, 8, 10)
"""The other numbers of homes with panels in Figure 5.3."""
WARM_UP = 2
DAYS = 5
MAIN_MEASURES = ("bill", "import_kwh", "reverse_kwh")


class StudyCase(NamedTuple):
    """The homes that have panels, and how all are run."""

    with_panels: range
    control: StreetStrategy


Lived = Mapping[StudyCase, Sequence[Hour]]


def run(options: StudyOptions) -> Findings:
    """Compare no control, scheduling, and scheduling with trading. The plot repeats Figures 5.2-5.4."""
    suburb = Suburb(seed=options.seed, homes=HOMES, warm_up=WARM_UP, days=options.days or DAYS)
    runs = [
        StudyCase(range(WITH_PANELS), control)
        for control in (StreetStrategy.STEERED, StreetStrategy.UNSTEERED, StreetStrategy.NONE)
    ]
    if options.with_plot:
        # The longest runs come first, so that the workers end together.
        runs = [*(StudyCase(range(count), StreetStrategy.STEERED) for count in sorted(SWEPT, reverse=True)), *runs]
        runs += [
            StudyCase(range(WITH_PANELS, HOMES), control) for control in (StreetStrategy.UNSTEERED, StreetStrategy.NONE)
        ]
    lived = dict(zip(runs, options.map(partial(_live, suburb), runs), strict=True))

    comparison = Comparison(
        {each.control: hours for each, hours in lived.items() if each.with_panels == range(WITH_PANELS)},
        [home < WITH_PANELS for home in range(HOMES)],
    )
    cases = comparison.figures()
    unsteered = cases.pop("unsteered")
    details = {"unsteered": unsteered, "saving": comparison.saving(), "auctions": comparison.auctions()}
    plotted = {"by_share": _by_share(lived), "competition": contests()} if options.with_plot else {}
    title = f"Trading among {HOMES} homes, {WITH_PANELS} with panels: means of {suburb.days} simulated days"
    return Findings(
        title=f"{title}, seed {options.seed}",
        figures=cases,
        columns=MAIN_MEASURES,
        remarks=_remarks(cases, details["saving"], details["auctions"]),
        details={"days": suburb.days, **details, **plotted},
        draw=partial(draw, title, comparison, plotted),
    )


def _live(suburb: Suburb, run: StudyCase) -> list[Hour]:
    return live(suburb.street(run.with_panels), run.control, suburb.warm_up)


def _by_share(lived: Lived) -> list[dict[str, Any]]:
    """Return the points of Figure 5.3. Without a market no home affects another, so two runs give every share."""

    def alone(count: int, control: StreetStrategy) -> dict[str, float]:
        first, last = (lived[StudyCase(homes, control)] for homes in (range(WITH_PANELS), range(WITH_PANELS, HOMES)))
        # The first run gave panels to the homes below WITH_PANELS, and the last run to the others.
        sources = [first if (home < count) == (home < WITH_PANELS) else last for home in range(HOMES)]
        hours = range(len(first))
        return figures([Hour.alone([each[hour].net_wh[home] for home, each in enumerate(sources)]) for hour in hours])

    return [
        {
            "share": count / HOMES,
            "none": alone(count, StreetStrategy.NONE),
            "scheduled": alone(count, StreetStrategy.UNSTEERED),
            "traded": figures(lived[StudyCase(range(count), StreetStrategy.STEERED)])
            if count
            else alone(0, StreetStrategy.UNSTEERED),
        }
        for count in sorted({0, WITH_PANELS, *SWEPT})
    ]


def _remarks(
    cases: Mapping[str, Mapping[str, float]], saving: Mapping[str, float], auctions: Mapping[str, Any]
) -> list[str]:
    def in_turn(measure: str) -> str:
        return ", ".join(f"{each[measure]:.1f}" for each in cases.values())

    none, scheduled, traded = (each["bill"] for each in cases.values())
    return [
        "These are the street's dollars and kWh a day, in the utility's books.",
        f"Scheduled against none: bill {scheduled / none - 1:+.1%}",
        f"Traded against scheduled: bill {traded / scheduled - 1:+.1%}",
        "",
        "Power reaches the neighbours whether or not it is traded. At the transformer:",
        f"  import in kWh: {in_turn('transformer_import_kwh')}",
        f"  reverse flow in kWh: {in_turn('transformer_reverse_kwh')}",
        f"  the day's peak in kW: {in_turn('transformer_peak_kw')}",
        "",
        f"Trading saves {saving['total']:.2f} a day:",
        f"  {saving['with_panels']:.2f} for the homes with panels, {saving['without_panels']:.2f} for those without",
        f"  {saving['total'] - saving['from_steering']:.2f} from settling the same flows",
        f"  {saving['from_steering']:.2f} from the learned price steering the plans",
        f"Of {auctions['held']} auctions, {auctions['equilibrium']} ended in an equilibrium.",
    ]
