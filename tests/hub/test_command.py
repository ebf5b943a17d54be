"""Starting the hub, and the organiser's mistakes."""

import json
import socket
import sqlite3
import ssl
from contextlib import closing

import aiohttp
import pytest

from peakless.demo.neighbour import Neighbour
from peakless.hub.database import CommunityRecord, Database
from solver_core.market.messages import SOCKET_PATH, Welcome

from .certificate import self_signed
from .process import hub_process
from .rig import LIMITS, Wire, organise


@pytest.fixture
def path(tmp_path):
    Database.create(tmp_path / "hub.db", CommunityRecord()).close()
    organise(tmp_path / "hub.db", "invite", "Anna", "--meter", "AT001")
    return tmp_path / "hub.db"


async def test_one_command_serves_tls_on_loopback_alone_and_stops_in_good_order(tmp_path, socket_enabled):
    path, certificate = tmp_path / "hub.db", self_signed(tmp_path)
    trusting = aiohttp.TCPConnector(ssl=ssl.create_default_context(cafile=certificate))
    async with (
        aiohttp.ClientSession(connector=trusting) as session,
        hub_process(path, "--certificate", certificate, "--name", "Elm Road", "--currency", "chf") as (process, url),
    ):
        assert url.startswith("https://127.0.0.1:")
        assert "another hub is running" in organise(path, "--port", "0").stderr
        code = json.loads(organise(path, "invite", "Anna", "--json").stdout)["code"]
        joined = await Neighbour(LIMITS, float).join(session, url, code, "CHF")
        async with session.ws_connect(url + SOCKET_PATH, headers={"Authorization": f"Bearer {joined.token}"}) as line:
            assert (joined.community, (await Wire(line).next(Welcome)).currency) == ("Elm Road", "CHF")
            process.terminate()
            assert await Wire(line).goodbye() == aiohttp.WSCloseCode.GOING_AWAY
        assert await process.wait() == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--host", "hub.invalid"], "tokens would reach hub.invalid unencrypted"),
        (["--certificate", "missing.pem"], "missing.pem: does not exist"),
        (["--certificate", __file__], "needs a certificate and its key in PEM"),
        (["--interval", "20"], "--interval: must be 15, 30 or 60"),
        (["--interval", "60"], "are kept in 15 minutes, and that cannot change"),
        (["--currency", "€"], "--currency: must be a code such as EUR"),
        (["--time-zone", "Vienna"], "is not a time zone"),
        (["invite", " anna"], "there is a member Anna already; to give them a new code, add --again"),
        (["invite", "Ben", "--again"], "there is no member 'Ben'"),
        (["invite", "Ben", "--meter", "at 001"], "AT001 belongs to Anna"),
        (["invite", "a\nb"], "1 to 60 printable characters"),
        (["invite", "Ben", "--buy-limit", "0.1"], "give --buy-limit and --sell-limit together"),
        (["invite", "Ben", "--buy-limit", "nan", "--sell-limit", "0"], "a price must be within"),
        (["invite", "Ben", "--buy-limit", "12 ct", "--sell-limit", "0"], "must be prices such as 0.12"),
        (["invite", "Ben", "--most-kw", "nan"], "--most-kw: must be above 0"),
        (["invite", "Ben", "--since", "1.6.2026"], "--since: must be a date"),
        (["invite", "Total"], "the name of a statement's last row"),
        (["--name", "New", "members"], "--name: is for starting the hub"),
        (["edit", "Anna", "--drop-meter", "AT002"], "Anna has no meter AT002"),
        (["edit", "Anna", "--from", "2026-06-01"], "--from: needs --meter or --drop-meter"),
        (["remove", "Anna", "--from", "2026-06-01"], "--from: Anna is a member only since"),
        (["remove", "Anna", "--from", "31.5.2026"], "--from: must be a date"),
        (["remove", "Anna", "--from", "2099-01-01 25:00"], "or a time such as"),
        (["invite", "AT001"], "AT001 belongs to Anna, as a meter's id"),
        (["invite", "Ben", "--meter", "anna"], "anna belongs to Anna, as their name"),
        (["edit", "Anna"], "give what is to change"),
        (["remove", "x'; DROP TABLE members; --"], "there is no member"),
        (["statement", "June"], "must be written like 2027-01"),
        (["statement", "--output", "missing/june.csv"], "No such file or directory"),
        (["import", "missing.csv"], "missing.csv: cannot be read"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(path, arguments, cause):
    before, result = organise(path, "members", "--json").stdout, organise(path, *arguments)
    assert (result.exit_code, organise(path, "members", "--json").stdout) == (2, before)
    assert cause in result.stderr


def test_a_port_that_is_taken(path, socket_enabled):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "cannot listen on 127.0.0.1" in organise(path, "--port", taken.getsockname()[1]).stderr


def test_a_file_that_is_not_this_version_s_database_is_left_alone(path):
    assert "there is no hub here" in organise(path.with_name("other.db"), "members").stderr
    (text := path.with_name("notes.txt")).write_text("Dear diary, " * 20)
    assert "notes.txt: file is not a database" in organise(text).stderr
    assert text.read_text() == "Dear diary, " * 20
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA user_version = 99")
    assert "has format 99, and this version reads up to 3" in organise(path, "members").stderr


def test_a_new_hub_inherits_nothing_from_the_log_of_a_killed_one(path):
    log = path.with_name("hub.db-wal")
    with closing(Database(path)):
        organise(path, "invite", "Ben")
        left = log.read_bytes()
    path.unlink()
    log.write_bytes(left)
    Database.create(path, CommunityRecord()).close()
    assert json.loads(organise(path, "members", "--json").stdout) == {"members": []}
