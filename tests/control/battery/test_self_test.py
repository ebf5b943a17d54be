"""The test of a battery's modes: its verdicts, its way back, and what the plan makes of it."""

from dataclasses import replace
from datetime import timedelta
from random import Random

import pytest

from solver_core.control.devices.base.outcome import ActionOutcome
from solver_core.control.devices.base.wishes import Mode, RefusedError
from solver_core.control.devices.battery.self_test.result import MOST_TRIES
from solver_core.model import MINUTE
from tests.control.home import HomeRig, at, flat

from .bench import AUTO, CHARGE, DISCHARGE, NO_CHARGE, NO_DISCHARGE, BatteryBench, random_bench
from .inverter import InverterPort, charging

AT_NIGHT = {
    "auto": "passed",
    "no_discharge": "passed",
    "charge": "passed",
    "no_charge": "untold: not_charging",
    "discharge": "passed",
}


def after_test(**home):
    bench = BatteryBench(**home)
    bench.test()
    return bench


def test_each_mode_runs_for_about_a_minute_at_low_power():
    bench = BatteryBench()
    assert bench.test() < 5 * MINUTE
    assert (bench.findings, bench.result.sign, bench.notices) == (AT_NIGHT, "right", [])
    assert bench.modes == [DISCHARGE, AUTO, CHARGE, AUTO, NO_DISCHARGE, AUTO]
    assert max(map(abs, bench.grid_flows)) < 1.4


@pytest.mark.parametrize(
    ("home", "differs"),
    [
        ({"sun_kw": 2}, {"no_discharge": "untold: not_discharging", "no_charge": "passed"}),
        (
            {"sun_kw": 5},
            {"no_discharge": "untold: not_discharging", "no_charge": "passed", "charge": "untold: at_full_power"},
        ),
        ({"level": 100}, {"charge": "untold: too_full", "no_charge": "untold: too_full"}),
        ({"level": 5}, {"no_discharge": "untold: too_empty", "discharge": "untold: too_empty"}),
        ({"ignores": (CHARGE,)}, {"charge": "failed: ignored"}),
        ({"ignores": (CHARGE,), "level": 85}, {"charge": "untold: unclear"}),
        ({"ignores": (NO_DISCHARGE, DISCHARGE)}, {"no_discharge": "failed: ignored", "discharge": "failed: ignored"}),
        ({"refuses": (CHARGE,)}, {"charge": "failed: actions_fail"}),
        ({"refuses": (CHARGE,), "outcome_of_refusal": ActionOutcome.AWAY}, {"charge": "untold: unavailable"}),
        ({"has_meter": False}, {}),
        ({"holds_by_level": True, "base_kw": 0.3}, {}),
        ({"ignores": (NO_DISCHARGE,), "base_kw": 0.2}, {"no_discharge": "untold: unclear"}),
        ({"settings": {"sets_power": False}}, {}),
        ({"settings": {"expiry": timedelta(seconds=20)}}, {}),
        ({"settings": {"reserve": 60}}, {"discharge": "untold: too_empty"}),
        ({"export_limit_kw": 0}, {"discharge": "untold: export_limit"}),
    ],
)
def test_a_verdict_needs_evidence(home, differs):
    bench = after_test(**home)
    assert bench.findings == AT_NIGHT | differs


def test_what_its_owner_has_forbidden_is_not_sent_until_it_is_allowed():
    bench = after_test(settings={"grid_charging": False, "selling": False})
    assert (bench.modes, bench.findings[CHARGE]) == ([NO_DISCHARGE, AUTO], "untold: not_allowed")
    bench.device = replace(bench.device, selling=True)
    bench.wait(minutes=8)
    assert (bench.modes[2:], bench.findings[DISCHARGE]) == ([DISCHARGE, AUTO], "passed")


def test_a_discharge_stays_within_the_export_limit():
    bench = after_test(export_limit_kw=0.5)
    assert bench.findings == AT_NIGHT
    assert min(bench.grid_flows) > -0.6


@pytest.mark.parametrize(("answers_after", "sensor_period"), [(100, 5), (0, 300), (60, 300)])
def test_a_late_inverter_or_sensor_is_waited_for_without_more_writes(answers_after, sensor_period):
    bench = after_test(answers_after=answers_after, sensor_period=sensor_period)
    assert bench.findings == AT_NIGHT
    assert bench.modes.count(CHARGE) == 1
    assert max(answers_after, 30) <= bench.result.of(CHARGE).delay.seconds <= answers_after + sensor_period


def test_a_frozen_sensor_fails_no_mode():
    bench = BatteryBench()
    bench.power.stick_at(0.5)
    bench.test()
    assert {finding.verdict for finding in bench.result.findings} == {"untold"}


