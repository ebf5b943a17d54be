"""Names that are stored in config entries or used by automations. None of them may change."""

from typing import Any, Final

DOMAIN: Final = "peakless"

CONF_UNANSWERED: Final = "unanswered"
"""In the options or in a subentry: the settings that an earlier release guessed, until they are confirmed."""

# The home's entry.
CONF_SOURCE: Final = "source"
CONF_SOURCE_SETTINGS: Final = "source_settings"
CONF_FEE: Final = "fee_per_kwh"
CONF_MULTIPLIER: Final = "multiplier"
CONF_NETWORK_CHARGES: Final = "network_charges"
CONF_TAX: Final = "tax_per_kwh"
CONF_BILLING: Final = "billing_minutes"
CONF_VAT: Final = "vat_percent"
CONF_FEED_IN: Final = "feed_in_per_kwh"
CONF_FEED_IN_FOLLOWS: Final = "feed_in_follows_price"
CONF_FEED_IN_MULTIPLIER: Final = "feed_in_multiplier"
CONF_INCLUDED: Final = "included_per_kwh"
CONF_INCLUDED_VAT: Final = "included_vat_percent"
CONF_NET_METERING: Final = "net_metering"
CONF_BLOCK_THRESHOLD: Final = "block_threshold_kw"
CONF_BLOCK_SURCHARGE: Final = "block_surcharge_per_kwh"
CONF_CHARGES_UNASKED: Final = "charges_unasked"
CONF_EXPORT_UNASKED: Final = "export_unasked"
CONF_AMOUNTS_UNASKED: Final = "amounts_unasked"
CONF_NET_METERING_ENDED: Final = "net_metering_ended"

