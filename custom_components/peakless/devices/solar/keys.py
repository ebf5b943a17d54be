"""The keys of the settings that only this kind has. They are stored, so none may change."""

from typing import Final

CONF_FORECAST_ENTRIES: Final = "forecast_entries"
CONF_FORECAST_SENSORS: Final = "forecast_sensors"
CONF_BATTERY: Final = "battery"
CONF_BATTERY_SENSOR: Final = "battery_sensor"
CONF_BATTERY_SIGN: Final = "battery_sign"
CONF_USUAL_LIMIT: Final = "usual_limit_kw"
CONF_PER_KW: Final = "units_per_kw"
CONF_LIMITS: Final = "limits"
CONF_SWITCH_OFF_CURTAILS: Final = "switch_off_curtails"
CONF_CURTAILS: Final = "curtails"
CONF_LIMIT_ACTION: Final = "limit_action"
CONF_RELEASE_ACTION: Final = "release_action"
