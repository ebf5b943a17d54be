"""Values that are probably wrong. The form asks about each once, and takes it if it is submitted again.

Limits are in euros per kWh, and are scaled to the currency by its order of magnitude.
"""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from homeassistant.const import CONF_CURRENCY
from homeassistant.core import HomeAssistant
from homeassistant.helpers import config_validation as cv

from .. import const
from ..solver_core.forecasting.prices import PriceBook
from ..sources import PriceError
from ..sources.currencies import UNITS_PER_EURO
from ..sources.plausibility import SLIP_FACTOR, typical, units_per_euro
from ..sources.time_of_use import CONF_PERIODS

AMOUNTS = {
    const.CONF_FEE: 0.4,
    const.CONF_TAX: 0.4,
    const.CONF_FEED_IN: 0.4,
    const.CONF_INCLUDED: 0.4,
    const.CONF_BLOCK_SURCHARGE: 1.0,
}
"""The settings that are money per kWh, each with the most that passes without a question."""
COMMUNITY_AMOUNTS = {
    const.CONF_KEPT: 0.5,
    const.CONF_SELLING_FEE: 0.4,
    const.CONF_TARIFF_FEE: 0.4,
    const.CONF_WORTH: 1.0,
}
"""The same for the community's form."""
MOST_NETWORK_CHARGE, MOST_TABLE_PRICE = 0.5, 1.0
MOST_TYPICAL_PRICE, LEAST_HIGHEST_PRICE = 3.0, 0.005
LEAST_VAT_PERCENT = 2
"""Below this, VAT was probably typed as a share or a factor: 0.19 or 1.19."""
MOST_FACTOR = 2


class Questions:
    """Remembers what a form has asked, so that submitting the same value again confirms it."""

    def __init__(self) -> None:
        self._asked: list[tuple[str, dict[str, str]]] = []

    def settle(self, doubts: Collection[PriceError]) -> None:
        """Ask no more about these."""
        self._asked += [(doubt.key, doubt.words) for doubt in doubts]

    def next_of(self, doubts: Collection[PriceError]) -> PriceError | None:
        """Return the first doubt that has not been raised yet, and count it as raised."""
        for doubt in doubts:
            if (doubt.key, doubt.words) not in self._asked:
                self.settle([doubt])
                return doubt
        return None


def typed_doubts(data: Mapping[str, Any], prices: Collection[float] = ()) -> list[PriceError]:
    """Return a question for each doubtful value in an entry's data. `prices` tell the size of an unlisted currency."""
    currency = data[CONF_CURRENCY]
    too_high = list(_too_high_in_table(data[const.CONF_SOURCE_SETTINGS].get(CONF_PERIODS), currency))
    too_high += _too_high(data, AMOUNTS, data.get(const.CONF_NETWORK_CHARGES), units_per_euro(currency, prices))
    vats = [data.get(key, 0) for key in (const.CONF_VAT, const.CONF_INCLUDED_VAT)]
    factors = [data.get(key, 1) for key in (const.CONF_MULTIPLIER, const.CONF_FEED_IN_MULTIPLIER)]
    return _doubts(currency, too_high, vats, factors)


def community_doubts(settings: Mapping[str, Any], currency: str) -> list[PriceError]:
    """Return a question for each doubtful value in a community's settings."""
    network_charges = settings.get(const.CONF_TARIFF_NETWORK_CHARGES)
    too_high = list(_too_high(settings, COMMUNITY_AMOUNTS, network_charges, UNITS_PER_EURO.get(currency)))
    vat, factor = settings.get(const.CONF_TARIFF_VAT, 0), settings.get(const.CONF_TARIFF_MULTIPLIER, 1)
    return _doubts(currency, too_high, [vat], [factor])


def net_metering_doubts(hass: HomeAssistant, data: Mapping[str, Any]) -> list[PriceError]:
    """Return a question for net metering in the Netherlands, where the law ended it on 1 January 2027."""
    if data.get(const.CONF_NET_METERING) and hass.config.country == "NL":
        return [PriceError("net_metering_ended")]
    return []


def published_doubts(book: PriceBook, currency: str) -> list[PriceError]:
    """Return a question for prices of a size that no market has for long, as from a sensor with a wrong unit."""
    if (scale := UNITS_PER_EURO.get(currency)) is None:
        return []
    doubts = []
    for prices in (each.prices.values() for each in (book, book.export) if each is not None):
        is_too_high = typical(prices) > MOST_TYPICAL_PRICE * scale
        is_too_low = 0 < max(map(abs, prices), default=0) < LEAST_HIGHEST_PRICE * scale
        if is_too_high or is_too_low:
            doubts.append(PriceError("prices_look_wrong", amount=f"{typical(prices):.3g} {currency}/kWh"))
    return doubts


def has_amounts(data: Mapping[str, Any]) -> bool:
    """Tell whether any money was typed."""
    return any(data.get(key) for key in (*AMOUNTS, const.CONF_NETWORK_CHARGES))


def _doubts(currency: str, too_high: list[float], vats: list[float], factors: list[float]) -> list[PriceError]:
    doubts = [
        PriceError("looks_like_cents", amount=f"{amount:g} {currency}/kWh", meant=f"{amount / 100:g}")
        for amount in too_high
    ]
    doubts += [PriceError("vat_looks_like_share", amount=f"{vat:g}") for vat in vats if 0 < vat < LEAST_VAT_PERCENT]
    doubts += [PriceError("factor_looks_like_percent", amount=f"{each:g}") for each in factors if each >= MOST_FACTOR]
    return doubts


def _too_high_in_table(table: Any, currency: str) -> Iterator[float]:
    """Yield a table's highest price, if it looks like cents. In an unlisted currency, the lowest row tells that."""
    rows = _prices_in(table)
    if currency in UNITS_PER_EURO:
        most = MOST_TABLE_PRICE * UNITS_PER_EURO[currency]
    else:
        most = SLIP_FACTOR * min((abs(price) for price in rows if price), default=0)
    if abs(highest := max(rows, key=abs, default=0)) > most:
        yield highest


def _too_high(
    values: Mapping[str, Any], limits: Mapping[str, float], network_charges: Any, scale: float | None
) -> Iterator[float]:
    """Yield the amounts that look like cents. `scale` is the currency's units for a euro, if that is known."""
    if scale is None:
        return
    yield from (values[key] for key, most in limits.items() if abs(values.get(key, 0)) > most * scale)
    highest = max(_prices_in(network_charges), key=abs, default=0)
    if abs(highest) > MOST_NETWORK_CHARGE * scale:
        yield highest


def _prices_in(rows: Any) -> list[float]:
    return [float(row["price"]) for row in cv.ensure_list(rows)]
