"""A connected dishwasher behind a cloud that can be late, deaf or down."""

from dataclasses import replace
from datetime import time, timedelta

from solver_core.control.devices.base.activity import Activity
from solver_core.control.devices.base.outcome import ActionOutcome
from solver_core.control.devices.base.wishes import RunSize
from solver_core.control.devices.programme import ConnectedProgramme, MachineReading
from solver_core.model import HOUR, MINUTE

from .ports import LoadPort

DISHWASHER = ConnectedProgramme(name="Dishwasher", power_kw=0.5, duration=2 * HOUR, finish_by=time(7))
HABITS = ("once", "after a run", "for good", "while shut", "while ready")
"""For how long a machine shows remote start as allowed. The last two are for good too, but do not always show it."""


class MachinePort(LoadPort):
    """It begins ready, shut and empty."""

    def __init__(self, habit="once", *, has_door=True, shows_times=False, **settings):
        super().__init__(replace(DISHWASHER, **settings), is_on=True)
        self.habit, self.has_door, self.shows_times = habit, has_door, shows_times
        self.activity, self.is_open, self.is_armed, self.is_loaded = Activity.READY, False, False, False
        self.programme, self.length, self.left = None, 2 * HOUR, timedelta()
        self.is_online, self.lag, self.answers = True, timedelta(), []
        """`answers` has what becomes of the next starts: "lost", "error" or "error, but taken"."""
        self.told, self.runs = [], []
        """Each start that was sent, and for each that it took whether it was loaded."""
        self._shown = []

    @property
    def is_allowed(self):
        if self.habit == "while shut":
            return self.is_armed and not self.is_open
        if self.habit == "while ready":
            return self.is_armed and not self.is_open and self.activity is Activity.READY
        return self.is_armed

    def advance(self, hours):
        if self.activity is not Activity.RUNNING:
            return
        self.left -= hours * HOUR
        if self.left < timedelta(seconds=1):
            self.activity = Activity.FINISHED
            self.is_armed &= self.habit != "once"

    def draw(self):
        return 0.7 if self.activity is Activity.RUNNING else 0.0

    def report(self, now):
        self.power.report(self.draw(), now)
        reading = MachineReading(
            activity=self.activity,
            is_allowed=self.is_allowed,
            is_open=self.is_open if self.has_door else None,
            programme=self.programme,
            length=self.length if self.shows_times and self.activity is Activity.READY else None,
            remaining=self.left if self.shows_times and self.activity is Activity.RUNNING else None,
        )
        self._shown.append((now, reading))
        while len(self._shown) > 1 and self._shown[1][0] <= now - self.lag:
            del self._shown[0]

    def read(self):
        shown = self._shown[0][1] if self.is_online and self.is_on else MachineReading()
        return replace(shown, **self.plug_reading())

    def obey(self, step, context):
        super().obey(step, context)
        if not step.start:
            return
        self.note(self.told, self.read())
        answer = self.answers.pop(0) if self.answers else "taken"
        can_start = self.activity is Activity.READY and self.is_allowed and not self.is_open
        if can_start and answer.endswith("taken"):
            self.runs.append(self.is_loaded)
            self._begin()
        outcome = ActionOutcome.SENT if can_start and "error" not in answer else ActionOutcome.FAILED
        self.controlled.state = self.device.start_reported(self.state, outcome)

    def _begin(self):
        self.activity, self.left, self.is_loaded = Activity.RUNNING, self.length, False

    @property
    def times_told(self):
        return [clock for clock, _ in self.told]

    # What its owner does, each of which takes a moment

    def set(self, *, seconds=10, **changes):
        vars(self).update(changes)
        self.home.notice()
        self.home.until(self.home.now() + timedelta(seconds=seconds))

    def load(self):
        self.set(is_open=True, activity=Activity.READY, is_loaded=True)
        self.set(is_open=False)

    def load_and_allow(self):
        self.load()
        self.set(is_armed=True)

    def empty(self):
        self.set(is_open=True, activity=Activity.READY, is_loaded=False, seconds=180)
        self.set(is_open=False)

    def start_by_hand(self):
        self._begin()
        self.set()

    def request_with(self, minutes=None, kwh=None):
        size = RunSize(minutes and minutes * MINUTE, kwh)
        self._wish(self.device.requested_with(self.state, None, size, self.home.context))
