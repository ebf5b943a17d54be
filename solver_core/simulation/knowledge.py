"""What a home could know at each time: the prices published so far, the solar forecast, and its own past."""

from datetime import datetime, time

from ..forecasting import load, prices, sun_bias
from ..forecasting.prices import PriceBook
from ..model import Span
from ..model.clock import DAY, on_day
from .history import recorded
from .part import Part


class Knowledge:
    """All that the plans get to see of the history, so that none knows the future.

    It starts with the weeks before its part, as if Peakless had been running in them.
    """

    def __init__(self, part: Part) -> None:
        self._setup, self._history, self._now = part.setup, part.history, part.span.start
        self._published_until: datetime | None = None
        self.book = PriceBook()
        self.used_kw = recorded(part.history.load_kw, Span(self._now - load.REMEMBERED, self._now))
        self._produced_kw = recorded(part.history.pv_kw, Span(self._now - sun_bias.REMEMBERED, self._now))

    def move_to(self, now: datetime, *, was_curtailed: bool) -> bool:
        """Go on to the start of a slot, and tell whether new prices have come."""
        self.used_kw |= recorded(self._history.load_kw, Span(self._now, now))
        if not was_curtailed:
            self._produced_kw |= recorded(self._history.pv_kw, Span(self._now, now))
        self._now = now
        knows_tomorrow = now.astimezone(self._setup.zone).time() >= self._setup.prices_come_at
        until = self._midnight(days_ahead=2 if knows_tomorrow else 1)
        if until == self._published_until:
            return False
        self._published_until = until
        self.book = PriceBook(recorded(self._history.prices, Span(now - prices.REMEMBERED, until)))
        return True

    def sun_kw(self) -> dict[datetime, float]:
        """Return the sun to plan with. A forecast reaches to the end of tomorrow."""
        foretold_kw = self._history.pv_forecast_kw
        forecast_kw = recorded(foretold_kw, Span(self._midnight(0), self._midnight(2)))
        return sun_bias.to_plan_with(forecast_kw, foretold_kw, self._produced_kw, self._now)

    def _midnight(self, days_ahead: int) -> datetime:
        zone = self._setup.zone
        return on_day(self._now.astimezone(zone).date() + days_ahead * DAY, time(), zone)
