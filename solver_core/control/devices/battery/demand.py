"""What a battery asks of the planner, and how it reads its modes from the plan."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from statistics import fmean

from ....model import Battery, BatteryMode, BatteryPlan
from ....model.clock import DAY, SLOT
from ....model.frozen import replace
from ...scheduling.demand import StorageDemand
from ...scheduling.forecast import Forecast
from ...scheduling.foreseeing import sunny_refill
from ...scheduling.schedule import Booking
from ...scheduling.solved import SolvedPlan
from .reasons import BatteryReasons
from .state import BatterySchedule

NOTHING_KWH = 1e-3
TIE_BREAK = 0.98
"""A stored kWh is valued at this share of what it saves, so that a tie goes to using it."""
CHEAPEST_ONE_IN = 20
"""A cheap refill from the grid has the price that one slot in so many stays under."""


@dataclass(frozen=True, kw_only=True)
class BatteryDemand(StorageDemand):
    """A battery as it can be steered."""

    worth_a_change_kwh: float = 0.0
    """It changes its mode only to save the mean price of this much energy."""
    spares_cars: bool = False

    def completed(self, battery: Battery, forecast: Forecast, spared_jobs: tuple[str, ...]) -> Battery:
        """Put a price on what is left in it at the end, and on each change of mode."""
        return replace(
            battery,
            end_value_per_kwh=_leftover_value(battery, forecast),
            spares=spared_jobs if self.spares_cars else (),
            changes=replace(battery.changes, cost=self.worth_a_change_kwh * forecast.mean_price),
        )

    def schedule(self, key: str, solved: SolvedPlan) -> BatterySchedule:
        """Book each spell outside `auto`."""
        if (battery := solved.batteries.get(key)) is None:
            return BatterySchedule(fresh_until=solved.fresh_until)
        result = solved.plan.batteries[battery.name]
        return BatterySchedule(
            bookings=tuple(_spells(result, solved, BatteryReasons(battery, solved.trial))),
            short_kwh=result.unmet_kwh,
            fresh_until=solved.fresh_until,
            power_kw=result.set_kw[0],
            at_floor=solved.forecast.horizon.spans(_slots_at_floor(battery, result)),
        )


def _spells(result: BatteryPlan, solved: SolvedPlan, reasons: BatteryReasons) -> Iterator[Booking]:
    """Charging costs what it adds to the bill, and discharging earns the export price. A hold costs nothing."""
    horizon, hours = solved.forecast.horizon, solved.forecast.horizon.hours
    for mode, run in groupby(range(horizon.slots), result.modes.__getitem__):
        if mode is BatteryMode.AUTO:
            continue
        slots = list(run)
        charged_kwh = {slot: -result.power_kw[slot] * hours[slot] for slot in slots if mode.is_forced}
        prices = solved.forecast.export_price if mode is BatteryMode.DISCHARGE else solved.trial.charging_price
        yield Booking(
            span=horizon.spans(slots)[0],
            kwh=abs(sum(charged_kwh.values(), 0.0)),
            cost=sum((kwh * prices[slot] for slot, kwh in charged_kwh.items()), 0.0),
            estimated=solved.has_estimates(slots),
            mode=mode,
            end_kwh=result.stored_kwh[slots[-1]],
            reason=reasons.of(mode, range(slots[0], slots[-1] + 1)),
        )


def _slots_at_floor(battery: Battery, result: BatteryPlan) -> Iterator[int]:
    """Yield the slots that a battery spends in `auto` with nothing to give."""
    levels_kwh = (battery.stored_kwh, *result.stored_kwh)
    for slot, mode in enumerate(result.modes):
        if mode is BatteryMode.AUTO and max(levels_kwh[slot : slot + 2]) <= battery.min_kwh + NOTHING_KWH:
            yield slot


def _leftover_value(battery: Battery, forecast: Forecast) -> float:
    """Value a stored kWh as if the plan's last day came again.

    It is worth a little less than what it saves at the mean price, so that a tie goes to using it, and no more
    than a cheap refill costs, from the sun or the grid. Where it could be sold, it is never worth less than that,
    so that it is not sold off at the end.
    """
    buy = sorted(forecast.followed_price[-(DAY // SLOT) :])
    use, sale = (
        fmean(prices) * battery.discharge_efficiency - battery.wear_per_kwh
        for prices in (buy, forecast.export_price[-len(buy) :])
    )
    spare_kw = tuple(pv - kw for pv, kw in zip(forecast.sun_kw, forecast.rest_kw, strict=False))
    last_day = spare_kw[-len(buy) :], forecast.export_price[-len(buy) :]
    cheap_price = buy[len(buy) // CHEAPEST_ONE_IN]
    refill = sunny_refill(battery.capacity_kwh, *last_day, cheap_price) / battery.charge_efficiency
    can_sell = not battery.modes or BatteryMode.DISCHARGE in battery.modes
    return round(max(0.0, sale if can_sell else 0.0, TIE_BREAK * min(use, refill)), 6)
