"""What a solar inverter tells the planner, and how it reads from the plan when to curtail."""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import fmean

from ....model import Series
from ...reason import Reason, Why
from ...scheduling.demand import Curtailing, GenerationDemand
from ...scheduling.schedule import Booking, Schedule
from ...scheduling.solved import SolvedPlan

NOTHING_KW = 1e-3


@dataclass(frozen=True, kw_only=True)
class SolarDemand(GenerationDemand):
    """An inverter's forecast, and how it can be turned down."""

    def schedule(self, key: str, solved: SolvedPlan) -> Schedule:
        """Book the daylight in which export costs money."""
        horizon, export_price = solved.forecast.horizon, solved.forecast.export_price
        lost_kw = dict(self._lost_kw(solved.pv_kw[key], solved))
        bookings = []
        for span in horizon.spans(lost_kw):
            slots = horizon.window(span.start, span.end)
            price = -fmean(export_price[slot] for slot in slots)
            booking = Booking(
                span=span,
                kwh=sum(lost_kw[slot] * horizon.hours[slot] for slot in slots),
                cost=0.0,
                estimated=solved.has_estimates(slots),
                reason=Reason(Why.EXPORT_COSTS, start=span.start if slots.start else None, price=price),
            )
            bookings.append(booking)
        return Schedule(bookings=tuple(bookings), fresh_until=solved.fresh_until)

    def _lost_kw(self, pv_kw: Series, solved: SolvedPlan) -> Iterator[tuple[int, float]]:
        """Yield each slot in which to curtail, with the power that is lost by it."""
        plan, forecast = solved.plan, solved.forecast
        for slot, (own_kw, sell) in enumerate(zip(pv_kw, forecast.export_price, strict=True)):
            if sell >= 0 or own_kw <= NOTHING_KW:
                continue
            if self.curtailing is Curtailing.GRADUALLY:
                yield slot, min(plan.curtailed_kw[slot], own_kw)
            elif self.curtailing is Curtailing.ALL_OR_NOTHING:
                # Stopping it ends the export, but what the home used of it then has to be bought.
                exported_kw = min(max(-plan.grid_kw[slot], 0), own_kw)
                if -sell * exported_kw > forecast.prices[slot].price * (own_kw - exported_kw):
                    yield slot, own_kw
