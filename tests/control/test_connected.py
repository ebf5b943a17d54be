"""Appliances that tell their own state, and for which allowing remote start is the request."""

from contextlib import suppress
from dataclasses import replace
from itertools import permutations
from random import Random

import pytest

from solver_core.control.devices.base.activity import Activity
from solver_core.control.devices.base.wishes import RefusedError
from solver_core.model import HOUR, MINUTE

from .home import QUICK, HomeRig, at, flat
from .machine import HABITS, MachinePort


def home_with(*args, prices=None, **settings):
    home = HomeRig(prices, **QUICK) if prices else HomeRig(**QUICK)
    return home, home.add(MachinePort(*args, **settings))


def loaded(*args, **settings):
    """Return a home at 01:45 with a machine that is due at 02:00."""
    home = HomeRig(start=at("01:45", 1), **QUICK)
    machine = home.add(MachinePort(*args, **settings))
    machine.load_and_allow()
    return home, machine


def after_a_run(*args, **settings):
    home, machine = home_with(*args, prices=flat, **settings)
    machine.length = 20 * MINUTE
    machine.load_and_allow()
    home.wait(minutes=25)
    assert (machine.status, machine.runs) == ("done", [True])
    return home, machine


def test_allowing_remote_start_runs_the_load_at_the_cheapest_time():
    home, machine = home_with()
    assert machine.why == "awaits_remote_start"
    machine.load_and_allow()
    assert (machine.status, machine.view.deadline, machine.next_start) == ("waiting", at("07:00", 1), at("02:00", 1))
    home.until(at("02:00", 1), 900)
    home.until(at("04:05", 1), 150)
    assert (machine.times_told, machine.status, machine.why) == (["02:00"], "done", "finished")
    assert machine.notices == ["planned", "started", "finished"]


def test_remote_start_may_be_allowed_while_the_door_is_still_open():
    _, machine = home_with()
    machine.set(is_open=True, is_armed=True)
    assert (machine.status, machine.why) == ("idle", "door_open")
    machine.set(is_open=False)
    assert machine.status == "waiting"


def test_withdrawing_remote_start_withdraws_the_request():
    home, machine = loaded()
    machine.set(is_armed=False)
    home.wait(minutes=20)
    assert (machine.status, machine.told, machine.notices) == ("idle", [], ["planned", "unplanned"])


def test_a_door_that_stays_open_withdraws_the_request_for_good():
    home, machine = home_with()
    machine.load_and_allow()
    machine.set(is_open=True)
    home.wait(minutes=16)
    assert (machine.status, machine.why) == ("idle", "door_was_opened")
    machine.set(is_open=False)
    assert (machine.status, machine.why) == ("idle", "load_unknown")


def test_a_machine_that_ends_remote_start_when_its_door_is_opened_has_to_be_allowed_anew():
    _, machine = loaded()
    machine.set(is_open=True, is_armed=False)
    machine.set(is_open=False)
    assert (machine.status, machine.why) == ("idle", "door_was_opened")
    machine.set(is_armed=True)
    assert machine.status == "waiting"


@pytest.mark.parametrize("wish", ["cancel", "manual"])
def test_a_request_that_was_dropped_does_not_come_back_while_remote_start_stays_allowed(wish):
    home, machine = loaded()
    if wish == "cancel":
        machine.cancel()
    else:
        machine.set_mode("manual")
        machine.set_mode("automatic")
    home.wait(minutes=20)
    assert (machine.status, machine.told) == ("idle", [])


@pytest.mark.parametrize("has_door", [True, False])
@pytest.mark.parametrize("habit", HABITS[1:3])
def test_a_machine_that_keeps_remote_start_is_run_again_only_on_request(habit, has_door):
    home, machine = after_a_run(habit, has_door=has_door)
    machine.empty()
    machine.set(is_online=False)
    machine.set(is_online=True)
    home.wait(minutes=20)
    assert machine.runs == [True]
    machine.load()
    machine.request()
    assert machine.runs == [True, True]


