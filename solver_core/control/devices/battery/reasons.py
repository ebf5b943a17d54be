"""Why a battery leaves `auto`, read from what the plan does with its charge afterwards."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from statistics import fmean

from ....forecasting.past import SLOTS_A_DAY
from ....model import Battery, BatteryMode
from ....planning.problem.storage import at_edges
from ....planning.trial import Trial
from ...reason import NOTICEABLE, Reason, Why

SOME_KW = 0.01
EMPTY_KWH = 1e-3
SAME_PRICE = 1e-6
NEAR = 0.02
"""A level within this share of the capacity is at a target or a limit."""
LONGEST_PEAK_HOURS = 5
"""A price that stays as high for longer is a day rate, and no peak."""
PEAK_HOURS_A_DAY = 7
"""A price that is reached for longer than this in all, within the day around it, is no peak either."""
CLEAR_DIFFERENCE = 2 * NOTICEABLE
"""Two prices that are this far apart differ on screen, however they are rounded."""


class BatteryReasons:
    """Explains the spells of one battery."""

    def __init__(self, battery: Battery, trial: Trial) -> None:
        self._battery, self._trial, self._scenario, self._plan = battery, trial, trial.scenario, trial.plan
        self._own, self._horizon = trial.plan.batteries[battery.name], trial.scenario.horizon
        self._near_kwh, self._most_kw = NEAR * battery.capacity_kwh, trial.most_import_kw()

    def of(self, mode: BatteryMode, slots: range) -> Reason:
        """Return the most telling reason that holds for a spell in one mode."""
        # A forced mode may only be kept up, with nothing left to move.
        moves = mode.is_forced and any(abs(self._own.power_kw[slot]) > SOME_KW for slot in slots)
        if mode in (BatteryMode.CHARGE, BatteryMode.NO_DISCHARGE):
            if moves or self._own.stored_kwh[slots[-1]] > self._battery.min_kwh + self._near_kwh:
                return next(self._for_keeping(slots, charges=moves))
        elif moves:
            return next(self._for_discharging(slots))
        elif any(self._exported_kw(slot) > SOME_KW for slot in slots):
            return self._for_letting_sun_pass(slots)
        elif any(self._leaves_sun_unused(slot) for slot in slots):
            return Reason(Why.KEEPS_ROOM)
        changes = self._battery.changes
        is_in_it_already = slots.start == 0 and changes is not None and changes.mode is mode
        return Reason(Why.KEEPS_MODE if is_in_it_already else Why.SAME_AS_AUTO)

    def _for_keeping(self, slots: range, *, charges: bool) -> Iterator[Reason]:
        """Yield the reasons for charging or for holding, the most telling first."""
        battery, own, scenario, edge = self._battery, self._own, self._scenario, self._horizon.edge
        spared = {slot for name in battery.spares for slot in self._plan.jobs[name].slots}
        if not charges and len(spared.intersection(slots)) > len(slots) / 2:
            yield Reason(Why.SPARES_CAR)
        if max(scenario.import_price[slot] for slot in slots) < 0:
            yield Reason(Why.CHARGES_BELOW_ZERO if charges else Why.HOLDS_BELOW_ZERO)

        # What it has at the spell's end lasts until it is next empty.
        later = range(slots.stop, self._horizon.slots)
        lasts = next((slot + 1 for slot in later if own.stored_kwh[slot] <= battery.min_kwh + EMPTY_KWH), later.stop)
        for at, kwh in sorted(at_edges(battery.targets, self._horizon)):
            if slots.start < at <= lasts and own.stored_kwh[at - 1] <= kwh + self._near_kwh:
                why = Why.CHARGES_FOR_TARGET if charges else Why.HOLDS_FOR_TARGET
                if own.stored_kwh[at - 1] < kwh - self._near_kwh:
                    why = Why.CHARGES_SHORT if charges else Why.HOLDS_SHORT
                yield Reason(why, time=edge(at), level=100 * kwh / battery.capacity_kwh)

        supplied = [slot for slot in range(slots.stop, lasts) if self._supplies_home(slot)]
        for slot in supplied:
            if self._plan.grid_kw[slot] + own.power_kw[slot] > self._most_kw[slot] + SOME_KW:
                yield Reason(Why.CHARGES_FOR_LIMIT if charges else Why.HOLDS_FOR_LIMIT, time=edge(slot))
        if supplied:
            yield from self._for_a_dearer_time(slots, supplied, charges=charges)
        yield Reason(Why.CHARGES_FOR_LATER if charges else Why.HOLDS_FOR_LATER)

    def _for_a_dearer_time(self, slots: range, supplied: Sequence[int], *, charges: bool) -> Iterator[Reason]:
        """Name the first of the dearest slots in which the energy is used, if that is dearer than the spell."""
        import_price = self._scenario.import_price
        if charges:
            price = self._mean_by_own_energy(self._trial.charging_price, slots)
        else:
            price = fmean(map(self._price_of_one_more_kwh, slots))
        dearest = max(supplied, key=lambda slot: round(import_price[slot], 4))
        if import_price[dearest] < price + CLEAR_DIFFERENCE:
            return
        if self._is_peak(dearest):
            why = Why.CHARGES_FOR_PEAK if charges else Why.HOLDS_FOR_PEAK
        else:
            why = Why.CHARGES_FOR_PRICE if charges else Why.HOLDS_FOR_PRICE
        yield Reason(why, time=self._horizon.edge(dearest), price=price, other_price=import_price[dearest])

    def _for_discharging(self, slots: range) -> Iterator[Reason]:
        export_price = self._scenario.export_price
        price, usual = self._mean_by_own_energy(export_price, slots), fmean(export_price)
        given_kw = [max(self._own.power_kw[slot], 0.0) for slot in slots]
        sold_kw = [min(kw, self._exported_kw(slot)) for slot, kw in zip(slots, given_kw, strict=True)]
        if sum(sold_kw) > sum(given_kw) / 2 and price >= usual + CLEAR_DIFFERENCE:
            yield Reason(Why.SELLS, price=price, other_price=usual)
        if (refill := self._next_charge(slots)) is not None:
            yield Reason(Why.MAKES_ROOM, time=self._horizon.edge(refill), price=price)
        yield Reason(Why.DISCHARGES, price=price)

    def _for_letting_sun_pass(self, slots: range) -> Reason:
        exported_kwh = [self._exported_kw(slot) * self._horizon.hours[slot] for slot in slots]
        price = fmean([self._scenario.export_price[slot] for slot in slots], exported_kwh)
        if (refill := self._next_charge(slots)) is None:
            return Reason(Why.LETS_SUN_PASS, price=price)
        return Reason(Why.CHARGES_LATER, time=self._horizon.edge(refill), price=price)

    def _is_peak(self, slot: int) -> bool:
        """Tell whether a slot's price is above the mean, and that high for only a few hours."""
        prices = self._scenario.import_price
        if prices[slot] < fmean(prices) + NOTICEABLE:
            return False

        def is_as_dear(other: int) -> bool:
            return prices[other] >= prices[slot] - CLEAR_DIFFERENCE

        before = list(takewhile(is_as_dear, reversed(range(slot))))
        onwards = list(takewhile(is_as_dear, range(slot, len(prices))))
        if onwards[-1] == len(prices) - 1:
            # The plan ends first, so nothing says that the price comes down again.
            return False
        hours = self._horizon.hours
        if sum(hours[each] for each in (*before, *onwards)) > LONGEST_PEAK_HOURS:
            return False
        day_around = range(max(slot - SLOTS_A_DAY // 2, 0), min(slot + SLOTS_A_DAY // 2, len(prices)))
        as_dear_hours = sum(hours[each] for each in day_around if prices[each] >= prices[slot] - SAME_PRICE)
        return as_dear_hours <= PEAK_HOURS_A_DAY

    def _supplies_home(self, slot: int) -> bool:
        """Tell whether it discharges in place of an import. What is only sold does not save the import price."""
        power_kw = self._own.power_kw[slot]
        return power_kw > SOME_KW and self._plan.grid_kw[slot] + power_kw > SOME_KW

    def _leaves_sun_unused(self, slot: int) -> bool:
        """Tell whether sun is held back or clipped that the battery would have stored in `auto`."""
        has_room = self._own.stored_kwh[slot] < self._battery.full_kwh - self._near_kwh
        return has_room and self._plan.curtailed_kw[slot] > SOME_KW

    def _next_charge(self, slots: range) -> int | None:
        later = range(slots.stop, self._horizon.slots)
        return next((slot for slot in later if self._own.power_kw[slot] < -SOME_KW), None)

    def _exported_kw(self, slot: int) -> float:
        return max(-self._plan.grid_kw[slot], 0.0)

    def _mean_by_own_energy(self, prices: Sequence[float], slots: range) -> float:
        """Weigh a forced mode's slots by their energy, since it may go on after the battery is full or empty."""
        moved_kwh = [abs(self._own.power_kw[slot]) * self._horizon.hours[slot] for slot in slots]
        return fmean([prices[slot] for slot in slots], moved_kwh)

    def _price_of_one_more_kwh(self, slot: int) -> float:
        is_export = self._exported_kw(slot) > SOME_KW
        return (self._scenario.export_price if is_export else self._scenario.import_price)[slot]
