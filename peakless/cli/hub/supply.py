"""The organiser's commands for its tariff and the day-ahead rounds."""

import json
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from solver_core.community.pooling import FEWEST_HOMES, Group
from solver_core.community.tariff import at_clock
from solver_core.model import Series, Span
from solver_core.model.clock import DAY, SLOT

from ...files.documents import read_round_terms, read_tariff
from ...hub import members
from ...hub.database import CommunityRecord, Database
from ...hub.organising import USUAL_KW
from ...hub.supply import allocations, pool
from ...hub.supply.terms import Terms, TermsPeriod, change
from ..errors import refuse
from ..options import Text
from ..output import number_table, plain_console
from .common import DatabaseOption, check_output, day_option, opened

ROUNDS_SHOWN = 7

Billed = Annotated[
    bool | None,
    typer.Option(
        "--bill/--steer",
        help="Whether you supply the members and bill them, or they keep their retailers and are only steered.",
        show_default=False,
    ),
]
Since = Annotated[
    Text,
    typer.Option("--from", metavar="DATE|now", help="By default now or, while members are billed, the next midnight."),
]


def publish_tariff(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="TARIFF.json", help="As `peakless community design-tariff` writes.")],
    billed: Billed = None,
    since: Since = None,
    path: DatabaseOption = None,
) -> None:
    """Publish a tariff, which members can choose as their price source."""
    with opened(context, path) as database:
        _change(database, billed, since, tariff=read_tariff(file))


def withdraw_tariff(
    context: typer.Context, billed: Billed = None, since: Since = None, path: DatabaseOption = None
) -> None:
    """End the tariff."""
    with opened(context, path) as database:
        _change(database, billed, since, tariff=None)


def start_rounds(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="TERMS.json", help="Your cost of supply, and the surcharge.")],
    billed: Billed = None,
    since: Since = None,
    path: DatabaseOption = None,
) -> None:
    """Allocate each day's power in a round on the day before, or change the terms for that."""
    with opened(context, path) as database:
        _change(database, billed, since, rounds=read_round_terms(file))


def stop_rounds(
    context: typer.Context, billed: Billed = None, since: Since = None, path: DatabaseOption = None
) -> None:
    """Hold no more rounds. A day that has been allocated stays so."""
    with opened(context, path) as database:
        _change(database, billed, since, rounds=None)


def show_terms(context: typer.Context, billed: Billed = None, since: Since = None, path: DatabaseOption = None) -> None:
    """Show the tariff, the rounds and whether they are billed, or change the last."""
    with opened(context, path) as database:
        if billed is not None:
            _change(database, billed, since)
        elif since is not None:
            refuse("--from: needs --bill or --steer")
        else:
            _print_terms(database, datetime.now(UTC))
            _print_rounds(database)


def statistics(
    context: typer.Context,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a file, and print nothing.")] = None,
    path: DatabaseOption = None,
) -> None:
    """Print the members' pooled statistics, for `peakless community design-tariff`."""
    with opened(context, path) as database:
        if (found := pool.pool_of(database)) is None:
            refuse(
                f"there are no statistics: at least {FEWEST_HOMES} members have to share theirs, in the settings of "
                "their community, and the running hub then asks them within a quarter of an hour"
            )
        with database.reading() as sql:
            homes = sum(1 for each in members.everyone(sql).values() if not each.has_left(datetime.now(UTC)))
        result = found.statistics(max(homes, 1))
        text = json.dumps(result.to_dict())
        if output is None:
            typer.echo(text)
        else:
            check_output(output, database)
            output.write_text(f"{text}\n", encoding="utf-8")
        at = found.at.astimezone(database.community.zone)
    typer.echo(f"Pooled from {found.habits.homes} homes on {at:%Y-%m-%d %H:%M}, for {homes} members.", err=True)
    if lacking := [each.value for each in Group if each.value not in {each.name for each in result.appliances}]:
        typer.echo(f"Left out, as fewer than {FEWEST_HOMES} of them have any: {', '.join(lacking)}.", err=True)


