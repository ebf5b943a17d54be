"""Why a battery leaves `auto`, read from what the plan does with its charge afterwards."""

from collections.abc import Iterator
from statistics import fmean

from ..model import Battery, BatteryMode
from ..planning.storage import at_edges
from ..planning.trial import Trial
from .reason import NOTICEABLE, Reason, Why

SOME_KW = 0.01
NEAR = 0.02
"""A level within this share of the capacity is at a target or a limit."""


class BatteryReasons:
    """Explains the spells of one battery."""

    def __init__(self, battery: Battery, trial: Trial) -> None:
        self._battery, self._scenario, self._plan = battery, trial.scenario, trial.plan
        self._own, self._horizon = trial.plan.batteries[battery.name], trial.scenario.horizon
        self._near_kwh, self._most_kw = NEAR * battery.capacity_kwh, trial.most_import_kw()

    def of(self, mode: BatteryMode, slots: range) -> Reason:
        """Return the most telling reason that holds for a spell in one mode."""
        # A forced mode may only be kept up, with nothing left to move.
        moves = mode.is_forced and any(abs(self._own.power_kw[slot]) > SOME_KW for slot in slots)
        if mode in (BatteryMode.CHARGE, BatteryMode.NO_DISCHARGE):
            if moves or self._own.stored_kwh[slots[-1]] > self._battery.min_kwh + self._near_kwh:
                return next(self._for_keeping(slots, charges=moves))
        elif moves or any(self._plan.grid_kw[slot] < -SOME_KW for slot in slots):
            return next(self._for_giving(slots, discharges=moves))
        return Reason(Why.KEEPS_MODE)

    def _for_keeping(self, slots: range, *, charges: bool) -> Iterator[Reason]:
        battery, own, scenario, edge = self._battery, self._own, self._scenario, self._horizon.edge
        spared = {slot for name in battery.spares for slot in self._plan.jobs[name].slots}
        if not charges and len(spared.intersection(slots)) > len(slots) / 2:
            yield Reason(Why.SPARES_CAR)
        price = fmean(map(self._worth, slots), self._weights(slots, is_forced=charges))
        if max(scenario.import_price[slot] for slot in slots) < 0:
            yield Reason(Why.CHARGES_BELOW_ZERO if charges else Why.HOLDS_BELOW_ZERO)

        # What it has at the spell's end lasts until it is next empty.
        later = range(slots.stop, self._horizon.slots)
        lasts = next((slot + 1 for slot in later if own.stored_kwh[slot] <= battery.min_kwh + 1e-3), later.stop)
        for at, kwh in sorted(at_edges(battery.targets, self._horizon)):
            if slots.start < at <= lasts and own.stored_kwh[at - 1] <= kwh + self._near_kwh:
                why = Why.CHARGES_FOR_TARGET if charges else Why.HOLDS_FOR_TARGET
                if own.stored_kwh[at - 1] < kwh - self._near_kwh:
                    why = Why.CHARGES_SHORT if charges else Why.HOLDS_SHORT
                yield Reason(why, time=edge(at), level=100 * kwh / battery.capacity_kwh)
        supplied = [slot for slot in range(slots.stop, lasts) if own.power_kw[slot] > SOME_KW]
        for slot in supplied:
            if self._plan.grid_kw[slot] + own.power_kw[slot] > self._most_kw[slot] + SOME_KW:
                yield Reason(Why.CHARGES_FOR_LIMIT if charges else Why.HOLDS_FOR_LIMIT, time=edge(slot))
        peak = max(supplied, key=scenario.import_price.__getitem__, default=None)
        if peak is not None and scenario.import_price[peak] >= price + 2 * NOTICEABLE:
            why = Why.CHARGES_FOR_PEAK if charges else Why.HOLDS_FOR_PEAK
            if scenario.import_price[peak] < fmean(scenario.import_price) + NOTICEABLE:
                why = Why.CHARGES_FOR_PRICE if charges else Why.HOLDS_FOR_PRICE
            yield Reason(why, time=edge(peak), price=price, other_price=scenario.import_price[peak])
        yield Reason(Why.CHARGES_FOR_LATER if charges else Why.HOLDS_FOR_LATER)

    def _for_giving(self, slots: range, *, discharges: bool) -> Iterator[Reason]:
        export_price, edge = self._scenario.export_price, self._horizon.edge
        price = fmean(export_price[slots.start : slots.stop], self._weights(slots, is_forced=discharges))
        usual = fmean(export_price)
        sells = sum(self._plan.grid_kw[slot] for slot in slots) < 0
        if discharges and sells and price >= usual + 2 * NOTICEABLE:
            yield Reason(Why.SELLS, price=price, other_price=usual)
        refill = next(
            (slot for slot in range(slots.stop, self._horizon.slots) if self._own.power_kw[slot] < -SOME_KW), None
        )
        if refill is not None:
            yield Reason(Why.MAKES_ROOM if discharges else Why.CHARGES_LATER, time=edge(refill), price=price)
        yield Reason(Why.DISCHARGES if discharges else Why.LETS_SUN_PASS, price=price)

    def _weights(self, slots: range, *, is_forced: bool) -> list[float]:
        """Weigh a forced mode's slots by their energy, since it may go on after the battery is full or empty."""
        hours = self._horizon.hours
        return [abs(self._own.power_kw[slot]) * hours[slot] * is_forced + 1e-9 for slot in slots]

    def _worth(self, slot: int) -> float:
        """Return what one more kWh costs in a slot."""
        is_export = self._plan.grid_kw[slot] < -SOME_KW
        return (self._scenario.export_price if is_export else self._scenario.import_price)[slot]
