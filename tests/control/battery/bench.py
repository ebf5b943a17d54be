"""A battery on the test bench: no plan, a restless home and sun, and an inverter and sensors that misbehave."""

from collections import deque
from dataclasses import dataclass, replace
from datetime import UTC, timedelta
from random import Random

from solver_core.control.context import ControlContext
from solver_core.control.devices.base.outcome import ActionOutcome
from solver_core.control.devices.battery.reading import BatteryReading
from solver_core.control.power_request import PowerGrant
from solver_core.model import HOUR, BatteryMode
from solver_core.plant import SimulatedBattery
from tests.control.ports import Sensor
from tests.control.rig import MIDNIGHT

from .inverter import BATTERY

AUTO, NO_DISCHARGE, CHARGE, NO_CHARGE, DISCHARGE = BatteryMode
STEP = timedelta(seconds=5)
SWAPPED = {CHARGE: DISCHARGE, DISCHARGE: CHARGE}
APPLIANCES = ((0.1, 600, 900), (2.0, 120, 1800), (1.0, 60, 600), (0.8, 300, 1500), (3.5, 240, 3600))
"""A fridge, a kettle, a hob, a washer and an oven: the power in kW, and the mean seconds on and off."""


@dataclass(kw_only=True)
class BatteryBench:
    """Each field can be changed while it runs."""

    level: float = 60
    base_kw: float = 0.5
    sun_kw: float = 0.0
    seed: int | None = None
    """With a seed, appliances come and go, and so do clouds."""
    ignores: tuple = ()
    refuses: tuple = ()
    outcome_of_refusal: ActionOutcome = ActionOutcome.FAILED
    answers_after: int = 0
    sensor_period: int = 5
    """Both in seconds."""
    sensor_sign: int = 1
    swaps_actions: bool = False
    holds_by_level: bool = False
    """Whether its hold is a limit, which stops it only a point further down."""
    has_meter: bool = True
    export_limit_kw: float | None = None
    settings: dict | None = None

    def __post_init__(self):
        self.device = replace(BATTERY, **{"selling": True, **(self.settings or {})})
        self.state, self.now = self.device.initial(), MIDNIGHT + 10 * HOUR
        self.hardware = SimulatedBattery(
            capacity_kwh=10, rated_kw=self.device.power_kw, stored_kwh=self.level / 10, lowest=5, efficiency=0.95
        )
        self.orders, self.notices, self.grid_flows = [], [], []
        self.power, self._on_the_way = Sensor(digits=2), deque()
        self._rng, self._running, self._is_cloudy = Random(self.seed), set(), False
        self._next_report = self.now + timedelta(seconds=self._rng.uniform(0, self.sensor_period))
        self._measure()
        self.power.report(-self.sensor_sign * self.hardware.kw, self.now)
        self.step()

    @property
    def context(self):
        grant = PowerGrant(grid_kw=self.grid_flows[-1] if self.has_meter else None, batteries=1)
        return ControlContext(self.now, UTC, export_limit_kw=self.export_limit_kw, grant=grant)

    @property
    def result(self):
        return self.state.self_test.result

    @property
    def findings(self):
        """Each mode's verdict, or its cause if it has not passed."""
        found = map(self.result.of, self.device.modes)
        return {each.mode: each.verdict if each.cause is None else f"{each.verdict}: {each.cause}" for each in found}

    @property
    def modes(self):
        return [order.mode for order in self.orders]

    @property
    def is_testing(self):
        return self.state.self_test.is_asked or self.state.self_test.run is not None

    def ask(self):
        self.state = self.device.with_test(self.state, self.context)

    def test(self):
        """Run a whole test, and return how long it took."""
        start = self.now
        self.ask()
        while self.is_testing:
            self.step()
            assert self.now - start < 4 * HOUR
        return self.now - start

    def wait(self, **time):
        for _ in range(timedelta(**time) // STEP):
            self.step()

    def step(self):
        self.now += STEP
        self.hardware.advance(STEP / HOUR)
        while self._on_the_way and self._on_the_way[0][0] <= self.now:
            self._obey(self._on_the_way.popleft()[1])
        self._measure()
        if self.now >= self._next_report:
            self._next_report += timedelta(seconds=self.sensor_period)
            self.power.report(-self.sensor_sign * self.hardware.kw + self._regulation_kw(), self.now)
        reading = BatteryReading(
            power_kw=self.power.value,
            power_at=self.power.reported_at,
            power_changed_at=self.power.changed_at,
            level=round(self.hardware.level),
        )
        context = self.context
        step = self.device.step(self.state, reading, context)
        self.state = step.state
        self.notices += step.notices
        if self.state.link.outcome is None:
            self.state = self.device.reported(self.state, self._send(self.state.link.order), context)

    def _send(self, order):
        self.orders.append(order)
        if order.mode in self.refuses:
            return self.outcome_of_refusal
        if order.mode not in self.ignores:
            self._on_the_way.append((self.now + timedelta(seconds=self.answers_after), order))
        return ActionOutcome.SENT

    def _obey(self, order):
        mode = SWAPPED.get(order.mode, order.mode) if self.swaps_actions else order.mode
        self.hardware.lowest = 5
        if mode is NO_DISCHARGE and self.holds_by_level:
            mode, self.hardware.lowest = AUTO, round(self.hardware.level) - 1
        self.hardware.command(mode, order.power_kw if self.device.sets_power else self.hardware.rated_kw)

    def _regulation_kw(self):
        return self._rng.uniform(-0.03, 0.03) if self.hardware.kw else 0.0

    def _measure(self):
        if self.seed is not None:
            self._stir()
        sun_kw = 0.3 * self.sun_kw if self._is_cloudy else self.sun_kw
        net_kw = self.base_kw + sum(self._running) - sun_kw
        self.hardware.settle(net_kw, STEP / HOUR)
        self.grid_flows.append(net_kw + self.hardware.kw + self._rng.uniform(-0.03, 0.03))

    def _stir(self):
        for kw, on_seconds, off_seconds in APPLIANCES:
            if self._rng.random() < STEP.seconds / (on_seconds if kw in self._running else off_seconds):
                self._running ^= {kw}
        if self._rng.random() < STEP.seconds / 240:
            self._is_cloudy = not self._is_cloudy


def random_bench(seed, **fixed):
    """Return any battery in any home, at any time of day."""
    rng = Random(seed)
    rated_kw = rng.choice([0.8, 2.5, 4, 4])
    drawn = {
        "level": rng.choice([5, 100, rng.uniform(5, 100), rng.uniform(5, 100), rng.uniform(45, 70)]),
        "base_kw": rng.uniform(0.1, 0.8),
        "sun_kw": rng.choice([0, rng.uniform(0, 6)]),
        "ignores": tuple(mode for mode in BatteryMode if mode is not AUTO and rng.random() < 0.4),
        "answers_after": rng.choice([0, 0, 10, 90]),
        "sensor_period": rng.choice([5, 5, 30, 300]),
        "has_meter": rng.random() < 0.75,
        "settings": {"power_kw": rated_kw, "discharge_kw": rated_kw, "sets_power": rng.random() < 0.75},
    }
    return BatteryBench(seed=seed, **drawn | fixed)
