"""How the organiser's commands say whether a month is final, and what they have changed in one."""

from collections.abc import Mapping, Sequence
from datetime import datetime

import typer

from solver_core.model import Span

from ...hub import finality, members, settling, statements
from ...hub.database import Database
from ...hub.finality import Outdated
from ..errors import printable

MOST_NAMED = 10
OUTDATED = {
    Outdated.IMPORT: "an import of new data for it has not finished; run that import again",
    Outdated.METERS: "meters or dates have changed since it was imported; import its files again",
    Outdated.DIRECTION: "a member's import or export is missing; import its file, or the others with --complete",
}


def state_of(database: Database, month: statements.Month, now: datetime) -> str:
    """Say whether a month is final, and if not, why."""
    name, community = month.name, database.community
    span = Span(*community.span_of(name))
    if month.is_final:
        return f"{name} is final."
    with database.reading() as sql:
        everyone = members.everyone(sql)
        if causes := finality.outdated_within(sql, everyone, span):
            return f"{name} is provisional: {OUTDATED[min(causes)]}."
        if now < span.end:
            return f"{name} is provisional, since it is not over."
        if not month.unconfirmed:
            return f"The community had no members in {name}."
        first = month.unconfirmed[0]
        names = [each.name for each in finality.unconfirmed(finality.entries_at(sql, first), everyone, first)]
    return (
        f"{name} is provisional: the operator's data is missing for {intervals(len(month.unconfirmed))}, "
        f"first at {community.local(first)} for {listed(names)}."
    )


def report_changed_months(database: Database, now: datetime) -> None:
    """Settle what a command has reopened, and name the past months whose statements may be out of date."""
    community = database.community
    months = {community.month_of(start) for start in settling.stale_intervals(database, now)}
    settling.settle_stale(database, now)
    for month in sorted(months - {community.month_of(now)}):
        state = state_of(database, statements.month_of(database, month, now), now)
        typer.echo(f"{month} is settled anew, so statements that you have sent may be out of date. {state}", err=True)


def intervals(count: int) -> str:
    """Return a number of intervals in words."""
    return "1 interval" if count == 1 else f"{count:,} intervals"


def counted(counts: Mapping[str, int]) -> list[str]:
    """Return names with their intervals, the most first."""
    return [f"{name} ({intervals(counts[name])})" for name in sorted(counts, key=counts.__getitem__, reverse=True)]


def listed(names: Sequence[str], most: int = MOST_NAMED) -> str:
    """Return the first names, and how many more there are."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return printable(", ".join(names[:most])) + more
