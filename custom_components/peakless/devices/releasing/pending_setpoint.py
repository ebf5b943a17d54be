"""A charger's current or a water heater's target that still has to be turned back, after its driver has stopped."""

from dataclasses import dataclass

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, split_entity_id

from ...common.hardware import number_of
from ...common.water_heater import target_of

ROUNDING = 1.0
"""In amps or degrees. A device may round what it was sent, by less than this."""


@dataclass(frozen=True, kw_only=True)
class PendingSetpoint:
    """The owner's value, and those that Peakless left behind. It is stored with the release."""

    entity_id: str
    own_setpoint: float
    left_at: tuple[float, ...]
    """What it showed when Peakless let go, and the commands that were still on their way."""

    def is_taken_over(self, hass: HomeAssistant) -> bool:
        """Tell whether someone has set it since. What they have set then stands."""
        is_heater = split_entity_id(self.entity_id)[0] == Platform.WATER_HEATER
        shown = target_of(hass, self.entity_id) if is_heater else number_of(hass, self.entity_id)
        if shown is None or not self.left_at:
            return False
        return all(abs(shown - each) >= ROUNDING for each in self.left_at)
