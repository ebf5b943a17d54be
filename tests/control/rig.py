"""The control loop on simulated hardware, without Home Assistant."""

from datetime import UTC, datetime, timedelta

from solver_core import Method
from solver_core.control.devices.base.reading import DeviceReading
from solver_core.control.grid.meter import Meter
from solver_core.control.home_settings import HomeSettings
from solver_core.control.loop import ControlLoop
from solver_core.control.port import Controlled, Port
from solver_core.control.replanning import replan
from solver_core.forecasting.prices import PriceBook, Quote
from solver_core.model import HOUR
from solver_core.planning import planner
from tests.solves import shared_solves

MIDNIGHT = datetime(2027, 1, 11, tzinfo=UTC)


def book_of(hourly):
    """Prices that repeat from midnight, for three days."""
    quotes = [Quote(MIDNIGHT + n * HOUR, MIDNIGHT + (n + 1) * HOUR, hourly[n % len(hourly)]) for n in range(72)]
    return PriceBook().merged(quotes, MIDNIGHT)


class LoopRig:
    """A clock, prices and the loop. A subclass has the hardware, and moves the clock."""

    def __init__(self, settings, book, start, zone, *, has_meter):
        self.book, self.zone, self._now = book, zone, start
        self.loop = ControlLoop(settings, self, self.read_meter, has_meter=has_meter)
        self.loop.is_running = True

    def now(self):
        return self._now

    @property
    def context(self):
        return self.loop.context()

    def read_meter(self, requests, now, *, expects_sun):
        return Meter()

    def plan(self):
        with shared_solves(planner):
            return replan(self.loop.home, self.loop.devices(), self.book, self.context)

    def decide(self):
        self.loop.settle(self.plan)


class PlugRig(LoopRig, Port):
    """One appliance on a plug."""

    def __init__(self, device, load, hourly, *, on=True, seconds=30, sample_seconds=1):
        super().__init__(HomeSettings(method=Method.FAST), book_of(hourly), MIDNIGHT, UTC, has_meter=False)
        self._step = timedelta(seconds=seconds)
        self.device, self.load, self.on = device, load, on
        self.is_reachable = self.is_up = True
        self.commands, self.notices = [], []
        self._watts, self._sampled_at, self._sample = 0.0, MIDNIGHT, timedelta(seconds=sample_seconds)
        self._controlled = Controlled(device, device.initial(), self.read())
        self.loop.add("it", self._controlled, self)
        self.decide()

    @property
    def state(self):
        return self._controlled.state

    @state.setter
    def state(self, state):
        self._controlled.state = state
        self.loop.outdate_plan("it")

    def tick(self):
        self._now += self._step
        watts = self.load.run(self._step.total_seconds(), powered=self.on)
        if self.now() - self._sampled_at >= self._sample:
            self._watts, self._sampled_at = watts, self.now()
        if self.is_up:
            self.decide()

    def run(self, length):
        for _ in range(length // self._step):
            self.tick()

    def read(self):
        if not self.is_reachable:
            return DeviceReading()
        return DeviceReading(self.on, self._watts / 1000, self._sampled_at)

    def carry_out(self, step, context):
        self.notices += step.notices
        command = step.switch if step.release is None else step.release
        if command is not None and self.is_reachable:
            self.commands.append((context.now, command))
            self.on = command