@pytest.mark.parametrize("habit", HABITS[3:])
def test_remote_start_that_comes_back_with_the_door_is_no_request(habit):
    home, machine = after_a_run(habit)
    machine.empty()
    home.wait(minutes=5)
    assert (machine.runs, machine.why) == ([True], "load_unknown")


def test_remote_start_that_is_reported_just_before_the_door_is_no_request_either():
    _, machine = after_a_run("for good")
    machine.set(is_open=True, is_armed=False, activity=Activity.READY, seconds=180)
    machine.set(is_armed=True, seconds=0.1)
    machine.set(is_open=False)
    assert machine.runs == [True]


def test_a_flicker_of_remote_start_is_no_request_but_turning_it_off_and_on_is():
    _, machine = after_a_run("for good")
    machine.empty()
    machine.set(is_armed=False, seconds=2)
    machine.set(is_armed=True)
    assert machine.runs == [True]
    machine.load()
    machine.set(is_armed=False)
    machine.set(is_armed=True)
    assert machine.runs == [True, True]


def test_a_finished_load_is_not_run_again_before_the_door_has_been_open():
    _, machine = after_a_run()
    machine.set(activity=Activity.READY)
    machine.set(is_armed=True)
    assert len(machine.told) == 1


@pytest.mark.parametrize("has_door", [True, False])
def test_the_next_load_is_requested_like_the_first(has_door):
    _, machine = after_a_run(has_door=has_door)
    machine.load_and_allow()
    assert machine.runs == [True, True]


def test_remote_start_that_is_allowed_when_the_machine_is_added_is_no_request():
    machine = MachinePort("for good")
    machine.is_armed = True
    HomeRig(flat, **QUICK).add(machine).set()
    assert (machine.told, machine.why) == ([], "load_unknown")


def test_a_machine_that_is_started_by_hand_is_not_started_again():
    home, machine = loaded("for good")
    machine.length = 5 * MINUTE
    machine.start_by_hand()
    assert machine.status == "running"
    home.wait(minutes=6)
    machine.set(activity=Activity.READY)
    home.wait(minutes=20)
    assert (machine.status, machine.told) == ("done", [])


@pytest.mark.parametrize("weighs_first", [False, True])
def test_a_machine_on_its_own_timer_is_left_alone(weighs_first):
    home, machine = loaded()
    if weighs_first:
        machine.start_by_hand()
    machine.set(activity=Activity.DELAYED)
    home.wait(minutes=20)
    assert (machine.status, machine.why) == ("idle", "own_timer")
    with pytest.raises(RefusedError, match="own_timer"):
        machine.request()
    machine.set(activity=Activity.READY)
    assert (machine.status, machine.told) == ("idle", [])


@pytest.mark.parametrize(
    ("answers", "times", "status"),
    [
        (["lost"], ["02:00", "02:05"], "running"),
        (["error"], ["02:00", "02:01"], "running"),
        (["error, but taken"], ["02:00"], "running"),
        (["lost"] * 9, ["02:00", "02:05", "02:10"], "did_not_start"),
        (["error"] * 9, ["02:00", "02:01", "02:02", "02:07", "02:12"], "did_not_start"),
    ],
)
def test_a_start_is_read_back_and_retried_within_reason(answers, times, status):
    home, machine = loaded()
    machine.answers = list(answers)
    home.until(at("02:00", 1))
    home.until(at("02:30", 1), 20)
    assert (machine.times_told, machine.status) == (times, status)


def test_a_start_that_is_reported_late_is_sent_once():
    home, machine = loaded()
    machine.lag = 4 * MINUTE
    home.until(at("02:20", 1))
    assert (machine.times_told, machine.status) == (["02:00"], "running")


def test_a_request_outlasts_a_cloud_that_is_down():
    home, machine = loaded()
    machine.set(is_online=False)
    home.until(at("04:30", 1), 900)
    assert (machine.status, machine.why, machine.told) == ("waiting", "unreachable", [])
    machine.set(is_online=True)
    assert machine.runs == [True]


def test_a_machine_that_stays_out_of_reach_until_its_deadline_did_not_start():
    home, machine = loaded()
    machine.set(is_online=False)
    home.until(at("07:30", 1), 900)
    assert (machine.status, machine.told) == ("did_not_start", [])


