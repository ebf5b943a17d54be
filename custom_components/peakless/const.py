"""Names that are stored in config entries or used by automations. None of them may change."""

from typing import Any, Final

DOMAIN: Final = "peakless"

# The home's entry.
CONF_SOURCE: Final = "source"
CONF_SOURCE_SETTINGS: Final = "source_settings"
CONF_FEE: Final = "fee_per_kwh"
CONF_VAT: Final = "vat_percent"
CONF_BLOCK_THRESHOLD: Final = "block_threshold_kw"
CONF_BLOCK_SURCHARGE: Final = "block_surcharge_per_kwh"

# Its options.
CONF_METHOD: Final = "method"
CONF_IMPORT_LIMIT: Final = "import_limit_kw"
CONF_BASE_LOAD: Final = "base_load_kw"
CONF_OVERRIDE: Final = "override_minutes"
CONF_TIME_LIMIT: Final = "time_limit_seconds"
DEFAULT_OPTIONS: Final[dict[str, Any]] = {
    CONF_METHOD: "exact",
    CONF_BASE_LOAD: 0.3,
    CONF_OVERRIDE: 60,
    CONF_TIME_LIMIT: 5,
}

# Appliances' subentries.
CONF_SWITCH: Final = "switch"
CONF_POWER_SENSOR: Final = "power_sensor"
CONF_POWER: Final = "power_kw"
CONF_ENERGY: Final = "energy_kwh"
CONF_DURATION: Final = "duration_minutes"
CONF_EARLIEST: Final = "earliest"
CONF_FINISH_BY: Final = "finish_by"
CONF_HOLD: Final = "hold"
CONF_START_ACTION: Final = "start_action"
CONF_THRESHOLD: Final = "threshold_w"
CONF_LONGEST_PAUSE: Final = "longest_pause_minutes"
CONF_DAILY_AMOUNT: Final = "daily_amount"
CONF_DAILY_UNIT: Final = "daily_unit"
CONF_MIN_ON: Final = "min_on_minutes"
CONF_MIN_OFF: Final = "min_off_minutes"
CONF_ON_RELEASE: Final = "on_release"

MAX_APPLIANCES: Final = 50
