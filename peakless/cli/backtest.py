"""`peakless backtest`."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from solver_core.model import HOUR, Span
from solver_core.model.clock import DAY
from solver_core.simulation import HistoryError, RecordedHistory, Setup, missing

from ..files import FileError, on_calendar, read_home_history, read_price_history
from ..files.documents import read_setup
from ..process_pool import WorkerLostError
from ..studies.backtest import run_backtest
from .backtest_report import print_report
from .errors import fail, refuse
from .options import EXAMPLES, AsJson, Text, zone_option
from .output import check_plot_name, progress, solver_chatter_to_stderr, writing_to

EXAMPLE = EXAMPLES / "household.json"
MOST_DAYS = 3660


def backtest(
    prices: Annotated[Path | None, typer.Option(metavar="CSV", help="The market's prices.")] = None,
    home: Annotated[Path | None, typer.Option(metavar="CSV", help="The home's load and solar power.")] = None,
    match_calendar: Annotated[
        bool, typer.Option("--match-calendar", help="Pair files from different years by day of the year.")
    ] = False,
    days: Annotated[int | None, typer.Option(metavar="N", help="Use only the first N days.")] = None,
    setup: Annotated[Path | None, typer.Option(metavar="FILE", help="Your tariff and devices, as JSON.")] = None,
    as_json: AsJson = False,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the savings as PNG, SVG or PDF.")] = None,
    print_setup: Annotated[bool, typer.Option("--print-setup", help="Print the example set-up, to edit it.")] = False,
    time_zone: Annotated[Text, typer.Option(metavar="ZONE", help="The zone of times that have no offset.")] = None,
    home_time_zone: Annotated[Text, typer.Option(metavar="ZONE", help="The home file's zone, if another.")] = None,
    price_column: Annotated[Text, typer.Option(metavar="NAME", help="The column or entity of the prices.")] = None,
    price_unit: Annotated[Text, typer.Option(metavar="UNIT", help="Such as EUR/MWh or ct/kWh.")] = None,
    load_column: Annotated[Text, typer.Option(metavar="NAME", help="The column or entity of the load.")] = None,
    pv_column: Annotated[Text, typer.Option(metavar="NAME", help="That of the solar power.")] = None,
    pv_forecast_column: Annotated[Text, typer.Option(metavar="NAME", help="That of its forecast.")] = None,
    home_unit: Annotated[Text, typer.Option(metavar="UNIT", help="W, kW, Wh or kWh.")] = None,
    pv_kwp: Annotated[float | None, typer.Option(metavar="KWP", help="The roof's size, for PV per kWp.")] = None,
) -> None:
    """Find out what Peakless would have saved a home, and whether a battery would pay."""
    if print_setup:
        typer.echo(EXAMPLE.read_text(encoding="utf-8"), nl=False)
        return
    if prices is None or home is None:
        refuse("give both --prices and --home")
    if days is not None and not 1 <= days <= MOST_DAYS:
        refuse(f"--days: must be between 1 and {MOST_DAYS}, not {days}")
    check_plot_name(plot)
    zone, home_zone = zone_option("--time-zone", time_zone), zone_option("--home-time-zone", home_time_zone)
    try:
        household = read_setup(setup or EXAMPLE)
        zone = zone or (household.zone if setup else None)
        market = read_price_history(prices, zone=zone, column=price_column, unit=price_unit)
        recorded = read_home_history(
            home,
            zone=home_zone or zone,
            load=load_column,
            pv=pv_column,
            pv_forecast=pv_forecast_column,
            unit=home_unit,
            pv_kwp=pv_kwp,
        )
        if match_calendar:
            recorded = on_calendar(recorded, market.prices, household.zone, home_zone=home_zone)
        history = RecordedHistory(
            prices=market.prices, load_kw=recorded.load_kw, pv_kw=recorded.pv_kw, pv_forecast_kw=recorded.pv_forecast_kw
        )
        period = history.period((days or MOST_DAYS) * DAY)
    except FileError as error:
        refuse(error)
    except HistoryError as error:
        is_apart = not match_calendar and market.prices.keys().isdisjoint(recorded.load_kw)
        hint = "; --match-calendar pairs them by day of the year" if is_apart else ""
        refuse(f"{prices if error.is_price else home}: {error}{hint}")

    try:
        with solver_chatter_to_stderr(), progress("Living through history") as report:
            result = run_backtest(household, history, period, report)
    except WorkerLostError as error:
        fail(error)
    notes = [
        *(f"{prices.name}: {note}" for note in market.notes),
        *(f"{home.name}: {note}" for note in recorded.notes),
        *_gaps(history, period),
        *_assumptions(household),
    ]
    if setup is None:
        notes.append("The tariff and the devices are the example's. --print-setup prints them, for --setup.")
    if plot is not None:
        from .backtest_plot import save_plot  # noqa: PLC0415 - matplotlib takes a second to import

        with writing_to(plot):
            save_plot(result, market.currency, plot)
    if as_json:
        typer.echo(json.dumps({**result.to_dict(), "currency": market.currency, "notes": notes}))
    else:
        print_report(result, market.currency, notes)


def _gaps(history: RecordedHistory, period: Span) -> Iterator[str]:
    for name, series in (("prices", history.prices), ("load", history.load_kw), ("solar power", history.pv_kw)):
        if series and (gap := missing(series, period)):
            yield f"{gap / HOUR:g} hours of the {name} are taken from the nearest day. Peakless is not shown them."


def _assumptions(setup: Setup) -> Iterator[str]:
    """Name the assumptions that the files cannot confirm, and on which the result depends."""
    tariff = setup.household
    if not (tariff.fee_per_kwh or tariff.tax_per_kwh or tariff.vat or tariff.network_charges):
        yield "The tariff adds no fee, tax or VAT, so the prices are taken as all that you pay."
    if setup.car or setup.appliances:
        yield "The set-up's car and appliances are added to the home's load. If it has them already, they count twice."
