"""A tank of 200 litres with a 2 kW element, behind a switch or as a water heater with a target."""

from dataclasses import replace
from datetime import time, timedelta

from solver_core.control.devices.tank.reading import TankReading
from solver_core.control.devices.tank.tank import Tank
from solver_core.plant import SimulatedTank
from tests.control.home import QUICK, HomeRig, at
from tests.control.ports import LoadPort, Sensor

TANK = Tank(
    name="Hot water", power_kw=2, litres=200, daily_litres=120, ready_at=(time(6, 30), time(19)), has_switch=True
)
TAP_KW, TAP_HOURS = 2.1, ((6.5, 7.5), (19, 20))
LONG_STEP = 170
"""In seconds. After 3 minutes without a reading, a spell of heat would count as broken."""


class HeaterPort(LoadPort):
    """Its `setpoint` is the tank's own thermostat, whether or not Peakless can reach that."""

    def __init__(self, temperature=46, *, is_on=False, thermostat=70, **settings):
        super().__init__(replace(TANK, **settings), is_on=is_on, setpoint=thermostat)
        self.hardware = SimulatedTank(
            litres=200, heater_kw=2, temperature=temperature, thermostat=thermostat, loss_kw_per_kelvin=0.06 / 45
        )
        self.sensor = Sensor(digits=1)

    @property
    def temperature(self):
        return self.hardware.temperature

    @property
    def cycle_due(self):
        return self.view.details["legionella_due"]

    def temperatures_until(self, end):
        """Let time pass, and return the true temperature at each long step."""
        seen = []
        while (now := self.home.now()) < end:
            self.home.until(min(now + timedelta(seconds=LONG_STEP), end), LONG_STEP)
            seen.append(self.temperature)
        return seen

    def advance(self, hours):
        self.hardware.advance(hours)

    def draw(self):
        is_tap_open = any(start <= self.home.hour < end for start, end in TAP_HOURS)
        self.hardware.tap_kw = TAP_KW if is_tap_open else 0.0
        self.hardware.is_powered, self.hardware.thermostat = self.is_on, self.setpoint
        return self.hardware.kw

    def report(self, now):
        self.sensor.report(self.temperature, now)
        self.power.report(self.hardware.kw, now)

    def read(self):
        target = self.setpoint if self.settings.has_setpoint else None
        return TankReading(**self.plug_reading(), temperature=self.sensor.value, target=target)


def water_heater(temperature, target=45, **settings):
    """Return one that is steered by its target, which goes from 30 to 75 degrees."""
    by_target = {"has_switch": False, "has_setpoint": True, "coldest": 30, "hottest": 75, "target_when_added": target}
    return HeaterPort(temperature, is_on=True, thermostat=target, **by_target | settings)


def minutes_at(temperatures, least):
    return sum(each >= least for each in temperatures) * LONG_STEP / 60


def before_the_cheap_hours():
    """A home at 01:30, whose power is cheap from 02:00 to 04:00."""
    return HomeRig(start=at("01:30", 1), **QUICK)
