"""The keys of the settings that only this kind has. They are stored, so none may change."""

from typing import Final

CONF_EARLIEST: Final = "earliest"
CONF_DAILY_AMOUNT: Final = "daily_amount"
CONF_DAILY_UNIT: Final = "daily_unit"
CONF_MIN_ON: Final = "min_on_minutes"
CONF_MIN_OFF: Final = "min_off_minutes"
