"""The organiser's commands for the ledger."""

import sys
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from ...files import read_operator_file
from ...hub import members, settling, spreadsheets, statements
from ...hub.database import MONTH
from ...hub.importing import ImportOptions, import_rows
from ..errors import refuse
from ..options import Text, zone_option
from ..output import progress
from .common import DatabaseOption, check_output, opened
from .import_report import account_of
from .months import state_of


def import_files(
    context: typer.Context,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="The operator's meter data, as CSV.")],
    member: Annotated[Text, typer.Option(metavar="NAME", help="Whose a file is that names no meter.")] = None,
    complete: Annotated[
        bool, typer.Option("--complete", help="Count what the files leave out as 0, unless a home reported energy.")
    ] = False,
    trust_homes: Annotated[
        bool, typer.Option("--trust-homes", help="Make the homes' readings final for what the files leave out.")
    ] = False,
    replace: Annotated[bool, typer.Option("--replace", help="Forget directions that only earlier files had.")] = False,
    skip_unknown: Annotated[bool, typer.Option("--skip-unknown", help="Pass over meters of no member.")] = False,
    import_column: Annotated[Text, typer.Option(metavar="NAME", help="The column of what was drawn.")] = None,
    export_column: Annotated[Text, typer.Option(metavar="NAME", help="The column of what was fed in.")] = None,
    time_zone: Annotated[Text, typer.Option(metavar="ZONE", help="The zone of times, if not the hub's.")] = None,
    unit: Annotated[Text, typer.Option("--unit", metavar="UNIT", help="kWh, Wh, kW or W.")] = None,
    times_mark: Annotated[Text, typer.Option(metavar="start|end", help="Which end of a period a time is.")] = None,
    period_minutes: Annotated[int | None, typer.Option(metavar="N", help="The length of a period.")] = None,
    date_order: Annotated[Text, typer.Option(metavar="ORDER", help="day-first or month-first.")] = None,
    decimal_mark: Annotated[Text, typer.Option(metavar="MARK", help="point or comma.")] = None,
    path: DatabaseOption = None,
) -> None:
    """Make the ledger final with the grid operator's meter data. Importing a file again corrects it."""
    zone = zone_option("--time-zone", time_zone)
    with opened(context, path) as database, progress("Importing") as report:
        rows = [
            row
            for file in files
            for row in read_operator_file(
                file,
                zone or database.community.zone,
                meter=member,
                import_column=import_column,
                export_column=export_column,
                unit=unit,
                times_mark=times_mark,
                period_minutes=period_minutes,
                date_order=date_order,
                decimal_mark=decimal_mark,
            )
        ]
        now = datetime.now(UTC)
        done = import_rows(database, rows, ImportOptions(complete, replace, skip_unknown, trust_homes), now, report)
        settling.settle_stale(database, now)
        months = sorted({database.community.month_of(start) for start in done.starts})
        states = [state_of(database, statements.month_of(database, month, now), now) for month in months]
    typer.echo("\n".join([*account_of(done), *states]))


def statement(
    context: typer.Context,
    month: Annotated[Text, typer.Argument(metavar="[MONTH]", help="Such as 2027-01; this one by default.")] = None,
    member: Annotated[Text, typer.Option(metavar="NAME", help="One member's intervals, not all totals.")] = None,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a file for a spreadsheet.")] = None,
    decimal_comma: Annotated[bool, typer.Option("--decimal-comma", help="Write 1,5; and not 1.5,")] = False,
    path: DatabaseOption = None,
) -> None:
    """Print a month's statement as CSV."""
    if month is not None and not MONTH.fullmatch(month):
        refuse(f"the month must be written like 2027-01, not {month!r}")
    with opened(context, path) as database:
        community, now = database.community, datetime.now(UTC)
        month = month or community.month_of(now)
        settling.settle_stale(database, now)
        if member is None:
            whole = statements.month_of(database, month, now)
            text = spreadsheets.month_csv(whole, community, decimal_comma=decimal_comma)
        else:
            with database.reading() as sql:
                chosen = members.named(sql, member)
            own = statements.statement_of(database, chosen, month, now)
            whole, text = own.month, spreadsheets.statement_csv(own, community, decimal_comma=decimal_comma)
        if output is None:
            sys.stdout.buffer.write(text.encode())
        else:
            check_output(output, database)
            # Without the byte-order mark, Excel misreads names with accents.
            output.write_bytes(text.encode("utf-8-sig"))
        typer.echo(state_of(database, whole, now), err=True)
