"""What has to hold whatever happens to the plug, to Home Assistant and to the prices."""

from contextlib import suppress
from datetime import time, timedelta
from itertools import pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from peakless.demo.house import Machine, Motor
from solver_core.control.devices.base.wishes import Mode, RefusedError
from solver_core.control.devices.flexible.flexible import FlexibleLoad
from solver_core.control.devices.programme.programme import Programme
from solver_core.model import HOUR, MINUTE

from .rig import MIDNIGHT, PlugRig

PRICES = st.lists(st.sampled_from([-0.05, 0.1, 0.2, 0.4]), min_size=6, max_size=6)
MINUTES = st.sampled_from([0.5, 1, 2, 4, 11, 25, 70])
MISHAPS = ("start", "start", "request", "cancel", "run now", "plug away", "restart", "nothing")
FEW = settings(max_examples=settings().max_examples // 3)


class Timed(Machine):
    """Knows how far its programme has come."""

    def minutes_played(self):
        return 60 * self.played_hours if self.is_running else 0


def suffer(rig, mishap, length, tick):
    device, context = rig.device, rig.context
    with suppress(RefusedError):
        match mishap:
            case "start" if rig.on:
                rig.load.start()
            case "request":
                rig.state = device.requested(rig.state, None, context)
            case "cancel":
                rig.state = device.cancelled(rig.state, context)
            case "run now":
                rig.state = device.with_mode(rig.state, Mode.RUN_NOW, context)
    rig.is_reachable, rig.is_up = mishap != "plug away", mishap != "restart"
    while rig.context.now < context.now + length:
        tick()
    if not rig.is_up:
        rig.state = device.resumed(rig.state)
    rig.is_reachable = rig.is_up = True


@FEW
@given(PRICES, st.lists(st.tuples(st.sampled_from(MISHAPS), MINUTES), min_size=2, max_size=8))
def test_a_programme_is_cut_only_at_its_start_and_is_never_left_dead(prices, story):
    settings = {"has_switch": True, "has_meter": True, "holds": True}
    washer = Programme(name="Washer", power_kw=1, duration=HOUR, finish_by=time(6), **settings)
    rig = PlugRig(washer, Timed([(15 * 60, 2000), (15 * 60, 3), (30 * 60, 300)]), prices)

    def tick():
        was_on = rig.on
        rig.tick()
        # Two minutes after it was seen to start, and it may have been out of sight for three before that.
        assert rig.on or not was_on or rig.load.minutes_played() <= 5

    for mishap, minutes in story:
        suffer(rig, mishap, minutes * MINUTE, tick)
    suffer(rig, "nothing", MINUTE, tick)
    deadline = max(rig.context.now, rig.state.run.deadline or MIDNIGHT)
    while rig.context.now < deadline + HOUR + MINUTE and (rig.load.is_running or not rig.on):
        tick()
    assert rig.on
    assert not rig.load.is_running


@FEW
@given(PRICES, st.integers(2, 16), st.sampled_from([0, 15, 30, 45]), st.sampled_from([0, 15, 60]), st.integers(0, 50))
def test_a_load_gets_its_need_within_its_window_and_its_shortest_times(prices, tens, min_on, min_off, restart):
    need, shortest_run = tens * 10 * MINUTE, min_on * MINUTE
    times = {"earliest": time(1), "finish_by": time(6), "min_on": min_on * MINUTE, "min_off": min_off * MINUTE}
    pump = FlexibleLoad(name="Pump", power_kw=1, has_switch=True, daily_time=need, **times)
    rig = PlugRig(pump, Motor(1000), prices, on=False)
    rig.run(HOUR + restart * 5 * MINUTE)
    rig.state = pump.resumed(rig.state)
    rig.run(MIDNIGHT + 6.5 * HOUR - rig.context.now)

    assert [on for _, on in rig.commands] == [True, False] * (len(rig.commands) // 2)
    moments, slack = [context for context, _ in rig.commands], 2 * MINUTE
    spells = [later - context for context, later in pairwise(moments)]
    assert moments[0] >= MIDNIGHT + HOUR
    assert moments[-1] <= MIDNIGHT + 6 * HOUR + slack
    # A last run that is planned to end within a slot may be drawn out to its shortest length.
    most = max(need, shortest_run) + min(shortest_run, 15 * MINUTE)
    assert need - slack <= sum(spells[::2], timedelta()) <= most + slack
    assert all(run >= shortest_run - slack for run in spells[::2])
    assert all(pause >= min_off * MINUTE - slack for pause in spells[1::2])
    assert "deadline_at_risk" not in rig.notices
