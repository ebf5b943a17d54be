"""One member's figures go into what all share. Those that the hub takes must not spoil a round or the statistics."""

import json
from datetime import UTC

import pytest
from hypothesis import given

from peakless.hub.supply.pool import Pool
from solver_core.community.messages import FROM_MEMBER, Load, Needs, Opening, Shared
from solver_core.community.pricing import Statistics
from solver_core.community.rounds import RoundTerms, clear, user_of
from solver_core.market import wire
from tests.files.samples import START

from .damage import EDGES, as_json, damaged, examples, in_json, node_at, places, replaced
from .samples import HABITS, TERMS, plain

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

ROUND, OPENING = RoundTerms.from_dict(TERMS), Opening(START, 60, 3, 0.02)
NEEDS = Needs(START, 0.5, (100, 0, 100), (900, 900, 900), (Load(2000, 0, 3, 1500),))
SAMPLES = [plain(NEEDS), plain(Shared(1, HABITS))]


def check_member(data):
    """Return whether the hub would take a message."""
    try:
        message = wire.read(data, FROM_MEMBER)
        user = user_of(message, OPENING, "Eve", 10**6) if isinstance(message, Needs) else None
    except ValueError:
        return False
    if user:
        cleared = clear(ROUND, OPENING, {1: user_of(NEEDS, OPENING, "Anna", 10**6), 2: user}, UTC, is_billed=True)
        assert sum(cleared.allocations[1].threshold_wh) >= 2198
        return True
    if not (isinstance(message, Shared) and message.habits and message.habits.is_one_home):
        return False
    for others in (HABITS, message.habits):
        statistics = Pool(START, (message.habits + others + others).pooled()).statistics(3)
        assert Statistics.from_dict(json.loads(json.dumps(statistics.to_dict()))).homes == 3
    return True


@examples(100)
@given(damaged(in_json, *SAMPLES))
def test_a_damaged_message(data):
    check_member(data)


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda each: each["type"])
def test_each_figure_at_each_edge(sample):
    assert check_member(as_json(sample))
    for place in places(sample):
        for edge in EDGES:
            match node_at(sample, place):
                case [int() | float(), *rest]:
                    check_member(as_json(replaced(sample, place, [edge] * (len(rest) + 1))))
                case int() | float() if isinstance(place[-1], str):
                    check_member(as_json(replaced(sample, place, edge)))
