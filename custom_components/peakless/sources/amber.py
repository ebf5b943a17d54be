"""Amber Electric: the present price and its forecast, for import and for feed-in."""

from collections.abc import Mapping, Sequence
from datetime import date, tzinfo
from typing import Any, override

from ..solver_core.forecasting.prices import Quote
from .base import Included
from .entities import IntegrationSource
from .price_lists import stamped


class AmberSource(IntegrationSource):
    """The forecast leaves out the present interval, which is on a sensor of its own."""

    platform, suffix, export_suffix = "amberelectric", "-forecasts-general", "-forecasts-feed_in"
    included, fixed_currency = Included.ALL, "AUD"
    is_billed_as_published = True
    lists = ("forecasts",)

    @property
    @override
    def import_ids(self) -> Sequence[str]:
        return [*self.siblings("-current-general"), *super().import_ids]

    @property
    @override
    def export_ids(self) -> Sequence[str]:
        return [*self.siblings("-current-feed_in"), *super().export_ids]

    @override
    def parse(self, attributes: Mapping[str, Any], today: date, zone: tzinfo) -> list[Quote]:
        return stamped(self._lists_in(attributes).get("forecasts") or [attributes], zone)
