"""A tariff's design for people: its progress, its figures and the verdict."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich.console import Console

from solver_core.arrays import Floats
from solver_core.community.pricing.design import Report
from solver_core.community.pricing.judgement import Judgement
from solver_core.community.pricing.outcome import TariffOutcome, peak_to_average
from solver_core.community.tariff import Tariff

from ..errors import printable
from ..output import number_table, plain_console, progress

LOGGED_STEPS = 10
MUCH_LESS = 0.1
CASES = {
    "before": "today",
    "after": "new tariff",
    "uncontrolled_before": "today, if no home schedules",
    "uncontrolled_after": "new tariff, if no home schedules",
}


@contextmanager
def steps_shown() -> Iterator[Report]:
    """Show the search on standard error: as a bar on a terminal, and otherwise as a line for each tenth."""
    console = Console(stderr=True, highlight=False)
    with progress("Designing the tariff") as bar:

        def report(done: int, total: int, par: float) -> None:
            bar(done, total)
            if not console.is_terminal and done * LOGGED_STEPS // total > (done - 1) * LOGGED_STEPS // total:
                console.print(f"Step {done} of {total}: PAR {par:.2f} on this step's days")

        yield report


def summary(judgement: Judgement, homes: int, lowest_kw: Floats | None) -> dict[str, Any]:
    """Return the figures that a tariff's file holds under `design`."""

    def measures(outcome: TariffOutcome) -> dict[str, float]:
        peak_kw = homes * float(outcome.load_kw.max(axis=1).mean())
        return {"par": round(outcome.par, 4), "peak_kw": round(peak_kw, 2), "bill": round(outcome.bill, 6)}

    cut, error = judgement.after.cut_from(judgement.before)
    return {
        "homes": homes,
        "days": len(judgement.after.load_kw),
        **{case: measures(getattr(judgement, case)) for case in CASES},
        **({} if lowest_kw is None else {"bound": {"par": round(float(peak_to_average(lowest_kw).mean()), 4)}}),
        "par_cut": round(cut, 4),
        "par_cut_error": round(error, 4),
        "is_flatter": judgement.is_flatter,
        "holds_bill": judgement.holds_bill,
    }


def print_report(tariff: Tariff, about: Mapping[str, Any], output: Path) -> None:
    """Print the tariff, what it does, and whether it is worth publishing."""
    console = plain_console()
    rates = number_table("from", "price", "block price", "threshold kW")
    for slot, row in enumerate(zip(tariff.price, tariff.block_price, tariff.threshold_kw, strict=True)):
        hour, minute = divmod(slot * tariff.slot_minutes, 60)
        rates.add_row(f"{hour:02}:{minute:02}", f"{row[0]:.4f}", f"{row[1]:.4f}", f"{row[2]:.2f}")
    console.print(rates)

    heading = f"\nMeans of {about['days']} simulated days that the tariff was not designed on, {about['homes']} homes"
    figures = number_table("", "PAR", "peak kW", "bill of a home")
    for case, label in CASES.items():
        figures.add_row(label, *(f"{about[case][key]:.{n}f}" for key, n in (("par", 3), ("peak_kw", 1), ("bill", 3))))
    if "bound" in about:
        figures.add_row("direct control, at best", f"{about['bound']['par']:.3f}")
    console.print(heading, style="bold", end="\n\n")
    console.print(figures)
    console.print("", *verdict(about), f"The tariff is in {printable(str(output))}.", sep="\n", soft_wrap=True)


def verdict(about: Mapping[str, Any]) -> list[str]:
    """Say what the figures come to."""
    change = f"{-about['par_cut']:+.1%}, with a standard error of {about['par_cut_error']:.1%}"
    par = f"The peak-to-average ratio (PAR) is lower: {change}."
    if not about["is_flatter"]:
        how = "WORSE" if -about["par_cut"] > 2 * about["par_cut_error"] else "no better"
        par = f"This tariff is {how} than today's (PAR {change}). Try wider bounds or more --steps."
    bill, before = "The mean bill is no higher.", about["before"]["bill"]
    if not about["holds_bill"]:
        bill = "The mean bill is HIGHER than today's on these days. Try a lower --min-price or more --days."
    elif before > 0 and (loss := 1 - about["after"]["bill"] / before) > MUCH_LESS:
        bill = f"The mean bill is no higher, but you would collect {loss:.0%} less. Try a higher --max-price."
    return [par, bill]
