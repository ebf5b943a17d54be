"""Databases that earlier versions have written open whole, and damaged ones are refused and left as they are."""

import json
import random
import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from decimal import Decimal

import pytest

from peakless.files.documents import read_tariff
from peakless.hub import database as module
from peakless.hub import members
from peakless.hub.credentials import SecretKind, hashed
from peakless.hub.database import FORMAT, OLDEST_FORMAT, CommunityRecord, Database
from peakless.hub.supply import allocations
from peakless.hub.supply.terms import terms_at
from tests.stored import FOLDER, restore_hub

from .rig import organise, rows_of


def rows_in(path, columns):
    """Return each table's rows, by the columns that it had before any migration."""
    with closing(sqlite3.connect(path)) as sql:
        return {table: set(sql.execute(f"SELECT {', '.join(names)} FROM {table}")) for table, names in columns.items()}


def columns_in(path):
    with closing(sqlite3.connect(path)) as sql:
        tables = [name for (name,) in sql.execute("SELECT name FROM sqlite_schema WHERE type = 'table'")]
        return {table: [row[1] for row in sql.execute(f"PRAGMA table_info({table})")] for table in tables}


def schema_of(path):
    with closing(sqlite3.connect(path)) as sql:
        return sorted(sql.execute("SELECT name FROM sqlite_schema")), [
            sql.execute(f"PRAGMA table_info({name})").fetchall()
            for (name,) in sorted(sql.execute("SELECT name FROM sqlite_schema WHERE type = 'table'"))
        ]


@pytest.mark.parametrize("number", range(OLDEST_FORMAT, FORMAT + 1))
def test_each_format_has_a_sample_that_keeps_its_rows_and_gets_the_schema_of_a_new_hub(tmp_path, number):
    columns = columns_in(path := restore_hub(number, tmp_path / "old.db"))
    before = rows_in(path, columns)
    Database(path).close()
    Database.create(tmp_path / "new.db", CommunityRecord()).close()
    assert (rows_in(path, columns), schema_of(path)) == (before, schema_of(tmp_path / "new.db"))


def test_format_2_keeps_an_open_invitation_and_takes_a_tariff(tmp_path):
    code, now = "X6MA-54G6-DYFT-SOBP", datetime(2027, 1, 12, tzinfo=UTC)
    with closing(sqlite3.connect(path := restore_hub(2, tmp_path / "hub.db"))) as sql, sql:
        row = hashed(SecretKind.INVITATION, code), int(now.timestamp()) + 60
        sql.execute("INSERT INTO secrets VALUES (?, 1, 'invitation', ?)", row)
    assert organise(path, "publish-tariff", FOLDER / "tariff-1.json", "--steer").exit_code == 0
    with closing(Database(path)) as database:
        assert members.join(database, code, now).token
        assert (database.community.name, database.community.zone.key) == ("Elm Road", "Europe/Berlin")
        assert terms_at(database, datetime(2100, 1, 1, tzinfo=UTC)).tariff == read_tariff(FOLDER / "tariff-1.json")


def test_format_2_keeps_its_books_its_terms_and_its_round(tmp_path):
    path = restore_hub(2, tmp_path / "hub.db")
    assert rows_of(organise(path, "statement", "2027-01").stdout)["Us"]["gain"] == Decimal("0.15")
    with closing(Database(path)) as database:
        (held,) = allocations.latest(database, 5)
        terms = terms_at(database, held.start)
    assert (held.homes, held.kwh, held.payments) == (1, 36.742, Decimal("8.3329"))
    assert (set(terms.tariff.price), terms.rounds.excess_surcharge, terms.is_billed) == ({0.3}, 0.1, False)


def test_format_2_has_a_month_reopened_that_stayed_final_when_a_member_was_added(tmp_path):
    with closing(sqlite3.connect(path := restore_hub(2, tmp_path / "hub.db"))) as sql, sql:
        sql.execute("UPDATE entries SET operator_import_wh = home_import_wh, operator_export_wh = home_export_wh")
        sql.execute("UPDATE intervals SET is_final = 1, is_stale = 0")
        # Only the third interval has data for everyone, and Anna and Ben were away in the first.
        sql.execute("UPDATE members SET absences = '[[1799661600, 1799662500]]' WHERE name != 'Us'")
    with closing(Database(path)) as database, database.reading() as sql:
        assert [is_final for (is_final,) in sql.execute("SELECT is_final FROM intervals")] == [1, 0, 1, 0]


