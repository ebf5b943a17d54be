"""A backtest's result for a person to read in a terminal."""

from collections.abc import Iterable, Iterator

from solver_core.model.clock import SLOT
from solver_core.simulation import Strategy

from ..studies.backtest import BacktestResult
from .errors import printable
from .output import number_table, plain_console

LABELS = {
    Strategy.NONE: "No control",
    Strategy.PEAKLESS: "Peakless",
    Strategy.FORESIGHT: "Perfect foresight",
    Strategy.WITHOUT_BATTERY: "Peakless, no battery",
}


def print_report(result: BacktestResult, currency: str | None, notes: Iterable[str]) -> None:
    """Print the bills, the answers that follow from them, and how the files were read."""
    console = plain_console()
    console.print(f"{title_of(result)}\n", style="bold")
    table = number_table("", f"Bill {currency or ''}".strip(), "Saving", "Import kWh", "Export kWh")
    for strategy, tally in result.tallies.items():
        saving = "" if strategy in (Strategy.NONE, Strategy.WITHOUT_BATTERY) else f"{result.saving(strategy):z,.2f}"
        table.add_row(
            LABELS[strategy], f"{tally.bill:z,.2f}", saving, f"{tally.import_kwh:,.0f}", f"{tally.export_kwh:,.0f}"
        )
    console.print(table, "")
    unit = f" {currency}" if currency else ""
    console.print(" ".join(_on_peakless(result, unit)))
    if result.setup.battery:
        console.print(" ".join(_on_the_battery(result, unit)))
    console.print()
    for note in notes:
        console.print(printable(note), style="dim")


def title_of(result: BacktestResult) -> str:
    """Name the period."""
    first, last = (each.astimezone(result.setup.zone) for each in (result.period.start, result.period.end - SLOT))
    days = max(round(result.days), 1)
    length = "1 day" if days == 1 else f"{days} days"
    return f"{first:%d %b %Y} to {last:%d %b %Y}, {length}"


def _on_peakless(result: BacktestResult, unit: str) -> Iterator[str]:
    yield f"Peakless would have {_effect(result, result.saving(Strategy.PEAKLESS), unit)}."
    if (share := result.share_of_foresight) is not None and share > 0:
        yield f"That is {share:.0%} of what foresight saves."
    if (tally := result.tallies[Strategy.PEAKLESS]).deadlines:
        yield f"It missed {tally.missed_deadlines or 'none'} of {tally.deadlines} deadlines."


def _on_the_battery(result: BacktestResult, unit: str) -> Iterator[str]:
    battery, saving = result.setup.battery, result.battery_saving or 0.0
    yield f"With Peakless, the battery would have {_effect(result, saving, unit)}."
    if battery and battery.price:
        if result.yearly(saving) is None:
            yield "To tell whether it pays, the history has to cover ten months or more."
        elif (years := result.payback_years) is None:
            yield "It would never earn its price."
        else:
            yield f"It earns its price of {battery.price:,.0f}{unit} in {years:.1f} years, without interest or ageing."


def _effect(result: BacktestResult, saving: float, unit: str) -> str:
    yearly = result.yearly(abs(saving))
    a_year = "" if yearly is None else f", or {yearly:,.0f}{unit} a year"
    verb = "saved" if round(saving, 2) >= 0 else "lost"
    return f"{verb} {abs(saving):,.2f}{unit}{a_year}"
