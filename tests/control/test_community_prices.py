"""Random tariffs laid over random contracts: each slot has the terms of whoever bills it."""

import random
from datetime import UTC, time

import pytest
from pytest import approx  # noqa: PT013

from solver_core import Method
from solver_core.accounting.rates import rates_at
from solver_core.control.context import ControlContext
from solver_core.control.devices.programme.programme import Programme
from solver_core.control.home_settings import HomeSettings
from solver_core.control.replanning import replan
from solver_core.control.scheduling.community_prices import CommunityPrices
from solver_core.model import HOUR
from solver_core.model.clock import SLOT

from .rig import MIDNIGHT, book_of

NOW = ControlContext(MIDNIGHT, UTC)
DRYER = Programme(name="Dryer", power_kw=2, duration=HOUR, finish_by=time(12))
ASKED = {"dryer": (DRYER, DRYER.requested(DRYER.initial(), None, NOW))}
STARTS = [MIDNIGHT + n * SLOT for n in range(48)]


@pytest.mark.parametrize("seed", range(10))
def test_a_run_is_placed_by_the_prices_that_are_followed_and_costs_those_that_are_billed(seed):
    rng = random.Random(seed)
    home = HomeSettings(fee_per_kwh=rng.uniform(0, 0.2), vat=rng.choice([0, 0.2]), method=Method.FAST)
    book = book_of([rng.uniform(0, 0.3) for _ in range(12)])
    own = [each.price for each in home.import_prices(book, len(STARTS), NOW)]
    billed, steering = {}, {}
    for hour in range(12):
        rng.choice([billed, steering, {}]).update(dict.fromkeys(STARTS[4 * hour : 4 * hour + 4], rng.uniform(0, 0.5)))
    paid = [billed.get(start, price) for start, price in zip(STARTS, own, strict=True)]
    followed = [steering.get(start, price) for start, price in zip(STARTS, paid, strict=True)]

    outlook = replan(home, ASKED, book, NOW, community_prices=CommunityPrices(billed, steering), wants_reasons=False)
    (run,) = outlook.schedules["dryer"].bookings
    first = STARTS.index(run.span.start)
    assert sum(followed[first : first + 4]) == approx(min(sum(followed[n : n + 4]) for n in range(45)), abs=0.01)
    assert run.cost == approx(sum(paid[first : first + 4]) / 2)
    assert [rates_at(outlook, start).import_price for start in STARTS] == approx(paid)
