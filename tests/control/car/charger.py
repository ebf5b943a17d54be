"""A car on a three-phase charger of 16 A."""

from dataclasses import replace
from datetime import time
from math import floor

from solver_core.control.devices.car.car import Car
from solver_core.control.devices.car.reading import CarReading
from solver_core.control.power_request import Phase
from solver_core.plant import SimulatedCar
from tests.control.ports import LoadPort, Sensor

KW_PER_AMP = 0.69
CAR = Car(
    name="Car",
    power_kw=11.04,
    capacity_kwh=60,
    target=80,
    departures=(time(7),) * 7,
    knows_plug=True,
    has_switch=True,
    has_setpoint=True,
    has_meter=True,
    phase=Phase.ALL,
)
ONE_PHASE = {"phase": Phase.L1, "power_kw": CAR.power_kw / 3}


class ChargerPort(LoadPort):
    """The car has 60 kWh and is plugged in. From 50% to its target of 80% is 20 kWh from the wall."""

    def __init__(self, level=50, *, is_on=False, amps=16, at_home=True, **settings):
        super().__init__(replace(CAR, **settings), is_on=is_on, setpoint=amps)
        self.hardware = SimulatedCar(
            capacity_kwh=60, kw_per_amp=self.settings.kw_per_amp, lacks_kwh=0.6 * (100 - level), efficiency=0.9
        )
        self.level_sensor = Sensor(digits=6)
        self.is_plugged_in, self.at_home = True, at_home
        self.refuses_charge = False
        """Whether the car takes nothing, as one does whose own timer has not begun."""

    @property
    def level(self):
        return 100 - 100 * self.hardware.lacks_kwh / self.hardware.capacity_kwh

    @property
    def kw(self):
        return self.hardware.kw

    def plug(self, is_plugged_in):
        self.is_plugged_in = is_plugged_in
        self.home.notice()

    def track(self, at_home):
        """Change what the car's tracker shows. None is one that is silent."""
        self.at_home = at_home
        self.home.notice()

    def advance(self, hours):
        self.hardware.advance(hours)

    def draw(self):
        may_charge = self.is_on and self.is_plugged_in and not self.refuses_charge
        self.hardware.settle(self.setpoint if may_charge else 0)
        return self.kw

    def report(self, now):
        self.level_sensor.report(floor(round(self.level, 6)), now)
        self.power.report(self.kw, now)

    def read(self):
        return CarReading(
            **self.plug_reading(),
            level=self.level_sensor.value if self.settings.capacity_kwh else None,
            amps=self.setpoint if self.settings.has_setpoint else None,
            plugged_in=self.is_plugged_in,
            at_home=self.at_home,
        )
