from dataclasses import replace
from itertools import pairwise

import pytest
from pytest import approx  # noqa: PT013

from solver_core.model import HOUR, Span
from solver_core.model.clock import DAY, SLOT
from solver_core.simulation import HistoryError, RecordedHistory, Setup, Strategy, parts_of, run
from solver_core.simulation.knowledge import Knowledge
from solver_core.simulation.manager import Manager

from .homes import BATTERY, CAR, MONDAY, WASHER, history_of, part_of, setup_of

HISTORY = history_of(3)
ALL = {"battery": BATTERY, "car": CAR, "appliances": [WASHER]}


def changed_from(when, series, factor):
    return {slot: value * factor if slot >= when else value for slot, value in series.items()}


def test_a_home_without_devices_has_the_bill_that_one_works_out_by_hand():
    net_kwh = {slot: (kw - HISTORY.pv_kw[slot]) / 4 for slot, kw in HISTORY.load_kw.items() if slot < MONDAY + DAY}
    bill = sum(kwh * (HISTORY.prices[slot] + 0.1 if kwh > 0 else 0.05) for slot, kwh in net_kwh.items())
    assert [run(part_of(HISTORY, 1), control).bill for control in Strategy] == approx([bill] * 4, abs=1e-4)


@pytest.mark.parametrize("devices", [{"car": CAR}, {"appliances": [WASHER]}, ALL], ids=["car", "washer", "all"])
def test_peakless_comes_between_no_control_and_foresight_and_misses_nothing(devices):
    part = part_of(HISTORY, 2, **devices)
    none, peakless, foresight = (run(part, each) for each in (Strategy.NONE, Strategy.PEAKLESS, Strategy.FORESIGHT))
    assert foresight.bill - 0.02 <= peakless.bill < none.bill - 0.7 * (none.bill - foresight.bill)
    assert peakless.deadlines > 0 == peakless.missed_deadlines == foresight.missed_deadlines
    if "battery" not in devices:
        used_kwh = [each.import_kwh - each.export_kwh for each in (none, peakless, foresight)]
        assert used_kwh == approx([used_kwh[0]] * 3, abs=0.5)


def test_letting_devices_rest_spares_plans_and_changes_no_cost(monkeypatch):
    part, plans, plan = part_of(HISTORY, 1.5, car=CAR, appliances=[WASHER]), [], Manager._plan  # noqa: SLF001
    monkeypatch.setattr(Manager, "_plan", lambda self: plans.append(self) or plan(self))
    rested = run(part, Strategy.PEAKLESS)
    monkeypatch.setattr(Manager, "_busy", lambda self: self._house.twins)
    assert run(part, Strategy.PEAKLESS).costs == approx(rested.costs)
    assert plans.count(plans[0]) < plans.count(plans[-1])


def test_a_plan_is_made_again_as_soon_as_the_battery_strays_from_it(monkeypatch):
    def plans(history):
        times, plan = [], Manager._plan  # noqa: SLF001
        with monkeypatch.context() as patch:
            patch.setattr(Manager, "_plan", lambda self: times.append(self.now()) or plan(self))
            run(part_of(history, 0.5, battery=BATTERY), Strategy.PEAKLESS)
        return times

    clouds_at = MONDAY + 10 * HOUR
    usual, dark = plans(HISTORY), plans(replace(HISTORY, pv_kw=changed_from(clouds_at, HISTORY.pv_kw, 0)))
    assert usual == [MONDAY + hours * HOUR for hours in range(0, 12, 2)]
    assert dark[:7] == [*usual, clouds_at + SLOT]


def test_no_decision_knows_the_future():
    """Tomorrow's prices come at 14:00. A history that differs from then on changes only what foresight does before."""
    news, dull = MONDAY + 14 * HOUR, HISTORY.with_sun_times(0.2)
    other = replace(
        dull,
        prices=changed_from(MONDAY + DAY, dull.prices, 0),
        load_kw=changed_from(news, dull.load_kw, 0),
        pv_kw=changed_from(news, dull.pv_kw, 20),
    )
    parts = [part_of(each, 1, battery=BATTERY, prices_come_at="14:00") for each in (dull, other)]
    one, two = (run(part, Strategy.PEAKLESS).costs for part in parts)
    assert one[:56] == two[:56]
    one, two = (run(part, Strategy.FORESIGHT).costs for part in parts)
    assert one[:56] != approx(two[:56], abs=0.01)


@pytest.mark.parametrize(("zone", "hour", "until"), [("UTC", 13, 48), ("Europe/Berlin", 11, 46)])
def test_prices_appear_when_they_are_published(zone, hour, until):
    knowledge = Knowledge(part_of(HISTORY, 2, time_zone=zone))
    for now, end in ((hour * HOUR - SLOT, until - 24), (hour * HOUR, until)):
        knowledge.move_to(MONDAY + now, was_curtailed=False)
        assert max(knowledge.book.prices) + SLOT == MONDAY + end * HOUR
        assert max(knowledge.used_kw) + SLOT == MONDAY + now


def test_deadlines_are_missed_and_paid_for_if_control_stops(monkeypatch):
    part, decide = part_of(HISTORY, 2, car=CAR, appliances=[WASHER]), Manager.decide
    monkeypatch.setattr(Manager, "decide", lambda self: self._house.now < MONDAY + 21 * HOUR and decide(self))
    tally = run(part, Strategy.PEAKLESS)
    assert tally.missed_deadlines >= 2
    assert tally.bill > run(part, Strategy.FORESIGHT).bill


@pytest.mark.parametrize("days", [1, 56, 57, 327.5])
def test_the_parts_cover_the_period(days):
    period = Span(MONDAY, MONDAY + days * DAY)
    spans = [part.span for part in parts_of(Setup.from_dict(setup_of()), HISTORY, period)]
    assert (spans[0].start, spans[-1].end) == (period.start, period.end)
    assert all(one.end == two.start for one, two in pairwise(spans))
    assert len(spans) == -(-days // 56)


def test_a_gap_is_lived_as_the_nearest_day_and_a_large_one_is_refused():
    def without(hours):
        gap = Span(MONDAY + DAY, MONDAY + DAY + hours * HOUR)
        load_kw = {slot: kw for slot, kw in HISTORY.load_kw.items() if not gap.start <= slot < gap.end}
        return RecordedHistory(prices=HISTORY.prices, load_kw=load_kw)

    load_kw = part_of(without(2), 2).load_kw
    assert load_kw[96:104] == load_kw[:8]
    with pytest.raises(HistoryError, match="lacks 33% of the load"):
        without(24).period()
