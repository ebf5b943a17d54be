"""The organiser's commands for members."""

import json
from datetime import UTC, datetime, time
from decimal import Decimal
from typing import Annotated

import typer
from rich.table import Column, Table

from solver_core.market import Limits
from solver_core.model.clock import on_day

from ...hub import organising
from ...hub.credentials import INVITATION_LASTS
from ...hub.database import Database, text
from ...hub.roster import roster
from ..errors import refuse
from ..options import AsJson, Text
from ..output import plain_console
from .common import DatabaseOption, Name, day_option, opened

STANDING = "per kWh, for intervals in which the home tells none."
Meters = Annotated[
    list[str] | None, typer.Option("--meter", metavar="ID", help="Add a meter, by its id in the operator's files.")
]
MostKw = Annotated[
    float | None,
    typer.Option(metavar="KW", help=f"The most that it can draw or feed in; {organising.USUAL_KW:g} at first."),
]
BuyLimit = Annotated[Text, typer.Option(metavar="PRICE", help=f"The most that it pays {STANDING}")]
SellLimit = Annotated[Text, typer.Option(metavar="PRICE", help=f"The least that it takes {STANDING}")]
Since = Annotated[Text, typer.Option(metavar="DATE", help="Its first day, if that is not when it was invited.")]


def invite(
    context: typer.Context,
    name: Name,
    again: Annotated[bool, typer.Option("--again", help="Give a present or past member a new code.")] = False,
    meters: Meters = None,
    most_kw: MostKw = None,
    buy_limit: BuyLimit = None,
    sell_limit: SellLimit = None,
    since: Since = None,
    as_json: AsJson = False,
    path: DatabaseOption = None,
) -> None:
    """Add a member, and print the code that its home joins with."""
    with opened(context, path) as database:
        details = organising.Details(meters or (), most_kw, _limits(buy_limit, sell_limit), _since(since, database))
        code = organising.invite(database, name, details, datetime.now(UTC), again=again)
    if as_json:
        typer.echo(json.dumps({"name": name.strip(), "code": code}))
    else:
        typer.echo(f"The code for {name.strip()} is {code}")
        typer.echo(f"It works once, within {INVITATION_LASTS.days} days. Send it along with the hub's address.")
        _repeat_limits(details, database)


def edit(
    context: typer.Context,
    name: Name,
    meters: Meters = None,
    dropped: Annotated[list[str] | None, typer.Option("--drop-meter", metavar="ID", help="Take a meter off.")] = None,
    most_kw: MostKw = None,
    buy_limit: BuyLimit = None,
    sell_limit: SellLimit = None,
    since: Since = None,
    path: DatabaseOption = None,
) -> None:
    """Change a member's meters, power, limit prices or first day."""
    with opened(context, path) as database:
        limits = _limits(buy_limit, sell_limit)
        details = organising.Details(meters or (), most_kw, limits, _since(since, database), dropped or ())
        if details == organising.Details():
            refuse("give what is to change: --meter, --drop-meter, --most-kw, --buy-limit and --sell-limit, or --since")
        organising.edit(database, name, details)
    typer.echo(f"{name.strip()} is changed. Final intervals follow when their files are imported again.")
    _repeat_limits(details, database)


def link(context: typer.Context, name: Name, path: DatabaseOption = None) -> None:
    """Print a link to a member's web page."""
    with opened(context, path) as database:
        key = organising.page_key(database, name, datetime.now(UTC))
    typer.echo(f"Add this to the hub's address: /?key={key}")


def remove(context: typer.Context, name: Name, path: DatabaseOption = None) -> None:
    """End a membership. Its past stays in the books."""
    with opened(context, path) as database:
        organising.remove(database, name, datetime.now(UTC))
    typer.echo(f"{name.strip()} is removed.")


def list_members(context: typer.Context, as_json: AsJson = False, path: DatabaseOption = None) -> None:
    """List the members."""
    with opened(context, path) as database:
        zone, listed = database.community.zone, roster(database, datetime.now(UTC))
    if as_json:
        rows = [
            {
                "name": each.member.name,
                "state": each.state,
                "meters": each.meters,
                "most_kw": each.member.most_kw,
                "buy_limit": text(each.member.limits.buy) if each.member.limits else None,
                "sell_limit": text(each.member.limits.sell) if each.member.limits else None,
                "since": each.member.since,
                "until": each.member.until,
                "last_reading_at": each.member.seen_at,
                "bids_kept": each.kept,
            }
            for each in listed
        ]
        typer.echo(json.dumps({"members": rows}, default=datetime.isoformat))
        return
    if not listed:
        typer.echo("There are no members yet. Add one with: peakless hub invite NAME")
        return
    columns = (
        Column(each, overflow="fold") for each in ("name", "state", "since", "last reading", "bids kept", "meters")
    )
    table = Table(*columns, box=None, pad_edge=False)
    for each in listed:
        member, kept = each.member, "" if each.kept is None else f"{each.kept:.0%}"
        seen = f"{member.seen_at.astimezone(zone):%Y-%m-%d %H:%M}" if member.seen_at else ""
        since = f"{member.since.astimezone(zone):%Y-%m-%d}"
        table.add_row(member.name, each.state, since, seen, kept, ", ".join(each.meters))
    plain_console().print(table)


def _repeat_limits(details: organising.Details, database: Database) -> None:
    """Say them with their unit, so that cents do not pass for euros."""
    if limits := details.limits:
        unit = f"{database.community.currency} per kWh"
        typer.echo(f"It pays up to {limits.buy:f} {unit}, and sells from {limits.sell:f} {unit}.")


def _limits(buy: Text, sell: Text) -> Limits | None:
    if buy is None and sell is None:
        return None
    if buy is None or sell is None:
        refuse("give --buy-limit and --sell-limit together")
    try:
        return Limits(Decimal(buy.replace(",", ".")), Decimal(sell.replace(",", ".")))
    except ArithmeticError:
        refuse(f"--buy-limit and --sell-limit: must be prices such as 0.12, not {buy!r} and {sell!r}")
    except ValueError as error:
        refuse(f"--buy-limit and --sell-limit: {error}")


def _since(typed: Text, database: Database) -> datetime | None:
    return None if typed is None else on_day(day_option("--since", typed), time(), database.community.zone)
