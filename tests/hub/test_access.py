"""Invitations, tokens, and the limits on what a member may send."""

import json

import aiohttp
import pytest

from peakless.hub import api, organising, peer
from peakless.hub.credentials import INVITATION_LASTS, LAST_READING
from solver_core.market import wire
from solver_core.market.messages import JOIN_PATH, MOST_MESSAGE_BYTES, Goodbye, Join, Problem, Readings, Welcome
from solver_core.model import HOUR, MINUTE

from .rig import NOON, organise, until


async def join(rig, code, currency="EUR"):
    async with rig.session.post(rig.url + JOIN_PATH, data=wire.write(Join(code, currency))) as answer:
        return await answer.json()


async def is_refused(rig, token, status=401):
    with pytest.raises(aiohttp.WSServerHandshakeError) as refusal:
        await rig.connect(token)
    return refusal.value.status == status


async def test_an_invitation_works_once_however_it_is_typed_and_no_secret_is_stored(rig):
    code = rig.invite("Anna")
    assert (await join(rig, code, "CHF")) == {"error": "other_currency", "detail": "EUR"}
    joined = await join(rig, f" {code.lower().replace('-', ' ').replace('o', '0')} ")
    assert (await (await rig.connect(joined["token"])).next(Welcome)).member == "Anna"
    assert (await join(rig, code))["error"] == "bad_code"

    stored = b"".join(path.read_bytes() for path in rig.path.parent.iterdir())
    assert b"Anna" in stored
    assert not [
        each for each in (code, code.replace("-", ""), joined["token"], joined["page_key"]) if each.encode() in stored
    ]
    assert rig.path.stat().st_mode & 0o077 == 0


async def test_a_code_outlasts_an_answer_that_never_arrived_and_ends_when_its_token_is_used(rig):
    code = rig.invite("Anna")
    lost, joined = await join(rig, code), await join(rig, code)
    assert await is_refused(rig, lost["token"])
    await (await rig.connect(joined["token"])).next(Welcome)
    assert (await join(rig, code))["error"] == "bad_code"


async def test_the_old_token_does_not_use_up_a_new_code(rig):
    await rig.member("Anna")
    code = rig.invite("Anna", again=True)
    await (await rig.connect(rig.joined["Anna"].token)).next(Welcome)
    assert "token" in await join(rig, code)


async def test_a_member_that_is_set_to_leave_stays_until_then_and_reports_its_last_interval(rig):
    await rig.member("Anna")
    organising.remove(rig.database, "Anna", rig.now, end := NOON + HOUR)
    anna = await rig.connect(rig.joined["Anna"].token)
    welcome = await anna.next(Welcome)
    assert (welcome.community, welcome.since, welcome.until) == ("Sunny <Street>", NOON, end)
    rig.now = end + MINUTE
    await rig.exchange.check_members()
    await anna.report(end - 15 * MINUTE, 400)
    assert float(rig.statement("--member", "Anna")["2026-06-14T14:45:00+02:00"]["import_kwh"]) == 0.4
    rig.now = end + LAST_READING
    await rig.exchange.check_members()
    assert await anna.goodbye() == Goodbye.REVOKED
    rig.invite("Anna", again=True)
    assert await is_refused(rig, rig.joined["Anna"].token), "a return does not revive the token"


async def test_an_invitation_expires_and_one_secret_is_no_good_as_another(rig):
    code, line = rig.invite("Anna"), await rig.member("Ben")
    for secret in (code, rig.joined["Ben"].page_key, "", "ü"):
        assert await is_refused(rig, secret)
    assert (await join(rig, rig.joined["Ben"].token))["error"] == "bad_code"
    rig.now += INVITATION_LASTS
    assert (await join(rig, code))["error"] == "bad_code"
    assert not line.socket.closed


async def test_guessing_is_slowed_down(rig):
    errors = [(await join(rig, f"guess {n}"))["error"] for n in range(api.WRONG_CODES_AT_ONCE + 3)]
    assert (errors[0], errors[-1]) == ("bad_code", "too_many_tries")


