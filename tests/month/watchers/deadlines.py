"""No deadline that could be met is missed.

Peakless may wait until there is no time to spare. From then on the device has to work at full power, whenever no fault
stands in the way. Time in which it does not is wasted. A deadline may be missed by what faults have taken, and not for
waste. Without faults, the waste is the whole shortfall.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta

from solver_core.model.clock import next_at
from solver_core.plant import VOLTS

from .. import hardware as hw
from ..clock import BERLIN, HOUR, MINUTE, NO_TIME, SECOND
from ..faults import CLOCK, by_hand, lie
from ..settings import CAR_TARGET, DEPARTURE, DISHES_BY, TANK_READY, TANK_READY_AT, WASHING_BY, WINDOWS
from .base import A_STEP, Watcher

LEEWAY = 5 * MINUTE
"""Two steps of the simulation. That is 0.7 °C of the tank, or 1.4% of the car."""
CAR_WATTS = 16 * VOLTS * 3


@dataclass
class Job:
    deadline: datetime
    done: timedelta = NO_TIME
    wasted: timedelta = NO_TIME


class Deadlines(Watcher):
    def __init__(self, world):
        super().__init__(world)
        self._jobs = {}

    def look(self, length):
        hardware = self.hardware
        self._programme("dishwasher", hardware.dishwasher, DISHES_BY, length)
        self._programme("washer", hardware.washer, WASHING_BY, length)
        self._load("pump", hardware.plugs["pump"].on, hw.PUMP_WATTS, length)
        self._load("dehumidifier", hardware.settings[hw.DEHUMIDIFIER], hw.DEHUMIDIFIER_WATTS, length)
        self._car(length)
        self._tank(length)

    def _programme(self, device, machine, finish_by, length):
        if (asked_at := self.world.wishes.get(device)) is None:
            return
        job = self._jobs.setdefault(device, Job(next_at(finish_by, asked_at, BERLIN)))
        is_working = machine.is_running and (device == "washer" or self.hardware.plugs[device].on)
        job.done += SECOND * machine.is_running
        has_ended = bool(job.done) and not machine.is_running
        # A start that may have arrived is never repeated, since a second one may pause a machine.
        is_lost = device == "washer" and self.hardware.has_lost_a_start
        played_hours = machine.played_hours if machine.is_running else 0
        need = NO_TIME if has_ended else (machine.length_hours - played_hours) * HOUR
        sensor = hw.WASHER_POWER if device == "washer" else self.hardware.plugs[device].sensor
        is_excused = self.lacks_room(2000, 0) or self.faults.any(lie(sensor), within=A_STEP)
        self._count(device, job, need, is_working, length, is_excused=is_excused)
        if has_ended or is_lost or self.clock.now > job.deadline + 6 * HOUR:
            self._judge(device, job, max(self.clock.now - job.deadline, NO_TIME) + need)
            del self._jobs[device], self.world.wishes[device]
            self.hardware.has_lost_a_start &= not is_lost

    def _load(self, device, is_on, watts, length):
        opens, closes, need = WINDOWS[device]
        job = self._recurring(device, [closes], lambda job: need - job.done)
        is_excused = self.lacks_room(watts, watts * is_on)
        if next_at(opens, self.clock.now, BERLIN) >= job.deadline:
            self._count(device, job, need - job.done, is_on, length, is_excused=is_excused)
        # A clock that is ahead opens the window early. What runs then is part of the day's amount all the same.
        if any(now < job.deadline <= next_at(opens, now, BERLIN) for now in (self.clock.now, self.clock.wall)):
            job.done += length * is_on

    def _car(self, length):
        car = self.hardware.car
        need = (CAR_TARGET - car.level) / 100 * car.capacity_wh / car.efficiency / CAR_WATTS * HOUR
        job = self._recurring("car", [DEPARTURE], lambda _: need)
        is_excused = self.lacks_room(CAR_WATTS, car.watts) or self.faults.any(lie(hw.CAR_LEVEL), within=A_STEP)
        if self.hardware.is_plugged_in:
            self._count("car", job, need, car.watts / CAR_WATTS, length, is_excused=is_excused)

    def _tank(self, length):
        tank, plug = self.hardware.tank, self.hardware.plugs["tank"]
        need = (TANK_READY - tank.temperature) * tank.kwh_per_kelvin / tank.heater_kw * HOUR
        job = self._recurring("tank", TANK_READY_AT, lambda _: need)
        is_excused = self.lacks_room(tank.heater_watts, plug.watts()) or self.is_misread(hw.TEMPERATURE, within=A_STEP)
        self._count("tank", job, need, plug.on, length, is_excused=is_excused)

    def _recurring(self, device, times, short):
        """Return the present job, after judging one whose time has come."""
        now, job = self.clock.now, self._jobs.get(device)
        if job and now >= job.deadline:
            self._judge(device, job, short(job))
        if job is None or now >= job.deadline:
            job = self._jobs[device] = Job(min(next_at(each, now, BERLIN) for each in times))
        return job

    def _count(self, device, job, need, pace, length, *, is_excused):
        spare = max(job.deadline - self.clock.now - need, NO_TIME)
        if need <= NO_TIME or spare >= length or is_excused or self.is_out_of_reach(device):
            return
        if not (self.faults.any(CLOCK, by_hand(device), within=A_STEP) or self.is_released(device, A_STEP)):
            job.wasted += (length - spare) * (1 - pace)

    def _judge(self, device, job, short):
        is_met = short <= LEEWAY
        self.checks["deadline: missed for a fault"] += not is_met and job.wasted <= LEEWAY
        text = f"the {device} is {short / MINUTE:.0f} minutes short, and {job.wasted / MINUTE:.0f} were wasted"
        self.check(f"deadline: {device}", is_met or job.wasted <= LEEWAY, text)
