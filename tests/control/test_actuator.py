from datetime import UTC, timedelta

import pytest

from solver_core.control.context import ControlContext
from solver_core.control.devices.base.actuator import Actuator

from .rig import MIDNIGHT


def play(*steps):
    """Take (second, position, wanted), and return the relay with the seconds at which it sent a command."""
    switch, sent = Actuator(), []
    for second, position, wanted in steps:
        context = ControlContext(MIDNIGHT + timedelta(seconds=second), UTC)
        switch, command = switch.observed(position, context).steered(wanted, context.now)
        sent += [second] * (command is not None)
    return switch, sent


def test_a_command_is_sent_on_change_only():
    assert play((0, False, False), (5, False, True), (10, False, True), (15, True, True), (60, True, True))[1] == [5]


def test_retries_slow_down():
    switch, sent = play(*((second, False, True) for second in range(0, 700, 5)))
    assert sent == [0, 30, 60, 360, 660]
    assert switch.is_failing(MIDNIGHT + timedelta(seconds=700))


def test_a_late_answer_to_a_command_that_was_taken_back_is_no_override():
    switch, sent = play((0, False, True), (2, False, False), (4, True, False))
    assert (switch.override_until, sent) == (None, [0, 4])


@pytest.mark.parametrize(
    ("steps", "is_override"),
    [
        ([(0, False, False), (5, True, False)], True),
        ([(0, False, False), (5, None, False), (10, True, False)], False),
        ([(0, False, False), (600, True, False)], False),
        ([(0, False, None), (5, True, None)], False),
        ([(0, False, False), (5, True, False), (10, False, False)], True),
        ([(0, False, False), (5, True, False), (10, None, False), (15, True, False)], True),
    ],
)
def test_only_a_change_before_our_eyes_is_an_override(steps, is_override):
    assert (play(*steps)[0].override_until is not None) is is_override
