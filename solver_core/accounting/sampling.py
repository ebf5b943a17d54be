"""From each kind of appliance's state and reading to what the ledger needs to know of it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from ..control import (
    BatteryState,
    Car,
    CarState,
    Device,
    DeviceReading,
    FlexibleLoad,
    FlexibleState,
    HomeBattery,
    Programme,
    ProgrammeState,
    SolarInverter,
    SolarState,
    Status,
    Tank,
    TankState,
)
from ..control.devices.programme.state import ASKED
from ..control.devices.solar.solar import DEAD_BAND
from ..control.grid.connection import IMPORTING_KW
from ..model import BatteryMode
from ..model.clock import slot_start
from .rates import MeterRates
from .sample import Consumption, Heat, Pack, Sample, StorageLevel

Seen = tuple[Device[Any], Any, DeviceReading]
"""An appliance, its state, and the reading that led to that."""


def sample_of(
    appliances: Mapping[str, Seen],
    grid_kw: float | None,
    rates: MeterRates | None,
    now: datetime,
    *,
    has_meter: bool = True,
) -> Sample:
    """Describe a home. Without a meter nothing tells where solar or battery power goes, so both are left out."""
    uses, batteries, suns_kw, withheld_kw = {}, [], [], 0.0
    for key, (device, state, reading) in appliances.items():
        if isinstance(device, HomeBattery):
            batteries.append((device, state, reading))
        elif isinstance(device, SolarInverter):
            suns_kw.append(reading.power_kw and abs(reading.power_kw))
            withheld_kw += _withheld_kw(device, state, reading, grid_kw, now)
        else:
            uses[key] = _use(device, state, reading, now)
    sample = Sample(at=now, rates=rates, has_meter=has_meter, grid_kw=grid_kw, uses=uses)
    if not has_meter:
        return sample
    sun_kw = _sum(suns_kw) if suns_kw else None
    return replace(sample, storage=_storage(batteries, now), sun_kw=sun_kw, withheld_kw=withheld_kw)


def _use(device: Device[Any], state: Any, reading: DeviceReading, now: datetime) -> Consumption:
    kw = reading.power(device.threshold_kw, now)
    kw = None if kw is None else max(kw, 0.0)
    match device:
        case Programme():
            return _programme(device, state, reading, kw)
        case FlexibleLoad():
            return _flexible(device, state, reading, kw)
        case Car():
            return _car(device, state, kw)
        case Tank():
            return _hot_water(device, state, kw)
    return Consumption(kw=kw)


def _is_only_advised(device: Device[Any]) -> bool:
    """Tell whether Peakless neither sees nor steers an appliance, so that nothing shows if it follows its plan."""
    return not (device.has_meter or device.has_control)


def _unseen(*, should_run: bool) -> Consumption:
    """Describe an appliance that is only advised. It saves nothing, and what it draws in a run is unknown."""
    return Consumption(kw=None if should_run else 0.0)


def _programme(programme: Programme, state: ProgrammeState, reading: DeviceReading, kw: float | None) -> Consumption:
    is_running = state.phase is Status.RUNNING
    if _is_only_advised(programme) and not programme.has_start_action:
        return _unseen(should_run=is_running)
    # A machine that has power and no sensor may have run already.
    is_cut = state.owes_power or reading.switch is False
    is_known_to_wait = programme.has_meter or programme.has_start_action or is_cut
    is_waiting = state.phase is Status.WAITING and state.run.live_since is None
    is_held = is_waiting and state.in_charge and is_known_to_wait
    return Consumption(
        kw=kw if programme.has_meter else programme.power_kw * is_running,
        request="run" if is_running or state.phase in ASKED else None,
        pace=float(not is_held),
        may_pause=False,
    )


def _flexible(load: FlexibleLoad, state: FlexibleState, reading: DeviceReading, kw: float | None) -> Consumption:
    """Take each window as a request. What runs beyond the daily need was not asked for."""
    if _is_only_advised(load):
        return _unseen(should_run=state.on)
    if not load.has_meter and reading.switch is not None:
        kw = load.power_kw * state.on
    is_held = state.in_charge and not (state.on or state.should_run or state.override_until)
    request = state.window.start.isoformat() if state.window and load.remaining(state) else None
    return Consumption(kw=kw, request=request, pace=float(not is_held))


def _car(car: Car, state: CarState, kw: float | None) -> Consumption:
    """Take each arrival as a request. Without a sensor for that, it is not known when the car could have begun."""
    if not state.is_here:
        return Consumption(kw=0.0)
    if _is_only_advised(car):
        return _unseen(should_run=state.on)
    if not car.has_meter:
        # A charger that is left to itself stays on when the car is full.
        kw = state.drawn_kw if state.in_charge or not state.on else None
    is_asked = car.knows_plug and not state.is_met
    allowed = state.amps / car.most_amps if state.in_charge and not state.override_until else 1.0
    return Consumption(
        kw=kw,
        request=state.arrived_at.isoformat() if is_asked and state.arrived_at else None,
        pace=min(max(allowed, (kw or 0.0) / car.power_kw), 1.0),
    )


def _hot_water(tank: Tank, state: TankState, kw: float | None) -> Consumption:
    if not state.in_charge or _is_only_advised(tank):
        # Without a power sensor, nothing tells when its own thermostat heats.
        return Consumption(kw=kw)
    stored_kwh = None if state.temperature is None else state.temperature * tank.kwh_per_degree
    heat = Heat(stored_kwh=stored_kwh, heater_kw=tank.power_kw)
    return Consumption(kw=kw if tank.has_meter else tank.power_kw * state.on, heat=heat)


def _storage(
    batteries: Sequence[tuple[HomeBattery, BatteryState, DeviceReading]], now: datetime
) -> StorageLevel | None:
    if not batteries:
        return None
    each = [battery for battery, _, _ in batteries]
    capacity_kwh = sum(battery.capacity_kwh for battery in each)
    pack = Pack(
        capacity_kwh=capacity_kwh,
        lowest_kwh=sum(battery.capacity_kwh * battery.lowest / 100 for battery in each),
        charge_kw=sum(battery.power_kw for battery in each),
        discharge_kw=sum(battery.discharge_kw for battery in each),
        round_trip=sum(battery.capacity_kwh * battery.round_trip for battery in each) / capacity_kwh,
        wear_per_kwh=sum(battery.capacity_kwh * battery.wear_per_kwh for battery in each) / capacity_kwh,
    )
    levels = [(battery.capacity_kwh, state.gauge.at(now)) for battery, state, _ in batteries]
    return StorageLevel(
        pack=pack,
        stored_kwh=_sum([None if level is None else kwh * level / 100 for kwh, level in levels]),
        kw=_sum([_battery_kw(battery, reading, now) for battery, _, reading in batteries]),
        is_steered=any(state.link.order.mode is not BatteryMode.AUTO for _, state, _ in batteries),
    )


def _battery_kw(battery: HomeBattery, reading: DeviceReading, now: datetime) -> float | None:
    """Return a battery's power. Unlike a consumer's it may be negative, but it too is not believed once frozen."""
    if reading.power_kw is None:
        return None
    is_believed = replace(reading, power_kw=abs(reading.power_kw)).power(battery.threshold_kw, now) is not None
    return reading.power_kw if is_believed else None


def _withheld_kw(
    inverter: SolarInverter, state: SolarState, reading: DeviceReading, grid_kw: float | None, now: datetime
) -> float:
    """Return what it gives less than was forecast, while the limit is what holds it back and not a cloud."""
    if state.limit_kw is None or reading.power_kw is None or grid_kw is None:
        return 0.0
    pv_kw, band_kw = abs(reading.power_kw), DEAD_BAND * inverter.power_kw / 2
    is_limited = abs(pv_kw - state.limit_kw) <= band_kw if inverter.limits_production else abs(grid_kw) <= IMPORTING_KW
    return max(min(inverter.forecast_kw.get(slot_start(now), 0.0), inverter.power_kw) - pv_kw, 0.0) * is_limited


def _sum(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return sum(known) if len(known) == len(values) else None
