"""The organiser's commands for members."""

import json
from datetime import UTC, datetime
from decimal import Decimal
from typing import Annotated

import typer
from rich.table import Column, Table

from solver_core.market import LimitPrices

from ...hub import organising
from ...hub.credentials import INVITATION_LASTS
from ...hub.database import CommunityRecord, Database, money_text
from ...hub.meters import Assignment
from ...hub.roster import roster
from ..errors import refuse
from ..options import AsJson, Text
from ..output import plain_console
from .common import DatabaseOption, Name, opened, time_option
from .months import report_changed_months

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
        now, first = datetime.now(UTC), time_option("--since", since, database.community)
        details = organising.Details(meters or (), most_kw, _limits(buy_limit, sell_limit), first)
        code = organising.invite(database, name, details, now, again=again)
        if as_json:
            typer.echo(json.dumps({"name": name.strip(), "code": code}))
        else:
            typer.echo(f"The code for {name.strip()} is {code}")
            typer.echo(f"It works once, within {INVITATION_LASTS.days} days. Send it along with the hub's address.")
            _repeat_limits(details, database)
        report_changed_months(database, now)


def edit(
    context: typer.Context,
    name: Name,
    meters: Meters = None,
    dropped: Annotated[list[str] | None, typer.Option("--drop-meter", metavar="ID", help="Take a meter off.")] = None,
    most_kw: MostKw = None,
    buy_limit: BuyLimit = None,
    sell_limit: SellLimit = None,
    since: Since = None,
    meters_from: Annotated[
        Text, typer.Option("--from", metavar="DATE", help="When the meters come or go, if not for all of the time.")
    ] = None,
    stay: Annotated[bool, typer.Option("--stay", help="Take back a removal that is still to come.")] = False,
    path: DatabaseOption = None,
) -> None:
    """Change a member's meters, power, limit prices or first day."""
    if meters_from is not None and not (meters or dropped):
        refuse("--from: needs --meter or --drop-meter; a membership begins with --since, and ends with `hub remove`")
    with opened(context, path) as database:
        community, now = database.community, datetime.now(UTC)
        details = organising.Details(
            meters=meters or (),
            most_kw=most_kw,
            limits=_limits(buy_limit, sell_limit),
            since=time_option("--since", since, community),
            dropped_meters=dropped or (),
            meters_from=time_option("--from", meters_from, community),
            stays=stay,
        )
        if details == organising.Details():
            refuse("give what is to change: --meter, --drop-meter, --most-kw, --buy-limit and --sell-limit, or --since")
        organising.edit(database, name, details, now)
        typer.echo(f"{name.strip()} is changed.")
        if details.limits or ((meters or dropped) and meters_from is None):
            typer.echo("Final intervals follow when their files are imported again.")
        _repeat_limits(details, database)
        report_changed_months(database, now)


def link(context: typer.Context, name: Name, path: DatabaseOption = None) -> None:
    """Print a link to a member's web page."""
    with opened(context, path) as database:
        key = organising.page_key(database, name, datetime.now(UTC))
    typer.echo(f"Add this to the hub's address: /?key={key}")


def remove(
    context: typer.Context,
    name: Name,
    until: Annotated[
        Text,
        typer.Option("--from", metavar="DATE", help="Its first day as no member, past or to come; by default now."),
    ] = None,
    path: DatabaseOption = None,
) -> None:
    """End a membership, or correct its end. Its past stays in the books, and its meters are free from then on."""
    with opened(context, path) as database:
        community, now = database.community, datetime.now(UTC)
        end = organising.remove(database, name, now, time_option("--from", until, community))
        typer.echo(f"{name.strip()} is removed{f' from {community.local(end)} on' if end else ''}.")
        report_changed_months(database, now)


def list_members(context: typer.Context, as_json: AsJson = False, path: DatabaseOption = None) -> None:
    """List the members."""
    with opened(context, path) as database:
        community, now = database.community, datetime.now(UTC)
        listed = roster(database, now)
    if as_json:
        rows = [
            {
                "name": each.member.name,
                "state": each.state,
                "meters": [own.meter for own in each.meters if own.until is None or now < own.until],
                "meter_dates": [{"meter": own.meter, "since": own.since, "until": own.until} for own in each.meters],
                "most_kw": each.member.most_kw,
                "buy_limit": money_text(each.member.limits.buy) if each.member.limits else None,
                "sell_limit": money_text(each.member.limits.sell) if each.member.limits else None,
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
    headings = ("name", "state", "since", "until", "last reading", "bids kept", "meters")
    table = Table(*(Column(each, overflow="fold") for each in headings), box=None, pad_edge=False)
    for each in listed:
        member, kept = each.member, "" if each.kept is None else f"{each.kept:.0%}"
        seen = community.local(member.seen_at) if member.seen_at else ""
        since = f"{member.since.astimezone(community.zone):%Y-%m-%d}"
        until = _day(member.until, community) if member.until else ""
        meters = ", ".join(_with_dates(own, community) for own in each.meters)
        table.add_row(member.name, each.state, since, until, seen, kept, meters)
    plain_console().print(table)


def _with_dates(assignment: Assignment, community: CommunityRecord) -> str:
    bounds = {"from": assignment.since, "until": assignment.until}
    return " ".join([assignment.meter, *(f"{word} {_day(at, community)}" for word, at in bounds.items() if at)])


def _day(moment: datetime, community: CommunityRecord) -> str:
    return community.local(moment).removesuffix(" 00:00")


def _repeat_limits(details: organising.Details, database: Database) -> None:
    """Print the limit prices with their unit, so that the organiser notices cents that were typed for euros."""
    if limits := details.limits:
        unit = f"{database.community.currency} per kWh"
        typer.echo(f"It pays up to {limits.buy:f} {unit}, and sells from {limits.sell:f} {unit}.")


def _limits(buy: Text, sell: Text) -> LimitPrices | None:
    if buy is None and sell is None:
        return None
    if buy is None or sell is None:
        refuse("give --buy-limit and --sell-limit together")
    try:
        return LimitPrices(Decimal(buy.replace(",", ".")), Decimal(sell.replace(",", ".")))
    except ArithmeticError:
        refuse(f"--buy-limit and --sell-limit: must be prices such as 0.12, not {buy!r} and {sell!r}")
    except ValueError as error:
        refuse(f"--buy-limit and --sell-limit: {error}")
