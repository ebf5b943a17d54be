"""From the config entry to the settings that the control layer takes."""

from datetime import timedelta

from homeassistant.config_entries import ConfigEntry

from . import const
from .solver_core import Method
from .solver_core.control import Household


def household_of(entry: ConfigEntry) -> Household:
    """Return the tariff, the connection and the method."""
    options = {**const.DEFAULT_OPTIONS, **entry.options}
    return Household(
        fee_per_kwh=entry.data[const.CONF_FEE],
        vat=entry.data[const.CONF_VAT] / 100,
        block_threshold_kw=entry.data.get(const.CONF_BLOCK_THRESHOLD),
        block_surcharge_per_kwh=entry.data.get(const.CONF_BLOCK_SURCHARGE, 0.0),
        import_limit_kw=options.get(const.CONF_IMPORT_LIMIT),
        base_load_kw=options[const.CONF_BASE_LOAD],
        method=Method(options[const.CONF_METHOD]),
        time_limit=options[const.CONF_TIME_LIMIT],
    )


def override_of(entry: ConfigEntry) -> timedelta:
    """Return how long a switch stays as a person has set it."""
    return timedelta(minutes={**const.DEFAULT_OPTIONS, **entry.options}[const.CONF_OVERRIDE])


def structure_of(entry: ConfigEntry) -> object:
    """Return all that needs a reload when it changes. A finish-by time is edited often, and does not."""
    appliances = {
        key: (subentry.title, {**subentry.data, const.CONF_FINISH_BY: None})
        for key, subentry in entry.subentries.items()
    }
    return entry.title, entry.data, entry.options, appliances