def test_a_start_that_was_sent_is_not_repeated_after_a_time_out_of_sight():
    home, machine = loaded("for good")
    machine.length, machine.lag = 20 * MINUTE, MINUTE
    home.until(at("02:00", 1))
    machine.set(is_online=False, seconds=1800)
    machine.set(activity=Activity.READY, seconds=120)
    machine.set(is_online=True)
    assert (machine.times_told, machine.why) == (["02:00"], "may_have_run")


@pytest.mark.parametrize(("is_asked_before", "runs"), [(True, [True]), (False, [True, True])])
def test_with_lasting_remote_start_a_request_lapses_if_a_run_fits_into_a_time_out_of_sight(is_asked_before, runs):
    home, machine = after_a_run("for good")
    machine.load()
    machine.set(is_online=False)
    if is_asked_before:
        machine.request()
    home.until(home.now() + HOUR, 900)
    if not is_asked_before:
        machine.request()
    machine.set(is_online=True)
    assert machine.runs == runs


def test_a_request_waits_for_remote_start_and_run_now_is_refused_without_it():
    home, machine = home_with(prices=flat)
    machine.load()
    with pytest.raises(RefusedError, match="no_remote_start"):
        machine.set_mode("run_now")
    machine.request()
    home.wait(minutes=20)
    assert (machine.status, machine.why, machine.told) == ("waiting", "awaits_remote_start", [])
    machine.set(is_armed=True)
    assert machine.runs == [True]


def test_nothing_is_started_while_only_observing():
    home, machine = loaded()
    home.observe_only(True)
    home.until(at("02:30", 1), 300)
    assert machine.told == []


def test_a_plug_that_is_off_is_switched_on_for_the_start_and_never_off():
    home, machine = loaded(has_switch=True)
    machine.is_on = False
    home.loop.home = replace(home.loop.home, override=MINUTE)
    home.until(at("02:10", 1))
    assert (machine.positions, machine.runs) == ([True], [True])


def test_a_pause_is_no_end_and_a_programme_that_is_cancelled_has_not_finished():
    home, machine = home_with()
    machine.start_by_hand()
    home.wait(minutes=10)
    machine.set(activity=Activity.PAUSED)
    home.until(at("02:00", 1), 900)
    assert (machine.status, machine.why) == ("running", "paused")
    machine.set(activity=Activity.READY)
    assert (machine.status, machine.why, machine.notices) == ("idle", "broken_off", ["started"])


def test_the_selected_programme_gives_the_length_unless_the_request_does():
    _, machine = home_with(shows_times=True)
    machine.length = 4 * HOUR
    machine.load_and_allow()
    assert machine.state.booking.span.end - machine.next_start == 4 * HOUR
    machine.set(length=HOUR)
    assert machine.state.booking.span.end - machine.next_start == HOUR
    machine.request_with(minutes=30, kwh=0.8)
    assert machine.state.booking.span.end - machine.next_start == 30 * MINUTE
    assert machine.state.booking.kwh == pytest.approx(0.8)


def test_the_length_of_each_programme_is_learned_where_the_machine_shows_none():
    home, machine = home_with()
    for programme, minutes in (("quick", 30), ("auto", 60)):
        machine.set(programme=programme, length=minutes * MINUTE)
        machine.start_by_hand()
        home.wait(minutes=minutes + 3)
    machine.load_and_allow()
    for programme, minutes in (("quick", 30), ("auto", 60)):
        machine.set(programme=programme)
        assert (machine.state.booking.span.end - machine.next_start) / MINUTE == pytest.approx(minutes, abs=1)


def test_a_power_sensor_teaches_the_energy_too():
    home, machine = home_with(has_meter=True)
    machine.length = HOUR
    machine.start_by_hand()
    home.wait(minutes=62)
    assert machine.view.details == pytest.approx({"usual_minutes": 60, "usual_kwh": 0.7, "learned_runs": 1}, abs=0.01)


