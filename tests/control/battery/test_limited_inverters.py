"""Inverters that do less than the modes ask: a hold that stops both directions, and a sensor in the cloud."""

from datetime import timedelta

import pytest

from solver_core.model import BatteryMode
from tests.control.home import HomeRig, at, flat

from .inverter import InverterPort


class StandbyPort(InverterPort):
    """Its hold is a forced charge of 0 W."""

    def obey(self, step, context):
        super().obey(step, context)
        if self.mode is BatteryMode.NO_DISCHARGE:
            self.hardware.command(BatteryMode.CHARGE, 0)


class CloudPort(InverterPort):
    """Its power is read every five minutes."""

    def report(self, now):
        self.level_sensor.report(self.level, now)
        if self.power.reported_at is None or now - self.power.reported_at >= timedelta(minutes=5):
            self.power.report(-self.kw, now)


def sunny_morning_at_the_reserve(port):
    home = HomeRig(flat, start=at("08:00", 1), base_kw=0.5)
    battery = home.add(port(level=30, reserve=30, modes=(BatteryMode.AUTO, BatteryMode.NO_DISCHARGE)))
    home.wait(minutes=10)
    assert battery.modes == ["no_discharge"]
    home.panels.clear_sky_kw = lambda _hour: 1.5
    return home, battery


@pytest.mark.parametrize("port", [InverterPort, StandbyPort])
def test_the_sun_lifts_a_battery_off_its_reserve_whichever_way_it_is_held(port):
    home, battery = sunny_morning_at_the_reserve(port)
    home.wait(minutes=60)
    assert (battery.level > 38, battery.modes) == (True, ["no_discharge", "auto"])


def test_it_is_held_again_when_the_sun_goes():
    home, battery = sunny_morning_at_the_reserve(StandbyPort)
    home.wait(minutes=12)
    home.panels.clear_sky_kw = lambda _hour: 0
    home.wait(minutes=60)
    assert (battery.level > 29.8, battery.modes) == (True, ["no_discharge", "auto", "no_discharge"])


def test_passing_clouds_take_no_more_writes_than_the_budget():
    home, battery = sunny_morning_at_the_reserve(StandbyPort)
    home.panels.clear_sky_kw = lambda hour: 1.0 if hour * 60 % 15 < 9 else 0
    home.wait(minutes=300)
    assert 4 < len(battery.modes) <= battery.device.daily_writes + 1


def test_an_order_is_not_repeated_before_a_slow_sensor_has_reported():
    home = HomeRig(start=at("01:49", 1), base_kw=1)
    battery = home.add(CloudPort(level=5))
    home.until(at("02:20", 1))
    assert battery.modes == ["charge"]
