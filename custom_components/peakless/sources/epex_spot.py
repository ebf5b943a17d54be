"""The EPEX Spot integration's market price."""

from .entities import IntegrationSource


class EpexSpotSource(IntegrationSource):
    """Its total price is not offered, since that adds German charges unless it is told otherwise."""

    platform, suffix = "epex_spot", " MarketPrice"
    lists = ("data",)