def test_a_meter_of_format_2_can_be_passed_on(tmp_path):
    with closing(sqlite3.connect(path := restore_hub(2, tmp_path / "hub.db"))) as sql, sql:
        sql.execute("INSERT INTO meters VALUES ('at001', 'AT001', 1)")
    listed = json.loads(organise(path, "members", "--json").stdout)["members"]
    (holder,) = [each["name"] for each in listed if each["meters"] == ["AT001"]]
    newcomer = "invite", "Newcomer", "--meter", "AT001", "--since", "2027-07-01"
    assert f"AT001 belongs to {holder}" in organise(path, *newcomer).stderr
    assert organise(path, "remove", holder, "--from", "2027-07-01").exit_code == 0
    assert organise(path, *newcomer).exit_code == 0


def test_format_3_keeps_its_dates_its_substitutes_and_a_code_whose_token_is_unused(tmp_path):
    path = restore_hub(3, tmp_path / "hub.db")
    result = organise(path, "statement", "2027-01", "--member", "Anna")
    assert "counted as 0" in rows_of(result.stdout)["2027-01-11T11:15:00+01:00"]["remark"]
    assert "meters or dates have changed" in result.stderr
    anna = json.loads(organise(path, "members", "--json").stdout)["members"][0]
    assert anna["meter_dates"][1] == {"meter": "AT004", "since": "2027-01-11T10:45:00+00:00", "until": None}
    with closing(Database(path)) as database:
        assert members.join(database, "4ZFF-YDIR-4F5F-VNUA", datetime(2027, 1, 12, tzinfo=UTC))


def overwritten(table, fill):
    def damage(path):
        with closing(sqlite3.connect(path)) as sql:
            (page,) = sql.execute("SELECT rootpage FROM sqlite_schema WHERE name = ?", (table,)).fetchone()
            (size,) = sql.execute("PRAGMA page_size").fetchone()
        with path.open("r+b") as file:
            file.seek((page - 1) * size)
            file.write(fill(size))

    return damage


def changed(statement):
    def damage(path):
        with closing(sqlite3.connect(path)) as sql, sql:
            sql.execute(statement)

    return damage


DAMAGE = {
    "truncated": (lambda path: path.write_bytes(path.read_bytes()[:20_000]), "is damaged"),
    "empty": (lambda path: path.write_bytes(b""), "is not a hub's database"),
    "filled with NUL": (lambda path: path.write_bytes(bytes(path.stat().st_size)), "is not a database"),
    "a page of NUL": (overwritten("entries", bytes), "is damaged"),
    "a page of noise": (overwritten("totals", random.Random(1).randbytes), "is damaged"),
    "never released": (changed("PRAGMA user_version = 1"), "has format 1, which no release of Peakless has written"),
    "no community": (changed("DELETE FROM community"), "is damaged (it describes 0 communities)"),
    "no table": (changed("DROP TABLE totals"), "is damaged (it lacks the table totals)"),
    "no interval": (changed("UPDATE community SET interval_minutes = 0"), "is damaged (its interval"),
    "no zone": (changed("UPDATE community SET zone = 'Mars'"), "its time zone, 'Mars', is not known"),
}


@pytest.mark.parametrize("number", [OLDEST_FORMAT, FORMAT])
@pytest.mark.parametrize("name", DAMAGE)
def test_a_damaged_database_is_refused_and_left_as_it_is(tmp_path, number, name):
    damage, message = DAMAGE[name]
    damage(path := restore_hub(number, tmp_path / "hub.db"))
    before = path.read_bytes()
    for command in (("invite", "Eva"), ("--port", 0)):
        result = organise(path, *command)
        assert (result.exit_code, message in result.stderr) == (2, True), result.stderr
    assert path.read_bytes() == before


def test_a_large_file_is_searched_for_damage_only_by_the_server(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "QUICK_TO_CHECK", 0)
    overwritten("auctions", bytes)(path := restore_hub(FORMAT, tmp_path / "hub.db"))
    assert json.loads(organise(path, "members", "--json").stdout)["members"]
    assert "is damaged" in organise(path, "--port", 0).stderr