def test_the_meter_tells_a_reversed_sensor_from_reversed_actions():
    sensor, actions = after_test(sensor_sign=-1), after_test(swaps_actions=True)
    assert (sensor.result.sign, sensor.state.sign.is_reversed, sensor.findings) == ("sensor_reversed", True, AT_NIGHT)
    assert (actions.result.sign, actions.state.sign.is_reversed) == ("actions_reversed", False)
    assert actions.findings == AT_NIGHT | {"charge": "failed: opposite", "discharge": "failed: opposite"}


@pytest.mark.parametrize(
    ("fault", "sign", "discharge"),
    [
        ({"sensor_sign": -1}, "sensor_reversed", "passed"),
        ({"swaps_actions": True}, "actions_reversed", "failed: opposite"),
    ],
)
def test_without_a_meter_the_level_tells_them_apart_later(fault, sign, discharge):
    bench = after_test(has_meter=False, base_kw=1, **fault)
    assert (bench.result.sign, bench.findings[DISCHARGE]) == ("either_reversed", "untold: sign_unknown")
    bench.wait(minutes=45)
    assert (bench.result.sign, bench.findings[DISCHARGE]) == (sign, discharge)


@pytest.mark.parametrize("fault", [{"ignores": (AUTO,)}, {"refuses": (AUTO,)}])
def test_after_an_auto_that_fails_no_other_mode_is_sent(fault):
    bench = after_test(settings={"reserve": 50}, **fault)
    assert bench.result.has_failed(AUTO)
    bench.hardware.stored_kwh = 4.5
    bench.wait(minutes=10)
    assert set(bench.modes[1:]) == {AUTO}
    assert bench.device.planned_modes(bench.state) == (AUTO,)
    assert bench.device.has_lost_hold(bench.state)


def test_a_mode_that_could_not_be_told_is_finished_when_it_can():
    bench = after_test()
    assert NO_CHARGE not in bench.device.planned_modes(bench.state)
    bench.sun_kw = 2
    bench.wait(minutes=4)
    assert len(bench.modes) == 6
    bench.wait(minutes=4)
    assert bench.modes[6:] == [NO_CHARGE, AUTO]
    assert bench.device.planned_modes(bench.state) == bench.device.modes


def test_a_small_empty_battery_gets_its_further_rounds_once_it_has_given_back_the_last():
    bench = after_test(level=5, has_meter=False, settings={"power_kw": 0.8, "discharge_kw": 0.8, "sets_power": False})
    assert bench.findings["charge"] == "passed"


def test_a_battery_that_rests_at_its_reserve_is_followed_up_too():
    bench = after_test(settings={"reserve": 60, "grid_charging": False})
    bench.device = replace(bench.device, grid_charging=True)
    bench.wait(minutes=9)
    assert (bench.findings[CHARGE], bench.hardware.mode) == ("passed", NO_DISCHARGE)


def test_a_test_uses_little_of_the_reserve():
    bench = after_test(ignores=(CHARGE, NO_DISCHARGE), base_kw=3, settings={"reserve": 60})
    assert bench.hardware.level > 57
    assert bench.modes[-1] is not CHARGE


def test_a_mode_that_never_tells_is_given_up():
    bench = after_test(refuses=(CHARGE,), outcome_of_refusal=ActionOutcome.AWAY)
    for _ in range(MOST_TRIES + 1):
        record = bench.state.self_test
        earlier = replace(record.result, at=record.result.at - timedelta(days=1))
        bench.state = replace(bench.state, self_test=replace(record, result=earlier))
        bench.wait(minutes=8)
    assert (bench.result.of(CHARGE).tries, bench.result.will_try(CHARGE)) == (MOST_TRIES, False)


def test_a_follow_up_that_is_cancelled_does_not_come_back():
    bench = after_test()
    bench.sun_kw = 2
    bench.wait(seconds=340)
    bench.state = bench.device.without_test(bench.state, bench.context)
    bench.wait(minutes=10)
    assert bench.modes[6:] == [NO_CHARGE, AUTO]


def test_a_second_test_keeps_what_it_cannot_tell_and_fails_what_has_broken():
    bench = after_test()
    bench.sun_kw, bench.ignores = 2, (CHARGE,)
    bench.test()
    assert bench.findings == AT_NIGHT | {"no_charge": "passed", "charge": "failed: ignored"}
    with pytest.raises(RefusedError, match="mode_failed"):
        bench.device.with_mode(bench.state, Mode.RUN_NOW, bench.context)


