"""Whatever a hub sends, a home either refuses it or can go on to plan, to answer and to learn."""

import json
from datetime import UTC, datetime
from decimal import Decimal

import pytest
from hypothesis import given

from solver_core import Scenario, plan
from solver_core.community.messages import FROM_HUB, FROM_MEMBER
from solver_core.community.supply import Supply
from solver_core.control.community.trading import Trading
from solver_core.control.home_settings import HomeSettings
from solver_core.market import LimitPrices, Stance, wire
from solver_core.market.messages import Line
from solver_core.market.trader import Membership, Trader
from solver_core.model import MINUTE
from solver_core.model.clock import DAY, slot_start

from .damage import AGAIN, NO_NUMBERS, as_json, damaged, examples, in_json, node_at, places, replaced
from .samples import BATTERY, from_hub

START = datetime(2027, 6, 1, 12, tzinfo=UTC)
SAMPLES = from_hub(START)
LIMITS, TRADING = LimitPrices.of(0.2, 0.05), Trading(home=HomeSettings(), zone=UTC)
HOME = Scenario.from_dict(
    {"start": START.isoformat(), "slot_minutes": 15, "import_price": [0.2] * 4, "export_price": 0.05}
    | {"base_load_kw": [1, -1, 1, -1], "batteries": [BATTERY]}
)


def stance_in(span):
    return Stance.of_balance(LIMITS, -600) if abs(span.start - START) < DAY else None


def check_home(data):
    try:
        message = wire.read(data, FROM_HUB)
    except wire.WireError as error:
        cause = str(error)
        assert cause.isprintable(), ascii(cause)
        return False
    assert wire.read(wire.write(message), FROM_HUB) == message
    trader = Trader(Membership(), stance_in)
    for each in SAMPLES[:2]:
        trader.receive(wire.read(json.dumps(each), FROM_HUB))
    trader.count(START - MINUTE, 1.0, LIMITS)
    if reply := trader.receive(message):
        assert wire.read(wire.write(reply), FROM_MEMBER) == reply

    learnt = trader.state.expectation
    for start in (each.at for each in (*learnt.buying.values(), *learnt.selling.values())):
        assert start == slot_start(start), "or what is stored would grow with each message"
        line = Line(datetime.combine(START + 8 * DAY, start.timetz()), 300, 300, Decimal("0.01"), LIMITS)
        assert learnt.with_line(line) != learnt, "it goes on learning"
    if (scenario := TRADING.with_market(HOME, learnt)) != HOME:
        plan(Scenario.from_dict(scenario.to_dict()), "fast")
    supply = Supply().received(message).taking_part(START)
    assert all(abs(each.price) <= 10**5 for each in supply.quotes())
    assert all(each.surcharge >= 0 for each in supply.blocks(follows_tariff=True).followed([]).values())
    return True


@examples(200)
@given(damaged(in_json, *SAMPLES))
def test_a_damaged_message(data):
    check_home(data)


def test_the_largest_and_the_latest_in_each_field():
    assert all(check_home(as_json(each)) for each in SAMPLES)
    for sample in SAMPLES:
        for place in places(sample):
            for value in (10**15, "9" * 18, "-" + "9" * 18, "2199-06-01T12:00Z", "2027-06-01T12:00:00.5Z"):
                check_home(as_json(replaced(sample, place, value)))


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda each: each["type"])
def test_what_is_no_number_or_is_given_twice_is_refused_by_its_field(sample):
    for place in (each for each in places(sample) if each and type(node_at(sample, each)) in (int, float)):
        field = [key for key in place if isinstance(key, str)][-1]
        twice = (
            [replaced(sample, place[:-1], {**node_at(sample, place[:-1]), field + AGAIN: 1})]
            if place[-1] == field
            else []
        )
        for message in [*(replaced(sample, place, junk) for junk in NO_NUMBERS), *twice]:
            with pytest.raises(wire.WireError, match=rf"{field}(\[\d+\])?: "):
                wire.read(as_json(message), FROM_HUB)
