"""The keys of the settings that only this kind has. They are stored, so none may change."""

from typing import Final

CONF_PLUGGED_IN: Final = "plugged_in"
CONF_AT_HOME: Final = "at_home"
CONF_MOST_AMPS: Final = "most_amps"
CONF_LEAST_AMPS: Final = "least_amps"
CONF_MINIMUM: Final = "minimum"
CONF_EFFICIENCY: Final = "efficiency_percent"
CONF_USES_SUN: Final = "uses_sun"
