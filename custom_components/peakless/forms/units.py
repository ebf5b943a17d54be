"""Forms that are shown and typed in the home's own units, and stored in °C and litres."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, override

import probatio
from homeassistant.const import UnitOfTemperature, UnitOfVolume
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import FlowHandler
from homeassistant.helpers.selector import NumberSelector
from homeassistant.util.unit_conversion import BaseUnitConverter, TemperatureConverter, VolumeConverter

from .form import Form
from .selectors import Fields, number


@dataclass(frozen=True)
class HomeUnit:
    """The unit in which a home sees a quantity, and the one in which it is stored."""

    converter: type[BaseUnitConverter]
    stored_unit: str
    unit: str

    def shown(self, stored: float) -> float:
        """Convert a stored value for a form."""
        return round(self.converter.convert(stored, self.stored_unit, self.unit), 1)

    def stored(self, typed: float) -> float:
        """Convert a value from a form."""
        return round(self.converter.convert(typed, self.unit, self.stored_unit), 2)

    def said(self, stored: float) -> str:
        """Return a stored value as a whole number with its unit, for a sentence."""
        return f"{self.shown(stored):.0f} {self.unit}"

    def box(self, low: float, high: float) -> NumberSelector:
        """Return a box for a number between two stored values."""
        return number(self.shown(low), self.shown(high), self.unit)


def temperature_unit(hass: HomeAssistant) -> HomeUnit:
    """Return the home's unit of temperature."""
    return HomeUnit(TemperatureConverter, UnitOfTemperature.CELSIUS, hass.config.units.temperature_unit)


def volume_unit(hass: HomeAssistant) -> HomeUnit:
    """Return the home's unit of volume."""
    return HomeUnit(VolumeConverter, UnitOfVolume.LITERS, hass.config.units.volume_unit)


class ConvertingForm(Form):
    """A form whose fields' defaults and ranges are in the home's units."""

    def __init__(
        self, basic: Fields, *, units: Mapping[str, HomeUnit], stored: Mapping[str, Any], **sections: Fields
    ) -> None:
        super().__init__(basic, **sections)
        self._units, self._stored = units, stored

    @override
    def schema(
        self, flow: FlowHandler[Any, Any, Any], values: Mapping[str, Any], wrong: Collection[str] = ()
    ) -> probatio.Schema:
        shown = {key: unit.shown(values[key]) for key, unit in self._units.items() if key in values}
        return super().schema(flow, {**values, **shown}, wrong)

    @override
    def values(self, user_input: Mapping[str, Any]) -> dict[str, Any]:
        """Return what was submitted, as it is stored. A value that was left alone is not rounded there and back."""
        values = super().values(user_input)
        for key in values.keys() & self._units.keys():
            unit = self._units[key]
            is_untouched = key in self._stored and unit.shown(self._stored[key]) == values[key]
            values[key] = self._stored[key] if is_untouched else unit.stored(values[key])
        return values