@pytest.mark.parametrize(("minutes", "shows_times"), [(120, False), (200, False), (45, True), (200, True)])
def test_without_a_meter_the_typed_energy_is_booked_and_the_wait_is_counted(minutes, shows_times):
    home, machine = loaded(shows_times=shows_times)
    machine.set(length=minutes * MINUTE, seconds=20)
    booked = []
    while machine.status != "done":
        booked.append(machine.device.accounted(machine.state, machine.read(), None, home.now()))
        home.until(home.now() + 2 * MINUTE, 120)
    assert sum(each.kw for each in booked) / 30 == pytest.approx(1, abs=0.05)
    assert {each.request for each in booked} == {"run"}
    assert booked[-1].pace == 1


DOINGS = {"wait": 5, "empty": 4, "allow": 3, "load": 2, "cloud": 2}
DOINGS |= dict.fromkeys(("forbid", "request", "by hand", "reset", "restart"), 1)
"""How often each happens, against the others."""


@pytest.mark.parametrize("seed", range(10))
def test_no_load_is_started_twice_and_none_without_permission(seed):
    """People load, allow, empty and start by hand as they like, while the cloud is late, deaf or down."""
    rng, habit = Random(seed), HABITS[seed % len(HABITS)]
    home = HomeRig(flat, **QUICK)
    machine = home.add(MachinePort(habit, has_door=habit.startswith("while") or rng.random() < 0.7))
    machine.length = 20 * MINUTE
    # Without a plan each request is due at once, which leaves the least time to notice a mistake.
    home.is_planner_stuck, home.loop.can_plan = True, False
    machine.load_and_allow()
    for _ in range(120):
        is_busy = machine.activity is Activity.RUNNING
        match rng.choices(list(DOINGS), DOINGS.values())[0]:
            case "load" if not is_busy:
                machine.load()
            case "allow" if machine.is_loaded:
                machine.set(is_armed=True)
            case "request" if machine.is_loaded:
                with suppress(RefusedError):
                    machine.request()
            case "forbid":
                machine.set(is_armed=False)
            case "empty" if not is_busy and not machine.is_loaded:
                machine.empty()
            case "by hand" if machine.is_loaded and machine.is_online:
                machine.start_by_hand()
            case "reset" if machine.activity is Activity.FINISHED:
                machine.set(activity=Activity.READY)
            case "cloud":
                machine.answers = rng.choices(["lost", "error", "error, but taken"], k=rng.randrange(4))
                machine.set(is_online=rng.random() < 0.7, lag=rng.choice([0, 0, 1, 3]) * MINUTE)
            case "restart":
                machine.controlled.state = machine.device.resumed(machine.state)
            case "wait":
                home.wait(minutes=rng.choice([3, 10, 25]))
    assert machine.runs
    assert all(machine.runs)
    for _, shown in machine.told:
        assert (shown.activity, shown.is_allowed, bool(shown.is_open)) == (Activity.READY, True, False)


# The evening routine, with its steps only seconds apart

ROUTINE = {"switch on": {"activity": Activity.READY}, "shut": {"is_open": False}, "allow": {"is_armed": True}}


def switched_off_and_open(machine):
    machine.set(activity=Activity.STANDBY, is_open=True, is_loaded=True, seconds=180)


@pytest.mark.parametrize("seconds", [0, 2])
@pytest.mark.parametrize("order", permutations(ROUTINE), ids=", ".join)
def test_a_machine_whose_run_ended_remote_start_takes_the_routine_in_any_order_and_at_any_speed(order, seconds):
    home, machine = after_a_run()
    home.is_planner_stuck = True
    switched_off_and_open(machine)
    for step in order:
        machine.set(**ROUTINE[step], seconds=seconds)
    assert machine.status == "waiting"


@pytest.mark.parametrize("order", permutations(ROUTINE), ids=", ".join)
def test_the_first_load_may_follow_the_routine_in_any_order(order):
    machine = MachinePort()
    machine.activity, machine.is_open = Activity.STANDBY, True
    HomeRig(**QUICK).add(machine).set()
    for step in order:
        machine.set(**ROUTINE[step], seconds=2)
    assert machine.status == "waiting"


