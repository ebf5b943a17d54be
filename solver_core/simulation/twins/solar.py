"""The twin of solar panels and their inverter."""

from datetime import datetime
from math import inf

from ...control import ControlContext, DeviceState, Step
from ...control.devices.solar import SolarInverter, SolarReading
from ...plant import SimulatedPanels
from .base import Twin, switch_after


class SolarTwin(Twin):
    """A solar inverter. Its switch, if it has one, stops all export."""

    device: SolarInverter
    hardware: SimulatedPanels

    def __init__(self, name: str, most_kw: float, *, curtails: bool) -> None:
        self.device = SolarInverter(name=name, power_kw=most_kw, has_switch=curtails, has_meter=True)
        self.hardware = SimulatedPanels(peak_kw=most_kw)
        self.is_curtailed = False

    def reading(self, now: datetime) -> SolarReading:
        """Show its power, and its switch."""
        switch = self.is_curtailed if self.device.has_switch else None
        return SolarReading(switch, -self.drawn_kw, now)

    def rests(self, state: DeviceState) -> bool:
        """Rest for ever, if it has no switch."""
        return not self.device.has_switch

    def obey(self, step: Step[DeviceState], context: ControlContext) -> DeviceState:
        """Stop or allow export, as the switch is set."""
        self.is_curtailed = switch_after(step, is_on=self.is_curtailed)
        self.hardware.export_limit_kw = 0.0 if self.is_curtailed else inf
        return step.state
