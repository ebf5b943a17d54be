import json
from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core.community import messages as supply
from solver_core.community.charges import Charge
from solver_core.community.pooling import Group, GroupUse, Habits
from solver_core.market import AuctionSummary, Depth, LimitPrices, MemberShare, Offer, Position, messages, wire
from solver_core.market.auction import SellerMove

from .games import LADDER

NOON, LIMITS = datetime(2027, 6, 1, 12, tzinfo=UTC), LimitPrices.of(0.20, -0.05)
KINDS = (*supply.FROM_HUB, *supply.FROM_MEMBER)
RATES = supply.Rates(NOON, 30, (Decimal("-0.1"),), (Decimal(1),), (250,), is_billed=True)
SAMPLES = [
    messages.Welcome("x-1", "Müller", NOON, "EUR", 15, 7500),
    messages.Call(NOON),
    messages.Round(NOON, 3, Depth(LADDER, (0, 1, 2, 3, 4, 5), (9,) * 6)),
    messages.Result(NOON, AuctionSummary(price=Decimal("0.06"), supply_wh=9, regret=0.25), 5, 4),
    messages.Receipt((NOON,)),
    messages.Account(
        MemberShare(1, 2, Decimal("-1E-9"), Decimal("1E+3")), lines=(messages.Line(NOON, -4, 3, Decimal(0), None),)
    ),
    messages.Problem("no"),
    messages.Declaration(NOON, Position(LIMITS, 400)),
    messages.Answer(NOON, 2, SellerMove(Offer(1, 5), 0.0)),
    messages.Readings((messages.Reading(NOON, 5, None, LIMITS),)),
    messages.Pause(1, cannot_write=True),
    messages.Exclusions((messages.LeftOut("2027-05", 2976, 1, 2, 3, 4),)),
    supply.Prices((RATES,)),
    supply.Allocations((replace(RATES, payment=Decimal("4.5")),)),
    supply.Rounds((RATES,)),
    supply.Bill(Charge(5, 1, Decimal(2))),
    supply.Opening(NOON, 15, 92, 0.02),
    supply.Survey(1),
    supply.Needs(NOON, 0.5, (1,), (2,), (supply.Load(5, 0, 1, 5),)),
    supply.Shared(1, Habits((0.5,) * 24, (GroupUse(Group.CARS, (0.0,) * 24, (1.0,) * 24, 1.0, 2.0),))),
]
junk = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4) | st.sampled_from(["NaN", "1e999"]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=2), inner, max_size=2),
    max_leaves=3,
)


def test_each_message_comes_back_as_it_was_sent():
    assert {type(each) for each in SAMPLES} == set(KINDS)
    assert [wire.read(wire.write(each), KINDS) for each in SAMPLES] == SAMPLES


def test_a_welcome_of_the_first_release_is_still_read():
    fields = {"membership": "x-1", "member": "Müller", "invited_at": NOON.isoformat(), "currency": "EUR"}
    text = json.dumps({"type": "welcome", **fields, "interval_minutes": 15, "most_wh": 7500})
    assert wire.read(text, KINDS) == SAMPLES[0]


def test_the_longest_honest_messages_fit():
    limits, count = LimitPrices(Decimal("-99999.999999"), Decimal("-99999.999999")), messages.MOST_READINGS
    readings = messages.Readings((messages.Reading(NOON, 10**6, 10**6, limits),) * count)
    account = messages.Account(
        lines=(messages.Line(NOON, -(10**6), 10**6, Decimal("99999999.999999999"), limits),) * 97
    )
    days = ((each,) * 100 for each in (limits.buy, limits.buy, supply.MOST_WH))
    prices = supply.Prices((supply.Rates(NOON, 15, *days, is_billed=False),) * (supply.DAYS_AHEAD + 1))
    assert max(len(wire.write(each)) for each in (readings, account, prices)) < messages.MOST_MESSAGE_BYTES


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("400", "-1", "declaration.position.demand_wh: must be a whole number, 0 or more, not -1"),
        ("400", "true", "demand_wh: must be a whole number"),
        ("400", "1e400", "demand_wh: must be a whole number"),
        ('"0.200000"', "0.2", "limits.buy: must be a decimal in quotes"),
        ('"0.200000"', '"0.2000001"', "limits: a price must be within"),
        ("+00:00", "", "start: must be an ISO 8601 time with an offset"),
        ("false", "true", "either buys or sells"),
        ('"start"', '"begin"', "declaration.start: is required"),
        ("declaration", "result", '"result" is not known'),
        ("{", "[" * 30_000, "is not JSON"),
    ],
    ids=lambda text: text[:20],
)
def test_an_error_names_the_field_and_the_cause(old, new, cause):
    with pytest.raises(wire.WireError, match=cause):
        wire.read(wire.write(SAMPLES[7]).replace(old, new, 1), supply.FROM_MEMBER)


@settings(max_examples=400)
@given(st.sampled_from(SAMPLES), junk, st.data())
def test_a_damaged_message_is_refused_or_sound(sample, damage, data):
    place = whole = json.loads(wire.write(sample))
    while True:
        key = data.draw(st.sampled_from(list(place) if isinstance(place, dict) else range(len(place))))
        if not (isinstance(place[key], dict | list) and place[key] and data.draw(st.booleans())):
            break
        place = place[key]
    place[key] = damage
    try:
        message = wire.read(json.dumps(whole), KINDS)
    except wire.WireError:
        return
    assert wire.read(wire.write(message), KINDS) == message
