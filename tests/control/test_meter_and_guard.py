"""Seeded properties of the meter's checks, the owner's correction of the peak, and commands that must not wait."""

from datetime import UTC, datetime, timedelta
from random import Random

import pytest

from solver_core.control.context import ControlContext
from solver_core.control.devices.base.actuator import Actuator
from solver_core.control.grid.connection import ConnectionState, watch
from solver_core.control.grid.meter import Meter
from solver_core.control.grid.meter_sign import Flows, MeterSignCheck
from solver_core.control.home_settings import HomeSettings
from solver_core.control.power_request import PowerRequest
from solver_core.control.tariff.capacity import CapacityTariff, Peak, Peaks, PriceStep

START = datetime(2027, 1, 20, tzinfo=UTC)
LAG = timedelta(seconds=15)


def day_of_verdicts(seed, sign):
    """A day in a home whose other loads switch at random and whose meter lags. Peakless switches every half hour."""
    rng, check, verdicts = Random(seed), MeterSignCheck(), []
    others_kw = [0.0, 0.0, 0.0]
    own_kw = shown_kw = sun_kw = 0.0
    for step in range(24 * 360):
        now = START + timedelta(hours=8, seconds=10 * step)
        is_dark = not 8 <= now.hour < 17
        if step % 180 == 90:
            own_kw = 2.0 - own_kw
        power_requests = {"load": PowerRequest(drawn_kw=own_kw, wanted_kw=own_kw)}
        check = check.observed(Flows.of(sign * shown_kw, power_requests, now), is_dark=is_dark, lag=LAG)
        verdicts.append(check.verdict.is_reversed)
        for index, kw in enumerate((1.0, 2.0, 4.0)):
            if rng.random() < 1 / 200:
                others_kw[index] = kw - others_kw[index]
        sun_kw = 0.0 if is_dark else min(max(sun_kw + rng.gauss(0, 0.15), 0), 8)
        shown_kw = 0.3 + own_kw + sum(others_kw) - sun_kw
    return verdicts


@pytest.mark.parametrize("seed", range(5))
def test_a_sound_meter_is_never_found_reversed(seed):
    assert not any(day_of_verdicts(seed, 1))


@pytest.mark.parametrize("seed", range(5))
def test_a_reversed_meter_is_found_within_three_hours_of_daylight_and_stays_so(seed):
    assert all(day_of_verdicts(seed, -1)[3 * 360 :])


@pytest.mark.parametrize("steps", [(), (PriceStep(5, 10), PriceStep(10, 20))])
def test_a_corrected_peak_is_what_the_owner_said(steps):
    rng, tariff = Random(0), CapacityTariff(steps=steps)
    for _ in range(300):
        days = tuple(Peak(START - timedelta(days=day), rng.uniform(0, 20)) for day in range(rng.randrange(6)))
        kw = rng.choice([0, rng.uniform(0, 25)])
        assert tariff.billed_kw(tariff.corrected(Peaks(days=days), kw, START, UTC)) == pytest.approx(kw)


def test_lowering_a_mean_of_three_days_takes_from_the_false_day_first():
    tariff = CapacityTariff(steps=(PriceStep(5, 10), PriceStep(10, 20)))
    days = tuple(Peak(START - timedelta(days=day), kw) for day, kw in enumerate((24, 4, 3)))
    assert [day.kw for day in tariff.corrected(Peaks(days=days), 4, START, UTC).days] == [5, 4, 3]


@pytest.mark.parametrize(("is_urgent", "command"), [(False, None), (True, 8.0)])
def test_the_guards_command_does_not_wait_for_another_to_be_read_back(is_urgent, command):
    switch, _ = Actuator().observed(10.0, ControlContext(START, UTC)).steered(16.0, START)
    assert switch.steered(8.0, START + timedelta(seconds=5), is_urgent=is_urgent)[1] == command


@pytest.mark.parametrize(("by_person", "cap_kw"), [(False, 0.0), (True, None)])
def test_a_person_does_not_wait_for_an_earlier_cut_to_calm_down(by_person, cap_kw):
    def decided(state, seconds, grid_kw, drawn_kw, *, by_person=False):
        now = START + timedelta(seconds=seconds)
        power_request = PowerRequest(drawn_kw=drawn_kw, wanted_kw=2, least_kw=2, insists=True, by_person=by_person)
        meter = Meter(total_kw=grid_kw, reported_at=now, changed_at=now)
        return watch(
            HomeSettings(import_limit_kw=5), state, {"load": power_request}, meter, None, ControlContext(now, UTC)
        )

    state = decided(decided(ConnectionState(), 0, 6, 2), 30, 1, 0)
    assert decided(state, 60, 1, 0, by_person=by_person).grant("load").cap_kw == cap_kw


def test_a_command_that_was_overtaken_and_still_arrives_is_no_persons_change():
    switch, _ = Actuator().observed(16.0, ControlContext(START, UTC)).steered(12.0, START)
    switch, _ = switch.steered(9.0, START, is_urgent=True)
    for shown in (12.0, 9.0):
        switch = switch.observed(shown, ControlContext(START, UTC))
        assert switch.override_until is None
    assert switch.observed(12.0, ControlContext(START, UTC)).override_until is not None
