"""One appliance on a plug, driven by the control layer alone."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

from solver_core import Method
from solver_core.control.context import ControlContext
from solver_core.control.devices.base.reading import DeviceReading
from solver_core.control.home_settings import HomeSettings
from solver_core.control.replanning import replan
from solver_core.forecasting.prices import PriceBook, Quote
from solver_core.model import HOUR
from solver_core.model.clock import slot_start

MIDNIGHT = datetime(2027, 1, 11, tzinfo=UTC)


def book_of(hourly):
    """Prices that repeat from midnight, for three days."""
    quotes = [Quote(MIDNIGHT + n * HOUR, MIDNIGHT + (n + 1) * HOUR, hourly[n % len(hourly)]) for n in range(72)]
    return PriceBook().merged(quotes, MIDNIGHT)


class Rig:
    def __init__(self, appliance, load, hourly, *, on=True, seconds=30, sample_seconds=1):
        self.appliance, self.load, self.on, self._step = appliance, load, on, timedelta(seconds=seconds)
        self.state, self.context = appliance.initial(), ControlContext(MIDNIGHT, UTC)
        self.is_reachable = self.is_up = True
        self.commands, self.notices = [], []
        self._book, self._planned_for = book_of(hourly), None
        self._watts, self._sampled_at, self._sample = 0.0, MIDNIGHT, timedelta(seconds=sample_seconds)
        self.decide()

    def tick(self):
        self.context = replace(self.context, now=self.context.now + self._step)
        watts = self.load.run(self._step.total_seconds(), powered=self.on)
        if self.context.now - self._sampled_at >= self._sample:
            self._watts, self._sampled_at = watts, self.context.now
        if self.is_up:
            self.decide()

    def run(self, length):
        for _ in range(length // self._step):
            self.tick()

    def decide(self):
        for _ in range(3):
            self._apply()
            situation = slot_start(self.context.now), self.appliance.situation(self.state)
            if situation == self._planned_for and self.state.schedule:
                return
            appliances = {"it": (self.appliance, self.state)}
            outlook = replan(HomeSettings(method=Method.FAST), appliances, self._book, self.context)
            self.state, self._planned_for = replace(self.state, schedule=outlook.schedules["it"]), situation

    def _apply(self):
        reading = DeviceReading(self.on, self._watts / 1000, self._sampled_at) if self.is_reachable else DeviceReading()
        step = self.appliance.step(self.state, reading, self.context)
        self.state = step.state
        self.notices += step.notices
        command = step.switch if step.release is None else step.release
        if command is not None and self.is_reachable:
            self.commands.append((self.context.now, command))
            self.on = command
