"""The form for a price source and what the contract adds to it."""

from collections.abc import Mapping
from typing import Any

import probatio
from homeassistant.const import PERCENTAGE, UnitOfPower
from homeassistant.core import HomeAssistant
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.selector import NumberSelector, ObjectSelector, ObjectSelectorConfig, ObjectSelectorField

from .. import const
from ..compat.selectors import ClockSelector
from ..forms.fields import FLAG, POWER_SENSOR
from ..forms.form import Form
from ..forms.selectors import Fields, choice, named, number
from ..forms.texts import Texts
from ..sources import Included, PriceError, PriceSource
from ..sources.base import HIGHEST_PRICE
from .contract import CHARGES, INCLUDED, charges_to_ask
from .rows import ROW_CHOICES, label_of

MOST_CHARGES = 50
NEUTRAL: dict[str, Any] = {const.CONF_MULTIPLIER: 1, const.CONF_FEED_IN_MULTIPLIER: 1, const.CONF_BILLING: "15"}
"""The values with which a setting has no effect, where that is not 0 or empty."""


def tariff_form(
    hass: HomeAssistant, source: type[PriceSource], currency: str, texts: Texts, *, with_meter: bool
) -> Form:
    """Return the form. Fee and VAT are empty where the prices may lack them, and tucked away where they hold them.

    A field that has to be typed is optional here, since the frontend fills a required number with its minimum.
    """

    def numbers(*keys: str) -> Fields:
        return {probatio.Required(key, default=NEUTRAL.get(key, 0)): selector_for(key, currency) for key in keys}

    def blanks(*keys: str) -> Fields:
        return {probatio.Optional(key): selector_for(key, currency) for key in keys}

    asked = charges_to_ask(source, currency)
    may_hold_charges = source.included is not Included.NOTHING and not source(hass, {}).has_export
    intervals = choice(const.CONF_PEAK_MINUTES, ["15", "30", "60"])
    billing: Fields = {probatio.Required(const.CONF_BILLING, default=NEUTRAL[const.CONF_BILLING]): intervals}
    return Form(
        {
            **{key: _translated(field, texts) for key, field in source.fields(hass).items()},
            **blanks(*asked),
            **numbers(const.CONF_FEED_IN),
            probatio.Required(const.CONF_FEED_IN_FOLLOWS, default=source.likely_exports(hass)): FLAG,
            **({probatio.Optional(const.CONF_METER): POWER_SENSOR} if with_meter else {}),
        },
        charges={
            **numbers(*(key for key in CHARGES if key not in asked), const.CONF_TAX, const.CONF_MULTIPLIER),
            probatio.Optional(const.CONF_NETWORK_CHARGES): network_charges_table(currency, texts),
            **({} if source.is_billed_as_published else billing),
        },
        export={
            **(blanks(*INCLUDED) if may_hold_charges else {}),
            probatio.Required(const.CONF_NET_METERING, default=False): FLAG,
            **numbers(const.CONF_FEED_IN_MULTIPLIER),
            **source.export_fields(),
        },
        advanced={
            probatio.Optional(const.CONF_BLOCK_THRESHOLD): number(0, 1000, UnitOfPower.KILO_WATT),
            **blanks(const.CONF_BLOCK_SURCHARGE),
        },
    )


def selector_for(key: str, currency: str) -> NumberSelector:
    """Return the box for one of the contract's numbers: a percentage, a factor, or else money per kWh."""
    if key in (const.CONF_VAT, const.CONF_INCLUDED_VAT):
        return number(0, 100, PERCENTAGE)
    if key in (const.CONF_MULTIPLIER, const.CONF_FEED_IN_MULTIPLIER):
        return number(0, 10, "")
    return number(-HIGHEST_PRICE, HIGHEST_PRICE, f"{currency}/kWh")


def in_effect(values: Mapping[str, Any]) -> list[str]:
    """Return the settings that change a price. Their sections are shown open, so that none does so unseen."""
    return [key for key, value in values.items() if value and value != NEUTRAL.get(key)]


def network_charges_table(currency: str, texts: Texts) -> ObjectSelector:
    """With no label, a row's first line shows all its fields. The months, which are cut off first, get the second."""
    config = ObjectSelectorConfig(
        multiple=True,
        description_field="months",
        translation_key=const.CONF_NETWORK_CHARGES,
        fields={
            "price": {"required": True, "selector": selector_for(const.CONF_FEE, currency), "default": 0},
            "opens": {"selector": ClockSelector()},
            "closes": {"selector": ClockSelector()},
            **{name: _row_choice(name, texts) for name in ROW_CHOICES},
        },
    )
    return ObjectSelector(config)


def _row_choice(name: str, texts: Texts) -> ObjectSelectorField:
    _, options = ROW_CHOICES[name]
    return {"selector": named(options, (label_of(name, option, texts) for option in options))}


def _translated(field: Any, texts: Texts) -> Any:
    """Give a source's table the names of days and months in the user's language."""
    if not isinstance(field, ObjectSelector):
        return field
    columns = field.config["fields"]
    lists = {name: _row_choice(name, texts) for name in columns if name in ROW_CHOICES}
    return ObjectSelector({**field.config, "fields": columns | lists})


def check_terms(values: Mapping[str, Any], source: PriceSource) -> None:
    """Raise a `PriceError` for values that do not fit together."""
    if (const.CONF_BLOCK_THRESHOLD in values) != (const.CONF_BLOCK_SURCHARGE in values):
        raise PriceError("block_incomplete")
    if not values[const.CONF_FEED_IN_FOLLOWS] and any(values.get(str(key)) for key in source.export_fields()):
        raise PriceError("export_not_followed")
    check_network_charges(values.get(const.CONF_NETWORK_CHARGES))


def check_network_charges(table: Any) -> None:
    """Raise a `PriceError` for a table that is too long, or has a time that is not on a quarter hour."""
    rows = cv.ensure_list(table)
    if len(rows) > MOST_CHARGES:
        raise PriceError("too_many_charges", most=str(MOST_CHARGES))
    for clock in (cv.time(row[edge]) for row in rows for edge in ("opens", "closes") if row.get(edge)):
        if clock.minute % 15 or clock.second:
            raise PriceError("charge_off_quarter", time=clock.isoformat())
