"""Names that are stored in config entries or used by automations. None of them may change."""

from typing import Any, Final

DOMAIN: Final = "peakless"
MINOR_VERSION: Final = 2
"""Of the config entry."""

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
CONF_OFFERED: Final = "offered"
"""The ids of the found devices that are not offered again."""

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
TOTAL_KEYS: Final = (CONF_METER, CONF_EXPORT_METER)
METER_KEYS: Final = (*TOTAL_KEYS, *CONF_PHASE_METERS)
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

# The subentries of several kinds of device. Each kind has its own keys in its package.
CONF_SWITCH: Final = "switch"
CONF_POWER_SENSOR: Final = "power_sensor"
CONF_POWER: Final = "power_kw"
CONF_DURATION: Final = "duration_minutes"
CONF_FINISH_BY: Final = "finish_by"
CONF_THRESHOLD: Final = "threshold_w"
CONF_LONGEST_PAUSE: Final = "longest_pause_minutes"
CONF_ON_RELEASE: Final = "on_release"
CONF_SETPOINT: Final = "dial"
CONF_PHASE: Final = "phase"
CONF_PRIORITY: Final = "priority"
CONF_LEVEL_SENSOR: Final = "level_sensor"
CONF_LEVEL_SCALE: Final = "level_scale"
CONF_CAPACITY: Final = "capacity_kwh"
CONF_LOWEST: Final = "lowest"
CONF_TARGET: Final = "target"
CONF_DAILY_WRITES: Final = "daily_writes"
USUAL_DAILY_WRITES: Final = 18
"""What memory that is rated for 100,000 writes lasts 15 years with."""
CONF_CHARGING_SENSOR: Final = "charging_sensor"
CONF_PROFILE: Final = "profile"
CONF_OWN_SETTINGS: Final = "own_settings"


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


MAX_DEVICES: Final = 50