# Its options.
CONF_METHOD: Final = "method"
CONF_IMPORT_LIMIT: Final = "import_limit_kw"
CONF_BASE_LOAD: Final = "base_load_kw"
CONF_OVERRIDE: Final = "override_minutes"
CONF_TIME_LIMIT: Final = "time_limit_seconds"
CONF_EXPORT_LIMIT: Final = "export_limit_kw"
CONF_METER: Final = "meter"
CONF_EXPORT_METER: Final = "export_meter"
CONF_METER_INVERTED: Final = "meter_inverted"
CONF_EXPORTS_AT_NIGHT: Final = "exports_at_night"
CONF_METER_LAG: Final = "meter_lag_seconds"
CONF_PHASE_METERS: Final = ("meter_l1", "meter_l2", "meter_l3")
CONF_FUSE: Final = "fuse_amps"
CONF_PHASES: Final = "phases"
CONF_VOLTAGE: Final = "voltage"
CONF_PEAK_RULE: Final = "peak_rule"
CONF_PEAK_PRICE: Final = "peak_price_per_kw"
CONF_PEAK_FREE: Final = "peak_free_kw"
CONF_PEAK_STEPS: Final = "peak_steps"
CONF_PEAK_MINUTES: Final = "peak_minutes"
CONF_PEAK_OPENS: Final = "peak_opens"
CONF_PEAK_CLOSES: Final = "peak_closes"
CONF_PEAK_DAYS: Final = "peak_days"
CONF_PEAK_MONTHS: Final = "peak_months"
DEFAULT_OPTIONS: Final[dict[str, Any]] = {
    CONF_METHOD: "exact",
    CONF_BASE_LOAD: 0.3,
    CONF_OVERRIDE: 60,
    CONF_TIME_LIMIT: 5,
    CONF_METER_INVERTED: False,
    CONF_METER_LAG: 15,
    CONF_EXPORTS_AT_NIGHT: False,
    CONF_PEAK_RULE: "none",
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
CONF_SETPOINT: Final = "dial"
CONF_PHASE: Final = "phase"
CONF_PRIORITY: Final = "priority"

# Batteries' subentries.
CONF_MODE_ACTIONS: Final = ("auto", "no_discharge", "charge", "no_charge", "discharge")
CONF_LEVEL_SENSOR: Final = "level_sensor"
CONF_LEVEL_SCALE: Final = "level_scale"
CONF_POWER_IS_CHARGE: Final = "power_is_charge"
CONF_CAPACITY: Final = "capacity_kwh"
CONF_DISCHARGE_POWER: Final = "discharge_kw"
CONF_ROUND_TRIP: Final = "round_trip_percent"
CONF_WEAR: Final = "wear_per_kwh"
CONF_LOWEST: Final = "lowest"
CONF_RESERVE: Final = "reserve"
CONF_TARGET: Final = "target"
CONF_TARGET_AT: Final = "target_at"
CONF_GRID_CHARGING: Final = "grid_charging"
CONF_SELLING: Final = "selling"
CONF_SPARE_CARS: Final = "spare_cars"
CONF_SETS_POWER: Final = "sets_power"
CONF_EXPIRY: Final = "expiry_minutes"
CONF_RENEWAL_IS_STORED: Final = "renewal_is_stored"
CONF_MODE_TEMPLATE: Final = "mode_template"
CONF_DAILY_WRITES: Final = "daily_writes"

# Solar inverters' subentries.
CONF_FORECAST_ENTRIES: Final = "forecast_entries"
CONF_FORECAST_SENSORS: Final = "forecast_sensors"
CONF_BATTERY: Final = "battery"
CONF_USUAL_LIMIT: Final = "usual_limit_kw"
CONF_PER_KW: Final = "units_per_kw"
CONF_LIMITS: Final = "limits"
CONF_SWITCH_OFF_CURTAILS: Final = "switch_off_curtails"
CONF_LIMIT_ACTION: Final = "limit_action"
CONF_RELEASE_ACTION: Final = "release_action"

# Cars' subentries. Each departure is under its weekday's name.
CONF_PLUGGED_IN: Final = "plugged_in"
CONF_AT_HOME: Final = "at_home"
CONF_MOST_AMPS: Final = "most_amps"
CONF_LEAST_AMPS: Final = "least_amps"
CONF_MINIMUM: Final = "minimum"
CONF_EFFICIENCY: Final = "efficiency_percent"
CONF_USES_SUN: Final = "uses_sun"

# Tanks' subentries.
CONF_LITRES: Final = "litres"
CONF_READY_AT: Final = "ready_at"
CONF_ALSO_READY_AT: Final = "also_ready_at"
CONF_READY: Final = "ready"
CONF_COLDEST: Final = "coldest"
CONF_HIGHEST: Final = "highest"
CONF_LEGIONELLA: Final = "legionella"
CONF_HAS_CYCLE: Final = "weekly_cycle"
CONF_LOSS: Final = "loss_w"
CONF_DAILY_LITRES: Final = "daily_litres"
CONF_COP: Final = "cop"
CONF_MIXING_VALVE: Final = "mixing_valve"
CONF_OWN_AUTOMATION: Final = "own_automation"
CONF_OWN_TARGET: Final = "own_target"

# The subentry of an energy community, which also has Home Assistant's `url` and `token`.
COMMUNITY: Final = "community"
CONF_PAGE_KEY: Final = "page_key"
CONF_WORTH: Final = "worth_per_kwh"
CONF_SHARES_HABITS: Final = "shares_habits"
CONF_KEPT: Final = "kept_per_kwh"
CONF_KEEPS_NETWORK: Final = "keeps_network_charges"
CONF_SELLING_FEE: Final = "selling_fee_per_kwh"
CONF_FOLLOWS_TARIFF: Final = "follows_tariff"
CONF_TARIFF_FEE: Final = "tariff_fee_per_kwh"
CONF_TARIFF_VAT: Final = "tariff_vat_percent"
CONF_TARIFF_MULTIPLIER: Final = "tariff_multiplier"
CONF_TARIFF_NETWORK_CHARGES: Final = "tariff_network_charges"

ENTITY_KEYS: Final = (CONF_SWITCH, CONF_SETPOINT, CONF_POWER_SENSOR, CONF_LEVEL_SENSOR, CONF_PLUGGED_IN, CONF_AT_HOME)
"""The settings of an appliance that name an entity which it follows."""
LIVE_KEYS: Final = (
    CONF_FINISH_BY,
    CONF_READY_AT,
    CONF_ALSO_READY_AT,
    CONF_TARGET_AT,
    CONF_TARGET,
    CONF_RESERVE,
    CONF_GRID_CHARGING,
    CONF_SELLING,
    CONF_SPARE_CARS,
)
"""Those that are entities too. They are edited often, and need no reload."""

MAX_APPLIANCES: Final = 50
