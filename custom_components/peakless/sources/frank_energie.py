"""Frank Energie: the all-in price for import, and the bare market price for export."""

from .base import Included
from .entities import IntegrationSource


class FrankEnergieSource(IntegrationSource):
    """Tomorrow extends today's list."""

    platform, suffix, export_suffix = "frank_energie", ".elec_markup", ".elec_market"
    included, fixed_currency = Included.ALL, "EUR"
    lists = ("prices",)
