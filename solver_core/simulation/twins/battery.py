"""The twin of a home battery."""

from datetime import datetime, timedelta

from ...control import ActionOutcome, ControlContext, DeviceState, Step
from ...control.devices.battery import BatteryReading, BatteryState, HomeBattery
from ...model import HOUR, BatteryMode
from ...plant import SimulatedBattery
from ..setup import BatterySetup
from .base import Twin


class BatteryTwin(Twin):
    """A battery behind an inverter that keeps to its last order. It starts empty."""

    device: HomeBattery
    hardware: SimulatedBattery

    def __init__(self, name: str, setup: BatterySetup, tick: timedelta) -> None:
        self.device = HomeBattery(
            name=name,
            power_kw=setup.power_kw,
            discharge_kw=setup.power_kw,
            capacity_kwh=setup.capacity_kwh,
            modes=tuple(BatteryMode),
            round_trip=setup.round_trip / 100,
            wear_per_kwh=setup.wear_per_kwh,
            lowest=setup.lowest,
            grid_charging=setup.grid_charging,
            selling=setup.selling,
            has_meter=True,
        )
        self.hardware = SimulatedBattery(
            capacity_kwh=setup.capacity_kwh,
            rated_kw=setup.power_kw,
            stored_kwh=setup.lowest_kwh,
            lowest=setup.lowest,
            efficiency=setup.efficiency,
        )
        self.given_kwh = 0.0
        self._hours = tick / HOUR

    def reading(self, now: datetime) -> BatteryReading:
        """Show its power, and its level in whole percent."""
        return BatteryReading(power_kw=-self.drawn_kw, power_at=now, level=round(self.hardware.level))

    def obey(self, step: Step[BatteryState], context: ControlContext) -> DeviceState:
        """Carry out the order that Peakless is sending, if there is one."""
        if step.state.link.outcome is not None:
            return step.state
        order = step.state.link.order
        self.hardware.command(order.mode, order.power_kw, order.level)
        return self.device.reported(step.state, ActionOutcome.SENT, context)

    def run(self) -> None:
        """Let a tick pass."""
        self.given_kwh -= min(self.drawn_kw * self._hours, 0)
        self.hardware.advance(self._hours)
