"""Forecast.Solar's free service, which expects a clear sky over the demo's panels today and tomorrow."""

from collections.abc import Callable
from datetime import datetime, time, tzinfo

from aiohttp import web

from solver_core.model import HOUR
from solver_core.model.clock import DAY, on_day
from solver_core.plant.panels import SUNRISE_HOUR, SUNSET_HOUR

from .twins import DemoPanels

CALLS_AN_HOUR = 12


def estimates(panels: DemoPanels, zone: tzinfo, clock: Callable[[], float]) -> web.RouteDef:
    """Return the route that the `forecast_solar` integration asks."""

    async def estimate(_request: web.Request) -> web.Response:
        today = datetime.fromtimestamp(clock(), zone).date()
        watts: dict[str, int] = {}
        by_period: dict[str, int] = {}
        by_day: dict[str, int] = {}
        for day in (today, today + DAY):
            hours = [on_day(day, time(hour), zone).astimezone(zone) for hour in range(SUNRISE_HOUR, SUNSET_HOUR + 1)]
            watts |= {hour.isoformat(): round(panels.clear_sky(hour, zone)) for hour in hours}
            # The service names a period by its end.
            periods = {hour.isoformat(): round(panels.clear_sky(hour - HOUR / 2, zone)) for hour in hours}
            by_period |= periods
            by_day[day.isoformat()] = sum(periods.values())
        answer = {
            "result": {"watts": watts, "watt_hours_period": by_period, "watt_hours_day": by_day},
            "message": {"ratelimit": {"limit": CALLS_AN_HOUR}, "info": {"timezone": str(zone)}},
        }
        limits = {"X-Ratelimit-Limit": str(CALLS_AN_HOUR), "X-Ratelimit-Period": str(HOUR.seconds)}
        return web.json_response(answer, headers=limits)

    return web.get("/estimate/{plane:.*}", estimate)
