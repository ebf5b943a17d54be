"""The hub's one file. The server and the organiser's commands may have it open at the same time."""

import re
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any, Self
from zoneinfo import ZoneInfo

from solver_core.market import LimitPrices, MemberShare, interval_start
from solver_core.market.settlement import INTERVAL_MINUTES
from solver_core.model import MINUTE, Span
from solver_core.model.clock import DAY, on_day

SCHEMA_SCRIPTS = {2: Path(__file__).with_name("schema.sql"), 3: Path(__file__).with_name("dates.sql")}
"""By the format that each leads to. The first makes the tables, and any change to them is a further migration."""
OLDEST_FORMAT, FORMAT = min(SCHEMA_SCRIPTS), max(SCHEMA_SCRIPTS)
APPLICATION_ID = 0x50_6B_6C_73
BUSY_SECONDS = 30
QUICK_TO_CHECK = 100_000_000
"""A file of more bytes takes seconds to search for damage, so only the server does that, when it starts."""
MONTH = re.compile(r"2[01][0-9]{2}-(0[1-9]|1[0-2])")


class HubError(Exception):
    """Something that the organiser asked for cannot be done. The message says why."""


@dataclass(frozen=True)
class CommunityRecord:
    """The community's settings. Only the name can change after the hub's first start."""

    name: str = "Energy community"
    currency: str = "EUR"
    interval: timedelta = 15 * MINUTE
    zone: ZoneInfo = ZoneInfo("UTC")  # noqa: RUF009 - it is immutable

    def month_of(self, moment: datetime) -> str:
        """Return the local month, such as 2027-01."""
        return f"{moment.astimezone(self.zone):%Y-%m}"

    def local(self, moment: datetime) -> str:
        """Return a time as the organiser reads and types it."""
        return f"{moment.astimezone(self.zone):%Y-%m-%d %H:%M}"

    def span_of(self, month: str) -> tuple[datetime, datetime]:
        """Return when a month begins and ends."""
        first = datetime.strptime(month, "%Y-%m").replace(tzinfo=self.zone)
        return first.astimezone(UTC), (first + timedelta(days=32)).replace(day=1).astimezone(UTC)

    def day_of(self, moment: datetime) -> date:
        """Return the local day on which the interval with a moment begins."""
        return interval_start(moment, self.interval).astimezone(self.zone).date()

    def span_of_days(self, first: date, count: int = 1) -> Span:
        """Return the time of the intervals that begin on some local days."""
        midnights = (on_day(each, time(), self.zone) for each in (first, first + count * DAY))
        return Span(*(interval_start(each + self.interval - MINUTE, self.interval) for each in midnights))


class Database:
    """One connection, for one thread at a time. A transaction that has returned is on the disk."""

    def __init__(self, path: Path, *, is_thorough: bool = False) -> None:
        if not path.is_file():
            raise HubError(f"{path}: there is no hub here; start one with `peakless hub`, or name it with --database")
        self.path = path
        self.id, self.community = _inspected(path, is_thorough=is_thorough)
        self._connection = sqlite3.connect(path, timeout=BUSY_SECONDS, isolation_level=None, check_same_thread=False)
        self._connection.row_factory = sqlite3.Row
        try:
            for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
                self._connection.execute(f"PRAGMA {pragma}")
            self._migrate()
        except BaseException:
            self.close()
            raise

    @classmethod
    def create(cls, path: Path, community: CommunityRecord) -> Self:
        """Create the file atomically, readable only by its owner."""
        draft = path.with_name(f"{path.name}.new")
        # SQLite would apply the log that a killed hub has left to any file of the same name.
        for suffix in (".new", ".new-journal", "-wal", "-shm"):
            path.with_name(path.name + suffix).unlink(missing_ok=True)
        draft.touch(0o600)
        with closing(sqlite3.connect(draft)) as connection, connection:
            connection.execute("BEGIN")
            connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            _bring_up_to_date(connection)
            settings = community.name, community.currency, community.interval // MINUTE, community.zone.key
            connection.execute("INSERT INTO community VALUES (?, ?, ?, ?, ?)", (secrets.token_hex(8), *settings))
        draft.replace(path)
        return cls(path)

    def _migrate(self) -> None:
        if _format_of(self._connection) < FORMAT:
            with self.writing() as sql:
                _bring_up_to_date(sql)

    def rename(self, name: str) -> None:
        """Give the community another name."""
        with self.writing() as sql:
            sql.execute("UPDATE community SET name = ?", (name,))
        self.community = replace(self.community, name=name)

    def close(self) -> None:
        """Close the connection."""
        self._connection.close()

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """Run the block as one write transaction."""
        self._connection.execute("BEGIN IMMEDIATE")
        with self._connection:
            yield self._connection

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """Run the block as one read transaction, so that its queries see the same state."""
        self._connection.execute("BEGIN")
        with self._connection:
            yield self._connection