@pytest.mark.parametrize("has_run", [False, True])
def test_a_machine_that_joins_the_network_only_after_the_routine_is_requested(has_run):
    home, machine = after_a_run() if has_run else home_with(prices=flat)
    switched_off_and_open(machine)
    machine.set(is_online=False)
    home.until(home.now() + HOUR, 900)
    machine.set(activity=Activity.READY, is_open=False, is_armed=True, is_online=True)
    assert machine.status == "running"


def test_lasting_remote_start_that_is_found_after_a_time_out_of_sight_is_no_request():
    home, machine = after_a_run("while shut")
    machine.set(activity=Activity.READY, is_open=True)
    machine.set(is_online=False)
    home.until(home.now() + HOUR, 900)
    machine.set(is_open=False, is_online=True)
    assert (machine.runs, machine.why) == ([True], "load_unknown")


@pytest.mark.parametrize("habit", ["for good", "while shut"])
@pytest.mark.parametrize("minutes", [5, 60])
def test_a_forgotten_cup_leaves_the_request_as_it_was(habit, minutes):
    machine = MachinePort(habit)
    machine.is_armed = True
    home = HomeRig(**QUICK)
    home.add(machine).load()
    machine.request_with(minutes=45)
    home.until(home.now() + minutes * MINUTE, 300)
    machine.set(is_open=True, seconds=60)
    assert (machine.status, machine.why) == ("waiting", "door_open")
    machine.set(is_open=False)
    assert machine.state.booking.span.end - machine.next_start == 45 * MINUTE
    assert machine.notices == ["planned"]


def test_a_flicker_of_remote_start_neither_drops_a_request_nor_brings_one_back():
    _, machine = loaded()
    machine.request_with(minutes=45)
    machine.set(is_armed=False, seconds=2)
    machine.set(is_armed=True)
    assert machine.state.run.length == 45 * MINUTE
    machine.cancel()
    machine.set(is_armed=False, seconds=2)
    machine.set(is_armed=True)
    assert machine.status == "idle"


def test_a_machine_that_goes_to_standby_still_waits_unless_that_ends_remote_start():
    _, machine = loaded()
    machine.set(activity=Activity.STANDBY)
    assert machine.status == "waiting"
    machine.set(is_armed=False)
    assert (machine.status, machine.why) == ("idle", "remote_start_ended")


def test_a_run_that_ends_early_has_finished_if_the_machine_says_so_just_after_it_stops():
    home, machine = home_with(shows_times=True)
    machine.start_by_hand()
    home.wait(minutes=20)
    machine.set(activity=Activity.READY, seconds=0.2)
    machine.set(activity=Activity.FINISHED)
    assert (machine.status, machine.why, machine.notices) == ("done", "finished", ["started", "finished"])


def test_a_door_that_is_found_open_after_a_time_out_of_sight_is_no_forgotten_cup():
    _, machine = home_with("for good")
    machine.load_and_allow()
    machine.set(is_online=False, seconds=1800)
    machine.set(is_open=True, is_online=True)
    machine.set(is_open=False)
    assert (machine.status, machine.told) == ("idle", [])


def test_a_machine_that_is_emptied_after_a_broken_programme_says_how_to_ask_for_the_next():
    _, machine = loaded("for good")
    machine.start_by_hand()
    machine.set(activity=Activity.READY)
    assert machine.why == "broken_off"
    machine.load()
    assert machine.why == "load_unknown"


def test_the_wait_for_its_owner_to_allow_remote_start_is_not_counted_as_a_saving():
    home, machine = home_with()

    def booked():
        consumption = machine.device.accounted(machine.state, machine.read(), None, home.now())
        return consumption.request, consumption.pace

    machine.request()
    assert booked() == (None, 1)
    machine.load_and_allow()
    assert booked() == ("run", 0)
    machine.set(is_open=True, is_armed=False)
    assert booked() == ("run", 0)


def test_a_requested_energy_is_not_squeezed_into_a_short_programme_that_is_selected_later():
    _, machine = home_with(shows_times=True)
    machine.load_and_allow()
    machine.request_with(kwh=4)
    machine.set(length=15 * MINUTE)
    assert machine.state.booking.kwh == pytest.approx(machine.device.most_kw / 4)
