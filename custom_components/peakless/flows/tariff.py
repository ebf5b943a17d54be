"""The form for a price source and what the contract adds to it."""

from collections.abc import Mapping
from typing import Any

import probatio
from homeassistant.const import PERCENTAGE, WEEKDAYS, UnitOfPower
from homeassistant.core import HomeAssistant
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.selector import ObjectSelector, ObjectSelectorConfig, ObjectSelectorField

from .. import const
from ..selectors import ClockSelector, Fields, choice, named, number
from ..settings import MONTHS
from ..sources import SOURCES, Included, PriceError, PriceSource
from ..sources.base import HIGHEST_PRICE
from .appliance import FLAG, POWER_SENSOR
from .form import Form
from .texts import Texts

MOST_CHARGES = 50
ROW_CHOICES = {"days": (const.CONF_PEAK_DAYS, WEEKDAYS), "months": (const.CONF_PEAK_MONTHS, MONTHS)}
"""The lists in a table's rows, each with the key of its translations and its options."""
ADDED_TO_IMPORT = (const.CONF_MULTIPLIER, const.CONF_FEE, const.CONF_NETWORK_CHARGES, const.CONF_TAX, const.CONF_VAT)
ADDED_TO_EXPORT = (const.CONF_FEED_IN, const.CONF_FEED_IN_FOLLOWS, const.CONF_FEED_IN_MULTIPLIER)


def tariff_form(hass: HomeAssistant, source: type[PriceSource], texts: Texts, *, with_meter: bool) -> Form:
    """Return the form. It adds nothing by default, and tucks fee and VAT away where the prices include them."""
    price = number(-HIGHEST_PRICE, HIGHEST_PRICE, f"{source.likely_currency(hass)}/kWh")
    factor = number(0, 10, "")
    usual: Fields = {
        probatio.Required(const.CONF_FEE, default=0): price,
        probatio.Required(const.CONF_VAT, default=0): number(0, 100, PERCENTAGE),
    }
    charges = ObjectSelectorConfig(
        multiple=True,
        label_field="price",
        description_field="opens",
        translation_key=const.CONF_NETWORK_CHARGES,
        fields={
            "price": {"required": True, "selector": price, "default": 0},
            "opens": {"selector": ClockSelector()},
            "closes": {"selector": ClockSelector()},
            **{name: _row_choice(name, texts) for name in ROW_CHOICES},
        },
    )
    is_all_in = source.included is Included.ALL
    return Form(
        {
            **{key: _translated(field, texts) for key, field in source.fields(hass).items()},
            **({} if is_all_in else usual),
            probatio.Required(const.CONF_FEED_IN, default=0): price,
            probatio.Required(const.CONF_FEED_IN_FOLLOWS, default=source.likely_exports(hass)): FLAG,
            **({probatio.Optional(const.CONF_METER): POWER_SENSOR} if with_meter else {}),
        },
        charges={
            **(usual if is_all_in else {}),
            probatio.Required(const.CONF_TAX, default=0): price,
            probatio.Required(const.CONF_MULTIPLIER, default=1): factor,
            probatio.Optional(const.CONF_NETWORK_CHARGES): ObjectSelector(charges),
            probatio.Required(const.CONF_BILLING, default="15"): choice(const.CONF_PEAK_MINUTES, ["15", "30", "60"]),
        },
        export={
            probatio.Required(const.CONF_NET_METERING, default=False): FLAG,
            probatio.Required(const.CONF_FEED_IN_MULTIPLIER, default=1): factor,
            **source.export_fields(),
        },
        advanced={
            probatio.Optional(const.CONF_BLOCK_THRESHOLD): number(0, 1000, UnitOfPower.KILO_WATT),
            probatio.Optional(const.CONF_BLOCK_SURCHARGE): price,
        },
    )


def _row_choice(name: str, texts: Texts) -> ObjectSelectorField:
    key, options = ROW_CHOICES[name]
    return {"selector": named(options, (texts[f"selector.{key}.options.{option}"] for option in options))}


def _translated(field: Any, texts: Texts) -> Any:
    """Give a source's table the names of days and months in the user's language."""
    if not isinstance(field, ObjectSelector):
        return field
    columns = field.config["fields"]
    lists = {name: _row_choice(name, texts) for name in columns if name in ROW_CHOICES}
    return ObjectSelector({**field.config, "fields": columns | lists})


def carried_over(data: Mapping[str, Any], key: str, source: type[PriceSource]) -> dict[str, Any]:
    """Return what still applies of an entry's data. Another source's prices may hold what was added to the old ones."""
    if data[const.CONF_SOURCE] == key:
        return {**data, **data[const.CONF_SOURCE_SETTINGS]}
    if source.included is Included.NOTHING:
        return dict(data)
    dropped = ADDED_TO_IMPORT + (ADDED_TO_EXPORT if data.get(const.CONF_FEED_IN_FOLLOWS) else ())
    return {name: value for name, value in data.items() if name not in dropped}


def with_community_tariff(data: Mapping[str, Any]) -> dict[str, Any]:
    """Return an entry's data for a home that is supplied by its organiser, so that the old contract is over."""
    ended = (const.CONF_BLOCK_THRESHOLD, const.CONF_BLOCK_SURCHARGE, const.CONF_BILLING, const.CONF_NET_METERING)
    kept = carried_over(data, const.COMMUNITY, SOURCES[const.COMMUNITY]).items()
    new = {const.CONF_SOURCE: const.COMMUNITY, const.CONF_SOURCE_SETTINGS: {}, const.CONF_FEE: 0, const.CONF_VAT: 0}
    return {name: value for name, value in kept if name not in ended} | new


def check_terms(values: Mapping[str, Any], source: PriceSource) -> None:
    """Raise a `PriceError` for values that do not fit together."""
    if (const.CONF_BLOCK_THRESHOLD in values) != (const.CONF_BLOCK_SURCHARGE in values):
        raise PriceError("block_incomplete")
    if not values[const.CONF_FEED_IN_FOLLOWS] and any(values.get(str(key)) for key in source.export_fields()):
        raise PriceError("export_not_followed")
    rows = cv.ensure_list(values.get(const.CONF_NETWORK_CHARGES))
    if len(rows) > MOST_CHARGES:
        raise PriceError("too_many_charges", most=str(MOST_CHARGES))
    for clock in (cv.time(row[edge]) for row in rows for edge in ("opens", "closes") if row.get(edge)):
        if clock.minute % 15 or clock.second:
            raise PriceError("charge_off_quarter", time=clock.isoformat())
