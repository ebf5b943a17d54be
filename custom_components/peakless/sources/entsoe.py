"""The ENTSO-e integration, whose owner chooses the unit, VAT and added costs."""

from .entities import IntegrationSource


class EntsoeSource(IntegrationSource):
    """The lists are on the sensor for the average price. Its action may be a request, and is not used."""

    platform, suffix = "entsoe", "avg_price"
    lists = ("prices_today", "prices_tomorrow", "prices")