def test_other_actions_void_the_result_and_a_mended_profile_has_what_failed_tried_again():
    bench = after_test(ignores=(CHARGE,))
    bench.ignores, bench.device = (), replace(bench.device, profile_source=2)
    bench.step()
    assert bench.device.planned_modes(bench.state) == (AUTO, NO_DISCHARGE, DISCHARGE)
    bench.wait(minutes=8)
    assert bench.findings[CHARGE] == "passed"
    bench.device = replace(bench.device, actions_source=2)
    bench.step()
    assert (bench.result, bench.device.planned_modes(bench.state)) == (None, bench.device.modes)


def test_its_writes_are_counted_but_not_taken_from_the_plan():
    bench = after_test(settings={"daily_writes": 4})
    assert bench.findings == AT_NIGHT
    assert (bench.state.writes.today(bench.context), bench.state.writes.left(4, bench.context)) == (6, 3)


def test_a_hold_that_is_not_proven_still_keeps_the_reserve():
    bench = after_test(sun_kw=2)
    bench.sun_kw, bench.device = 0, replace(bench.device, reserve=70)
    bench.step()
    assert (bench.findings[NO_DISCHARGE], bench.modes[-1]) == ("untold: not_discharging", NO_DISCHARGE)


@pytest.mark.parametrize("seed", range(20))
def test_in_a_restless_home_no_ignored_mode_passes_and_no_working_one_fails(seed):
    bench = random_bench(seed)
    bench.test()
    for finding in bench.result.findings:
        assert finding.verdict != ("passed" if finding.mode in bench.ignores else "failed")
    assert bench.result.sign in ("right", "unknown")


@pytest.mark.parametrize("seed", range(30))
def test_it_ends_as_it_was_found_whenever_it_is_cut_short(seed):
    bench, rng = random_bench(seed, level=60), Random(seed)
    bench.ask()
    bench.wait(seconds=rng.randrange(20, 200))
    how = rng.choice(["cancel", "crash", "crash while sending", "manual"])
    if how == "cancel" and bench.is_testing:
        bench.state = bench.device.without_test(bench.state, bench.context)
    elif how == "manual":
        bench.state = bench.device.with_mode(bench.state, Mode.MANUAL, bench.context)
    elif how == "crash":
        bench.state = bench.device.resumed(bench.state)
    else:
        bench.state = bench.device.resumed(replace(bench.state, link=replace(bench.state.link, outcome=None)))
    before = len(bench.orders)
    bench.wait(seconds=100)
    assert (bench.hardware.mode, bench.state.self_test.run) == (AUTO, None)
    assert set(bench.modes[before:]) <= {AUTO}


# In a home with a plan and a guard


def run_test(home, battery):
    home.loop.apply_wish(battery.key, battery.device.with_test(battery.state, home.context))
    while battery.state.self_test.run is not None:
        assert battery.why in ("testing", "shed", "relieves")
        home.until(home.now() + timedelta(seconds=15), step=15)


def test_a_planned_charge_goes_on_after_the_test():
    home, battery = charging()
    run_test(home, battery)
    home.wait(seconds=10)
    assert battery.modes == ["charge", "auto", "charge", "auto", "no_discharge", "auto", "charge"]
    assert battery.kw == pytest.approx(4, abs=0.5)
    assert [each for each in battery.notices if each in ("started", "finished")] == ["started", "finished", "started"]


def test_the_plan_leaves_out_a_mode_that_has_failed():
    home = HomeRig(start=at("01:00", 1), base_kw=1)
    battery = home.add(InverterPort(level=20))
    assert "charge" in battery.planned.modes
    battery.ignores = ("charge",)
    run_test(home, battery)
    home.wait(seconds=10)
    assert ("charge" in battery.planned.modes, battery.trouble) == (False, None)


def test_the_guard_outranks_the_test():
    home = HomeRig(flat, base_kw=1, import_limit_kw=5)
    battery = home.add(InverterPort(level=45))
    home.loop.apply_wish(battery.key, battery.device.with_test(battery.state, home.context))
    home.wait(seconds=30)
    assert battery.mode == "charge"
    home.start_sauna()
    home.wait(minutes=2)
    assert home.longest_overload_seconds() <= 10
    assert battery.state.self_test.result.of(CHARGE).cause == "cut_by_guard"


def test_a_first_test_waits_until_observing_ends():
    home = HomeRig(flat, base_kw=1)
    home.observe_only(True)
    battery = home.add(InverterPort(test_first=True))
    home.wait(minutes=1)
    assert battery.modes == []
    home.observe_only(False)
    home.wait(seconds=30)
    assert battery.modes == ["charge"]


def test_two_batteries_are_tested_in_turn():
    home = HomeRig(flat, base_kw=1)
    first, second = (home.add(InverterPort(name=name, test_first=True)) for name in ("First", "Second"))
    home.wait(seconds=10)
    assert (first.why, second.why) == ("testing", "awaits_test")
