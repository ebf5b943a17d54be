"""When appliances tend to be requested, (3.14)-(3.20)."""

from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

from benchmarks.arrivals import PATTERNS, simulate, squared_errors
from peakless.demo.house import machine
from solver_core.control.devices.programme.programme import Programme
from solver_core.control.devices.watched.watched import WatchedAppliance
from solver_core.forecasting.arrivals import CLOCKS, DOUBT, MOST_REQUESTS, expected_load
from solver_core.forecasting.habits import RequestHabit
from solver_core.model import HOUR, MINUTE, Horizon
from solver_core.model.clock import DAY, on_day, slot_start

from .rig import MIDNIGHT, PlugRig

MONDAY = MIDNIGHT
BERLIN = ZoneInfo("Europe/Berlin")
FOUR_WEEKS = range(-28, 0)


def at(day, hour):
    return MONDAY + day * DAY + hour * HOUR


def by_hour(requests, hour=4, profile_kw=(1.0,)):
    """What is expected at an hour of Monday, for each hour of the week from its midnight."""
    now = at(0, hour)
    return np.array([0] * hour + [*expected_load(sorted(requests), profile_kw, Horizon(now, 60, 168, now), UTC)])


def test_a_sleeping_appliance_grows_likelier_as_it_sleeps_through_its_usual_times():
    hours = np.random.default_rng(0).choice([8, 18, 0], len(FOUR_WEEKS))
    requests = [at(day, int(hour)) for day, hour in zip(FOUR_WEEKS, hours, strict=True) if hour]
    habit = RequestHabit(requests, MONDAY.date(), UTC)
    p = dict(zip(CLOCKS, habit.wakes(MONDAY.weekday(), habit.rest)[0], strict=True))  # As in (3.14)
    assert (p[time(8)], p[time(18)]) == approx((np.mean(hours == 8), np.mean(hours == 18)), abs=0.15)
    assert by_hour(requests)[18] == approx(p[time(18)] / (1 + DOUBT), rel=1e-3)
    assert by_hour(requests, 12)[18] == approx(p[time(18)] / (1 - p[time(8)] + DOUBT), rel=1e-3)

    has_run = by_hour([*requests, at(0, 8)], 12)
    assert has_run[18] == 0
    assert has_run[24 + 8] > 0.2


def test_a_request_draws_its_profile():
    load = by_hour([at(day, 8) for day in FOUR_WEEKS], profile_kw=(2.0, 0.0, 1.0))
    assert load[7:12] == approx([0, 2, 0, 1, 0], abs=0.05)


def test_a_request_that_is_long_overdue_is_no_longer_expected():
    requests = simulate(lambda random, *_: [random.normal(8, 0.5)], np.random.default_rng(0), 28)
    now = datetime(2027, 2, 22, 13, tzinfo=BERLIN)
    load = expected_load(requests, (1.0,), Horizon(now, 60, 24, now), BERLIN)
    assert (sum(load[:12]), sum(load[12:])) == approx((0, 1), abs=0.02)


def test_twice_a_day():
    requests = [at(day, hour) for day in FOUR_WEEKS for hour in (8, 19)]
    assert by_hour(requests)[[8, 19, 32, 43]] == approx(1, abs=0.05)
    assert by_hour([*requests, at(0, 8)], 12)[19] == approx(1, abs=0.05)
    assert by_hour([*requests, at(0, 8), at(0, 17)], 18)[19] == 0


def test_many_times_a_day():
    requests = [at(day, hour) for day in FOUR_WEEKS for hour in range(6, 22, 2)]
    assert by_hour(requests)[:24].sum() == approx(8, rel=0.1)
    assert by_hour([*requests, *(at(0, hour) for hour in range(6, 16, 2))], 15)[:24].sum() == approx(3, rel=0.05)


def test_twice_a_week():
    load = by_hour([at(day, 10) for day in FOUR_WEEKS if day % 7 in (2, 5)])
    assert load[10::24] == approx([0, 0, 1, 0, 0, 1, 0], abs=0.2)


def test_every_third_day():
    assert by_hour([at(day, 20) for day in range(-29, 0, 3)])[20:96:24] == approx([0, 1, 0, 0], abs=0.2)