async def test_a_new_code_ends_the_old_token_only_when_it_is_used(rig):
    old = await rig.member("Anna")
    code = rig.invite("anna", again=True)
    await rig.exchange.check_members()
    rig.now += HOUR
    assert (await old.report(NOON, 5)).starts == (NOON,)
    await join(rig, code)
    await rig.exchange.check_members()
    assert await old.goodbye() == Goodbye.REVOKED


async def test_a_removed_member_is_cut_off_but_keeps_its_past(rig):
    anna, ben = await rig.member("Anna"), await rig.member("Ben")
    rig.now += 2 * HOUR
    await anna.report(NOON, -400)
    await ben.report(NOON, 400)
    await ben.report(NOON + HOUR, 400)
    rig.organise("remove", "anna")
    await anna.report(NOON + HOUR, -400)
    await rig.exchange.check_members()
    assert await anna.goodbye() == Goodbye.REVOKED
    assert await is_refused(rig, rig.joined["Anna"].token)
    assert float(rig.statement()["Anna"]["sold_kwh"]) == 0.4
    assert [each["state"] for each in json.loads(rig.organise("members", "--json"))["members"]] == ["removed", "joined"]


async def test_a_member_acts_only_as_itself(rig):
    anna, _ = await rig.member("Anna"), await rig.member("Ben")
    rig.now += HOUR
    reading = {"start": NOON.isoformat(), "import_wh": 900, "export_wh": 0, "limits": None, "member": 2}
    await anna.send(json.dumps({"type": "readings", "member": "Ben", "readings": [reading]}))
    await anna.report(NOON, 1)
    assert float(rig.statement("--member", "Anna")["2026-06-14T14:00:00+02:00"]["import_kwh"]) == 0.9
    assert list(rig.statement("--member", "Ben")) == ["rounding", "total"]


async def test_a_second_connection_replaces_the_first(rig):
    first = await rig.member("Anna")
    second = await rig.connect(rig.joined["Anna"].token)
    assert await first.goodbye() == Goodbye.REPLACED
    rig.now += HOUR
    assert ((await second.report(NOON, 5)).starts, len(rig.exchange.peers)) == ((NOON,), 1)


@pytest.mark.parametrize("expected_lingering_timers", [True])  # aiohttp sets one for data that follows a close.
async def test_nonsense_is_answered_and_too_much_of_anything_ends_the_connection(rig):
    anna, ben = await rig.member("Anna"), await rig.member("Ben")
    await anna.send("hello")
    assert (await anna.next(Problem)).cause == "the message is not JSON"
    await anna.send(" " * (MOST_MESSAGE_BYTES + 1))
    assert await anna.goodbye() == aiohttp.WSCloseCode.MESSAGE_TOO_BIG

    for _ in range(2 * api.MESSAGES_AT_ONCE):
        await ben.send(Readings(()))
    assert await ben.goodbye() == Goodbye.TOO_FAST
    assert await is_refused(rig, rig.joined["Ben"].token, 429)
    async with rig.session.post(rig.url + JOIN_PATH, data=" " * 2 * MOST_MESSAGE_BYTES) as answer:
        assert answer.status == 413


async def test_a_member_that_does_not_read_is_dropped(rig, monkeypatch):
    monkeypatch.setattr(peer, "CLOSE_SECONDS", 0.05)
    await rig.member("Anna")
    (connection,) = rig.exchange.peers.values()

    def is_dropped():
        for _ in range(peer.MOST_QUEUED // 2):
            connection.send(" " * 30_000)
        return not rig.exchange.peers

    await until(is_dropped)
    assert connection.is_closing


async def test_the_members_are_limited(rig, monkeypatch):
    monkeypatch.setattr(organising, "MOST_MEMBERS", 1)
    rig.organise("invite", "Anna")
    assert "at most 1 members" in organise(rig.path, "invite", "Ben").stderr
    rig.organise("remove", "Anna")
    rig.organise("invite", "Ben")
    assert [each["name"] for each in json.loads(rig.organise("members", "--json"))["members"]] == ["Ben"]
