"""A battery behind an inverter with the five modes, and the ways in which that misbehaves."""

from dataclasses import replace

from solver_core.control.devices.base.outcome import ActionOutcome
from solver_core.control.devices.battery.battery import HomeBattery
from solver_core.control.devices.battery.reading import BatteryReading
from solver_core.control.power_request import Phase
from solver_core.model import BatteryMode
from solver_core.plant import SimulatedBattery
from tests.control.home import HomeRig, at
from tests.control.ports import RigPort, Sensor

BATTERY = HomeBattery(
    name="Battery",
    capacity_kwh=10,
    power_kw=4,
    discharge_kw=4,
    modes=tuple(BatteryMode),
    has_meter=True,
    phase=Phase.ALL,
)
SELLS_AT_A_LOSS = {"feed_in_follows_price": True, "feed_in_per_kwh": -0.2}
"""Export earns the price less 0.20, so only a spike is worth selling into."""


class InverterPort(RigPort):
    """It takes a mode and a power. Nothing but the next order stops a forced mode."""

    is_storage = True

    def __init__(self, level=50, **settings):
        super().__init__(replace(BATTERY, **settings))
        self.hardware = SimulatedBattery(
            capacity_kwh=self.settings.capacity_kwh, rated_kw=4, stored_kwh=0, lowest=5, efficiency=0.95
        )
        self.level = level
        self.level_sensor, self.power = Sensor(digits=1), Sensor(digits=3)
        self.orders = []
        """Each mode that has reached it, with its time."""
        self.ignores = ()
        self.outcome = ActionOutcome.SENT
        self.shows_mode = False
        self.is_scale_known = False
        """A sensor with the unit % may still count to 1."""

    @property
    def level(self):
        return self.hardware.level

    @level.setter
    def level(self, level):
        self.hardware.stored_kwh = self.hardware.capacity_kwh * level / 100

    @property
    def mode(self):
        return self.hardware.mode

    @property
    def kw(self):
        """Positive while it charges."""
        return self.hardware.kw

    @property
    def modes(self):
        return [mode for _, mode in self.orders]

    @property
    def writes_today(self):
        return self.view.details["writes_today"]

    @property
    def planned(self):
        return self.home.loop.outlook.plan.batteries[self.key]

    def fall_into(self, mode):
        """Have it change its mode by itself, or through its own app."""
        self.hardware.mode = BatteryMode(mode)
        self.home.notice()

    def configure(self, **settings):
        """Change settings as its owner does while it runs."""
        self.controlled.state = self.device.changed_by_person(self.state, self.home.context)
        self.controlled.device = replace(self.device, **settings)
        self.home.loop.outdate_plan(self.key)
        self.home.decide()

    def advance(self, hours):
        self.hardware.advance(hours)

    def report(self, now):
        self.level_sensor.report(self.level, now)
        self.power.report(-self.kw, now)

    def read(self):
        return BatteryReading(
            power_kw=self.power.value,
            power_at=self.power.reported_at,
            power_changed_at=self.power.changed_at,
            level=self.level_sensor.value,
            is_scale_known=self.is_scale_known,
            mode=self.mode if self.shows_mode else None,
        )

    def obey(self, step, context):
        link = step.state.link
        if link.outcome is not None:
            return
        if self.outcome is not ActionOutcome.AWAY:
            self.note(self.orders, link.order.mode)
            if link.order.mode not in self.ignores:
                # The power is a setting of its own, which stays as the last forced mode had it.
                power_kw = link.order.power_kw if link.order.mode.is_forced else self.hardware.set_kw
                self.hardware.command(link.order.mode, power_kw)
        self.controlled.state = self.device.reported(step.state, self.outcome, context)


def dear_morning(start):
    return 0.60 if 6 <= start.hour < 12 else 0.30


def dear_before_midnight(start):
    return 2.0 if start.hour == 23 else 0.30


def charging():
    """An empty battery in a home that uses 1 kW, at 02:10, when it has begun to charge."""
    home = HomeRig(start=at("01:50", 1), base_kw=1)
    battery = home.add(InverterPort(level=5))
    home.until(at("02:10", 1))
    assert battery.orders == [("02:00", "charge")]
    return home, battery


def holding(**settings):
    """A battery that keeps its 2 kWh from 03:00 for the dear hours from 06:00."""
    home = HomeRig(dear_morning, start=at("03:00", 1), base_kw=1)
    battery = home.add(InverterPort(level=25, grid_charging=False, **settings))
    home.wait(minutes=1)
    assert battery.orders == [("03:00", "no_discharge")]
    return home, battery