def test_weekends_have_their_own_times():
    load = by_hour([at(day, 12 if day % 7 >= 5 else 18) for day in FOUR_WEEKS])
    assert load[12::24] == approx([0, 0, 0, 0, 0, 1, 1], abs=0.2)
    assert load[18::24] == approx([1, 1, 1, 1, 1, 0, 0], abs=0.2)


def test_a_request_after_midnight_belongs_to_the_evening_before():
    load = by_hour([*(at(day, 23) for day in range(-28, -1)), at(0, 0.5)], 12)
    assert load[20:28].sum() == approx(1, abs=0.05)


def test_one_run_is_a_hint_and_no_habit():
    load = by_hour([at(-1, 12)])[:24]
    assert 0.1 < load.sum() < 0.3
    assert 0 < load[11] < load[12] > load[13] > 0


def test_an_appliance_that_is_no_longer_used_is_no_longer_expected():
    requests = [at(day, 12) for day in range(-50, -20)]
    assert by_hour(requests)[:24].sum() < 0.15
    assert not by_hour([each - 40 * DAY for each in requests]).any()


@pytest.mark.parametrize("change", [date(2027, 3, 28), date(2027, 10, 31)])
@pytest.mark.parametrize("days_later", [-1, 0, 3])
@pytest.mark.parametrize("clock", [time(7), time(2, 30)])
def test_a_habit_follows_the_local_clock(change, days_later, clock):
    today = change + days_later * DAY
    requests = [on_day(today + day * DAY, clock, BERLIN) for day in range(-28, 1)]
    now = on_day(today, time(12), BERLIN)
    horizon = Horizon(now, 15, 4 * 60, now)
    load = expected_load(requests, (1.0,), horizon, BERLIN)
    likely = [horizon.edge(slot).astimezone(UTC) for slot, kw in enumerate(load) if kw > 0.8]
    assert likely == [on_day(today + day * DAY, clock, BERLIN) for day in (1, 2)]


@given(
    st.lists(st.integers(-70 * 1440, 2 * 1440), max_size=60),
    st.datetimes(datetime(2027, 1, 1), datetime(2028, 1, 1), timezones=st.just(UTC)),  # noqa: DTZ001
    st.sampled_from(["Europe/Berlin", "America/Santiago", "Australia/Lord_Howe", "Asia/Kathmandu"]).map(ZoneInfo),
    st.sampled_from([5, 15, 60]),
    st.integers(1, 300),
)
def test_any_history_gives_a_load_that_is_possible(minutes, now, zone, slot_minutes, slots):
    horizon = Horizon(slot_start(now), slot_minutes, slots, slot_start(now) + MINUTE)
    load = expected_load([now + each * MINUTE for each in minutes], (1.0,), horizon, zone)
    assert (len(load), load[0]) == (slots, 0)
    assert min(load) >= 0
    assert sum(load) <= len(minutes) * ((horizon.end - horizon.start) / DAY + 2)


@pytest.mark.parametrize("name", PATTERNS)
def test_the_forecast_beats_the_same_time_yesterday_and_expecting_nothing(name):
    random = np.random.default_rng(0)
    households = [simulate(PATTERNS[name], random) for _ in range(3)]
    errors = [each for requests in households for each in squared_errors(requests, range(56, 77))]
    ours, yesterday, nothing = np.mean(errors, axis=0)
    assert ours < min(yesterday, nothing)


def test_a_held_programme_is_remembered_by_its_request_and_not_by_its_planned_start():
    washer = Programme(
        name="Washer", power_kw=1, duration=HOUR, finish_by=time(6), holds=True, has_switch=True, has_meter=True
    )
    rig = PlugRig(washer, machine((60, 1000)), [0.3] * 4 + [0.1] * 2)
    for hours, started_at in ((8, at(0, 4)), (4, at(0, 10))):
        rig.load.start()
        rig.run(hours * HOUR)
        assert abs(rig.state.run.started_at - started_at) < 2 * MINUTE
    assert [slot_start(each) for each in rig.state.starts] == [at(0, 0), at(0, 8)]


@pytest.mark.parametrize(("every", "kept"), [(MINUTE, MOST_REQUESTS), (DAY, 59), (timedelta(days=90), 2)])
def test_the_stored_history_is_bounded(every, kept):
    state = WatchedAppliance(name="Oven", power_kw=2, duration=HOUR).initial()
    for count in range(300):
        state = replace(state, starts=state.with_start(MONDAY + count * every))
    assert state.starts == tuple(MONDAY + count * every for count in range(300 - kept, 300))