def _inspected(path: Path, *, is_thorough: bool) -> tuple[str, CommunityRecord]:
    """Return a file's id and community, or raise. This only reads, so a file that is refused stays as it is."""
    advice = "nothing was changed, so restore a backup, or try SQLite's `.recover` on a copy"
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", timeout=BUSY_SECONDS, uri=True)) as sql:
            if sql.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
                raise HubError(f"{path}: is not a hub's database")
            if (found := _format_of(sql)) > FORMAT:
                raise HubError(f"{path}: has format {found}, and this version reads up to {FORMAT}; update Peakless")
            if found < OLDEST_FORMAT:
                raise HubError(
                    f"{path}: has format {found}, which no release of Peakless has written or can read; "
                    "nothing was changed, so move it away to start a new hub"
                )
            if is_thorough or found < FORMAT or path.stat().st_size <= QUICK_TO_CHECK:
                _check_whole(sql, found)
            query = "SELECT id, name, currency, interval_minutes, zone FROM community"
            if len(rows := sql.execute(query).fetchall()) != 1:
                raise ValueError(f"it describes {len(rows)} communities")
    except ValueError as error:
        raise HubError(f"{path}: is damaged ({error}); {advice}") from None
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorcode & 0xFF not in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_ERROR):
            raise
        raise HubError(f"{path}: is damaged ({error}); {advice}") from None
    ((key, name, currency, minutes, zone),) = rows
    if minutes not in INTERVAL_MINUTES:
        raise HubError(f"{path}: is damaged (its interval is {minutes!r} minutes); {advice}")
    try:
        return key, CommunityRecord(name, currency, minutes * MINUTE, ZoneInfo(zone))
    except (LookupError, OSError, TypeError, ValueError):
        raise HubError(f"{path}: its time zone, {zone!r}, is not known on this machine") from None


def _check_whole(sql: sqlite3.Connection, found: int) -> None:
    """Raise a ValueError unless every page can be read, and the tables of the file's format are there."""
    if (verdict := sql.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
        raise ValueError(verdict.splitlines()[-1])
    schema = "".join(script.read_text(encoding="utf-8") for number, script in SCHEMA_SCRIPTS.items() if number <= found)
    tables = {name for (name,) in sql.execute("SELECT name FROM sqlite_schema")}
    if lacking := set(re.findall(r"CREATE TABLE (\w+)", schema)) - tables:
        raise ValueError(f"it lacks the table {min(lacking)}")


def _format_of(sql: sqlite3.Connection) -> int:
    return int(sql.execute("PRAGMA user_version").fetchone()[0])


def _bring_up_to_date(sql: sqlite3.Connection) -> None:
    """Run the missing scripts one statement at a time, because `executescript` would commit the transaction."""
    found = _format_of(sql)
    for number, script in SCHEMA_SCRIPTS.items():
        if number > found:
            for statement in script.read_text(encoding="utf-8").split(";\n"):
                sql.execute(statement)
    sql.execute(f"PRAGMA user_version = {FORMAT}")


@contextmanager
def only_server(path: Path) -> Iterator[None]:
    """Keep a second server off a database. The lock ends with the process, however that ends."""
    with closing(sqlite3.connect(path.with_name(f"{path.name}.lock"), timeout=0, isolation_level=None)) as lock:
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            raise HubError(f"{path}: another hub is running on this database") from None
        yield


def seconds(moment: datetime) -> int:
    """Return a time as it is stored."""
    return int(moment.timestamp())


def moment_of(stored: int) -> datetime:
    """Return a stored time."""
    return datetime.fromtimestamp(stored, UTC)


def money_text(money: Decimal | None) -> str | None:
    """Return money as it is stored."""
    return None if money is None else f"{money.normalize() + 0:f}"


def money_of(stored: str | None) -> Decimal | None:
    """Return stored money."""
    return None if stored is None else Decimal(stored)


def limits_of(row: sqlite3.Row, prefix: str = "") -> LimitPrices | None:
    """Return the limits in a row of members or entries."""
    buy, sell = row[f"{prefix}buy_limit"], row[f"{prefix}sell_limit"]
    return None if buy is None else LimitPrices(Decimal(buy), Decimal(sell))


def limit_columns(limits: LimitPrices | None) -> tuple[str | None, str | None]:
    """Return limits as they are stored."""
    return (money_text(limits.buy), money_text(limits.sell)) if limits else (None, None)


def share_of(row: sqlite3.Row) -> MemberShare:
    """Return the share in a row of entries or totals."""
    return MemberShare(row["bought_wh"], row["sold_wh"], Decimal(row["amount"]), Decimal(row["gain"]))


def share_columns(share: MemberShare) -> tuple[Any, ...]:
    """Return a share as it is stored."""
    return share.bought_wh, share.sold_wh, money_text(share.amount), money_text(share.gain)
