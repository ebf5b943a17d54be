"""The keys of the settings that only this kind has. They are stored, so none may change."""

from typing import Final

CONF_ENERGY: Final = "energy_kwh"
CONF_HOLD: Final = "hold"
CONF_START_ACTION: Final = "start_action"