def _change(database: Database, billed: bool | None, typed: Text, **values: object) -> None:
    community, now = database.community, datetime.now(UTC)
    with database.reading() as sql:
        if billed is None and not TermsPeriod(sql, community, now).changes and any(values.values()):
            refuse(
                "say who supplies the members: --bill if you buy for all behind one connection and bill them, "
                "or --steer if they keep their own retailers"
            )
    since = None
    if typed is not None and typed.strip().lower() == "now":
        since = now
    elif typed is not None:
        if (day := day_option("--from", typed)) <= community.day_of(now):
            refuse(f"--from: terms cannot reach into the past, and {day} has begun; give a later day, or `now`")
        since = community.span_of_days(day).start
    change(database, values if billed is None else values | {"is_billed": billed}, since, now)
    _print_terms(database, now)


def _print_terms(database: Database, now: datetime) -> None:
    community = database.community
    with database.reading() as sql:
        changes = TermsPeriod(sql, community, now).changes
    for since, terms in changes.items():
        typer.echo(f"{'From' if since > now else 'Since'} {since.astimezone(community.zone):%Y-%m-%d %H:%M}:")
        typer.echo("\n".join(f"  {line}" for line in _described(terms, community)))
    if not changes:
        typer.echo("There is no tariff, and there are no rounds.")


def _described(terms: Terms, community: CommunityRecord) -> list[str]:
    """Describe the terms. Prices have their unit, so that the organiser notices cents that were typed for euros."""
    unit, lines = f"{community.currency} per kWh", ["No tariff.", "No rounds."]
    if tariff := terms.tariff:
        lines[0] = f"Tariff: {_range(tariff.price)} {unit}"
        has_block = tariff.block_price != tariff.price
        lines[0] += f", and {_range(tariff.block_price)} above {_range(tariff.threshold_kw)} kW." if has_block else "."
    if rounds := terms.rounds:
        lines[1] = (
            f"A round at {rounds.held_at:%H:%M} for the next day: from {_range(rounds.b)} {unit}, "
            f"and {rounds.excess_surcharge:g} on top of the round's price beyond an allocation."
        )
        if terms.is_billed and (kw := rounds.truthful_up_to_kw) < USUAL_KW:
            lines.append(f"It could pay to leave a load of over {kw:.3g} kW undeclared; a higher surcharge ends that.")
    if terms.is_billed and (clock := _first_dearer_round(terms)):
        lines.append(f"At {clock:%H:%M} a round starts above the tariff, so taking part can cost a member more.")
    if terms.is_billed:
        lines.append("You supply the members, and their statements bill this.")
    elif terms.tariff or terms.rounds:
        lines.append("This only steers: the members keep their own retailers, and nothing is billed.")
    return lines


def _first_dearer_round(terms: Terms) -> datetime | None:
    """Return the first time of day at which a round's lowest possible price is above the tariff's."""
    if terms.tariff is None or terms.rounds is None:
        return None
    midnight = datetime(2000, 1, 1, tzinfo=UTC)
    for clock in Span(midnight, midnight + DAY).starts(SLOT):
        if at_clock(terms.rounds.b, clock) > at_clock(terms.tariff.price, clock):
            return clock
    return None


def _range(values: Series) -> str:
    return " to ".join(f"{each:g}" for each in sorted({min(values), max(values)}))


def _print_rounds(database: Database) -> None:
    if not (held := allocations.latest(database, ROUNDS_SHOWN)):
        return
    headings = ("homes", "kWh", "peak kW", "payments", "your cost", "difference")
    table = number_table("round for", *headings)
    table.add_column()
    for each in held:
        figures = (f"{n:z.2f}" for n in (each.kwh, each.peak_kw, each.payments, each.cost, each.payments - each.cost))
        day = database.community.day_of(each.start).isoformat()
        table.add_row(day, str(each.homes), *figures, "billed" if each.is_billed else "not billed")
    plain_console().print("", table)
