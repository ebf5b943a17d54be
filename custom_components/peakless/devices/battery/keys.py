"""The keys of the settings that only this kind has. They are stored, so none may change."""

from typing import Final

CONF_MODE_ACTIONS: Final = ("auto", "no_discharge", "charge", "no_charge", "discharge")
CONF_POWER_IS_CHARGE: Final = "power_is_charge"
CONF_DISCHARGE_POWER: Final = "discharge_kw"
CONF_ROUND_TRIP: Final = "round_trip_percent"
CONF_WEAR: Final = "wear_per_kwh"
CONF_SETS_POWER: Final = "sets_power"
CONF_EXPIRY: Final = "expiry_minutes"
CONF_RENEWAL_IS_STORED: Final = "renewal_is_stored"
CONF_MODE_TEMPLATE: Final = "mode_template"
CONF_KEEPS_ACTIONS: Final = "keeps_actions"
CONF_RESERVE: Final = "reserve"
CONF_TARGET_AT: Final = "target_at"
CONF_GRID_CHARGING: Final = "grid_charging"
CONF_SELLING: Final = "selling"
CONF_SPARE_CARS: Final = "spare_cars"
CONF_TEST_FIRST: Final = "test_first"
