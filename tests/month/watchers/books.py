"""The books add up: the cost is what the meter's true flow has cost, and days and months make the total."""

from collections import defaultdict
from dataclasses import dataclass
from math import isfinite

from homeassistant.core import callback
from homeassistant.helpers.event import async_track_state_change_event

from ..clock import HOUR, MINUTE, NO_TIME
from ..faults import CLOCK, SERVER, lie, nonsense
from ..hardware import METER
from ..prices import FEE
from .base import A_STEP, Watcher

PERIOD, LOST_IN_A_CRASH = 5 * MINUTE, 20 * MINUTE
"""The sensors move once in a period. A crash loses 15 minutes, and the period that was open."""
ROUNDING, HIGHEST_PRICE = 0.003, 0.7
PARTS = {
    f"sensor.peakless_{figure}_{span}": f"sensor.peakless_total_{figure}"
    for figure in ("cost", "saving")
    for span in ("today", "this_month")
}


@dataclass
class Bill:
    """What a period has truly cost and earned, and how far the books may be from that."""

    paid: float = 0.0
    earned: float = 0.0
    doubt: float = 0.0
    may_be_uncounted: bool = False

    @property
    def bounds(self):
        net = self.paid - self.earned
        low, high = (-self.earned, self.paid) if self.may_be_uncounted else (net, net)
        return low - self.doubt, high + self.doubt


class Books(Watcher):
    def __init__(self, world):
        super().__init__(world)
        self._bills, self._checked, self._cost, self._uncounted = defaultdict(Bill), None, 0.0, 0
        self._earlier, self._last, self._was_up = defaultdict(float), {}, True
        self._peaks_kw = {}
        world.server.on_start.append(self._follow)
        self._follow(world.server.hass)

    def look(self, length):
        now, is_up = self.clock.now, self.world.server.is_up
        period = now - (now - now.replace(minute=0, second=0)) % PERIOD
        if self._was_up and not self.hardware.is_connected:
            self._allow_for_a_crash(period)
        self._was_up = self.hardware.is_connected
        is_calm = is_up and not self.faults.any(CLOCK, SERVER, within=PERIOD + A_STEP)
        if is_calm and now - period > 2 * MINUTE and (self._checked is None or period - self._checked >= HOUR):
            self._check_cost(period)
            self._check_peak()
            self._check_sums()
        while length > NO_TIME:
            part = min(length, period + PERIOD - now)
            self._count(self._bills[period], now, part / HOUR)
            now, period, length = now + part, period + PERIOD, length - part

    def _count(self, bill, now, hours):
        kwh, shown_kwh = self.hardware.grid_watts / 1000 * hours, self.meter_watts / 1000 * hours
        cost = kwh * (self.world.prices.export_price(now) + FEE * (kwh > 0))
        bill.paid, bill.earned = bill.paid + max(cost, 0), bill.earned + max(-cost, 0)
        if self.faults.any(CLOCK, lie(METER), within=PERIOD):
            bill.doubt += HIGHEST_PRICE * (abs(kwh) + abs(shown_kwh))
        bill.doubt += HIGHEST_PRICE * self.bridged_watts() / 1000 * hours
        is_unseen = self.faults.any(SERVER, nonsense(METER), lie(METER), CLOCK, within=A_STEP)
        bill.may_be_uncounted |= is_unseen or not self.world.prices.are_known(now)

    def _allow_for_a_crash(self, period):
        for start, bill in [*self._bills.items()]:
            if start >= period - LOST_IN_A_CRASH:
                bill.may_be_uncounted = True
                if self._checked and start < self._checked:
                    self._bills[period].doubt += bill.paid + bill.earned + bill.doubt

    def _check_cost(self, period):
        state = self.world.server.hass.states.get("sensor.peakless_total_cost")
        cost, uncounted = float(state.state), state.attributes["uncounted_minutes"]
        if self._checked:
            bills = [bill for start, bill in self._bills.items() if self._checked <= start < period]
            low, high = (sum(each) for each in zip(*(bill.bounds for bill in bills), strict=True))
            is_exact, booked = not any(bill.may_be_uncounted for bill in bills), cost - self._cost
            text = f"{booked:.4f} is booked since {self._checked:%H:%M} UTC, and not {low:.4f} to {high:.4f}"
            what = "books: hours to the cent" if is_exact else "books: hours within bounds"
            self.check(what, low - ROUNDING <= booked <= high + ROUNDING, text)
            if is_exact:
                self.check("books: all time counted", uncounted == self._uncounted, "minutes are told as uncounted")
        self._checked, self._cost, self._uncounted = period, cost, uncounted
        for start in [start for start in self._bills if start < period - LOST_IN_A_CRASH]:
            del self._bills[start]

    def _check_peak(self):
        """The month's peak never falls."""
        if self.world.settings.has_peak_charge:
            shown, month = self.world.server.state("sensor.peakless_peak_this_month"), self.clock.local.month
            kw, before = 0.0 if shown == "unknown" else float(shown), self._peaks_kw.get(month, 0.0)
            self.check("books: peak", kw >= before, f"the month's peak has fallen from {before} to {kw} kW")
            self._peaks_kw[month] = kw

    def _check_sums(self):
        states = self.world.server.hass.states
        for part, whole in PARTS.items():
            added, total = self._earlier[part] + float(states.get(part).state), float(states.get(whole).state)
            self.check("books: sums", abs(added - total) <= ROUNDING, f"{part} adds up to {added}, and not to {total}")
            self._earlier[part] += total - added
        saving = states.get("sensor.peakless_total_saving")
        baseline, stored, wear = (saving.attributes[key] for key in ("baseline_cost", "stored_value", "wear_cost"))
        gap = float(saving.state) - (baseline - self._cost + stored - wear)
        self.check("books: sums", isfinite(gap) and abs(gap) < 0.02, f"the saving is {gap} off its parts")

    def _follow(self, hass):
        """Add up as the statistics do: the last value before each reset."""

        @callback
        def note(event):
            state, part = event.data["new_state"], event.data["entity_id"]
            if self.hardware.is_connected and state and state.state != "unavailable":
                reset, value = self._last.get(part, (None, 0.0))
                self._earlier[part] += value * (reset != state.attributes["last_reset"])
                self._last[part] = state.attributes["last_reset"], float(state.state)

        async_track_state_change_event(hass, list(PARTS), note)
