"""Capacity tariffs: the month's peaks as the meter showed them, and what may be drawn without paying more."""

from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta, tzinfo
from math import inf

from ...model import HOUR, MINUTE, Horizon, Interval, PeakCharge
from ...model.clock import SLOT
from ..context import BLIND
from .billing import is_between

BELOW_STEP_KW = 0.1
"""Touching a step's bound costs the whole step, so the aim is this much lower."""
STEP_DAYS = 3
"""A tariff with steps bills the mean of the peaks of this many days, the month's highest."""
OTHER_DAYS = 35
"""How many daily peaks of other months are kept."""


@dataclass(frozen=True)
class Peak:
    """The mean import in the interval that began at `start`."""

    start: datetime
    kw: float


@dataclass(frozen=True, kw_only=True)
class Peaks:
    """What has been measured. It is stored, so fields may be added but need a default.

    Only energy that was seen counts, since a peak that is too high would be taken as paid for.
    """

    days: tuple[Peak, ...] = ()
    """Each day's highest interval in this month."""
    other_days: tuple[Peak, ...] = ()
    """The latest daily peaks of other months. They are kept in case the clock was wrong, and is set back."""
    interval: timedelta | None = None
    start: datetime | None = None
    drawn_kwh: float = 0.0
    seen: timedelta = timedelta()
    """The present interval's start, its import so far, and how much of it was seen."""
    counted_at: datetime | None = None
    import_kw: float | None = None
    """The time and the import of the last reading, which is taken to hold until the next."""

    def within(self, most_kw: float) -> "Peaks":
        """Forget the days whose peak the connection cannot have carried."""
        return replace(self, days=tuple(day for day in self.days if day.kw <= most_kw))


@dataclass(frozen=True, order=True)
class PriceStep:
    """The monthly price of a peak up to a bound."""

    up_to_kw: float
    price: float


@dataclass(frozen=True, kw_only=True)
class CapacityTariff:
    """A monthly charge for the highest interval or, with `steps`, for the mean of the three highest days."""

    interval: timedelta = SLOT
    price_per_kw: float = 0.0
    steps: tuple[PriceStep, ...] = ()
    free_kw: float = 0.0
    """The peak that the month is billed for anyway."""
    opens: time = time()
    closes: time = time()
    """The local times between which intervals count. Equal ones mean all day."""
    weekdays: tuple[int, ...] = tuple(range(7))
    months: tuple[int, ...] = tuple(range(1, 13))

    def start_of(self, now: datetime, zone: tzinfo) -> datetime:
        """Return the start of the interval that holds a moment. Intervals follow the local clock."""
        local = now.astimezone(zone)
        past_the_hour = timedelta(minutes=local.minute, seconds=local.second, microseconds=local.microsecond)
        return now - past_the_hour % self.interval

    def applies(self, moment: datetime, zone: tzinfo) -> bool:
        """Tell whether the interval that holds a moment counts."""
        local = self.start_of(moment, zone).astimezone(zone)
        if local.weekday() not in self.weekdays or local.month not in self.months:
            return False
        return is_between(local.time(), self.opens, self.closes)

    def counted(self, peaks: Peaks, grid_kw: float | None, now: datetime, zone: tzinfo) -> Peaks:
        """Add the import since the last reading, and close an interval that has ended."""
        if peaks.interval != self.interval:
            peaks = Peaks(interval=self.interval)
        start, since = self.start_of(now, zone), peaks.counted_at
        is_continuous = since is not None and timedelta() <= now - since <= BLIND
        held_kw = peaks.import_kw if is_continuous else None
        if peaks.start != start:
            peaks = _with_import(peaks, held_kw, start - (since or start))
            days = (*peaks.other_days, *self._days_after_interval(peaks, zone))
            this_month = _in_month(days, now, zone)
            other_days = tuple(day for day in days if day not in this_month)[-OTHER_DAYS:]
            peaks = Peaks(days=this_month, other_days=other_days, interval=self.interval, start=start)
        peaks = _with_import(peaks, held_kw, now - max(since or now, start))
        return replace(peaks, counted_at=now, import_kw=None if grid_kw is None else max(grid_kw, 0.0))

    def billed_kw(self, peaks: Peaks) -> float | None:
        """Return the month's peak so far, as the tariff works it out."""
        highest = sorted((day.kw for day in peaks.days), reverse=True)[: self._billed_days]
        return sum(highest) / len(highest) if highest else None

    def corrected(self, peaks: Peaks, kw: float, now: datetime, zone: tzinfo) -> Peaks:
        """Change the peaks so that the month's peak so far is `kw`, the figure that the owner has given.

        To lower it, the highest days are cut first. The present interval is held to that figure too, since it may have
        the false reading that is being undone.
        """
        days = peaks.days or (Peak(self.start_of(now, zone), 0.0),)
        days = tuple(sorted(days, key=lambda day: day.kw, reverse=True))
        billed = days[: self._billed_days]
        if kw >= sum(day.kw for day in billed) / len(billed):
            days = (*(replace(day, kw=kw) for day in billed), *days[len(billed) :])
        else:
            level_kw = _level_with_mean([day.kw for day in billed], kw)
            days = tuple(replace(day, kw=min(day.kw, level_kw)) for day in days)
        return replace(peaks, days=days, drawn_kwh=min(peaks.drawn_kwh, kw * (peaks.seen / HOUR)))

    @property
    def _billed_days(self) -> int:
        return STEP_DAYS if self.steps else 1

    def charge(self, peaks: Peaks) -> float:
        """Return what the month costs if no higher peak comes."""
        kw = self.billed_kw(peaks) or 0.0
        if self.steps:
            return self.steps[self._step(kw)].price
        return self.price_per_kw * max(kw, self.free_kw)

    def allowance_kw(self, peaks: Peaks, moment: datetime, zone: tzinfo) -> float:
        """Return the mean import that an interval may have without raising the charge."""
        if not self.applies(moment, zone):
            return inf
        days = _in_month(peaks.days, moment, zone)
        if not self.steps:
            return max([self.free_kw, *(day.kw for day in days)])
        step = self._lowest_possible_step(days)
        if step == len(self.steps) - 1:
            return inf
        today = moment.astimezone(zone).date()
        todays_kw = [day.kw for day in days if day.start.astimezone(zone).date() == today]
        others_kw = [day.kw for day in days if day.start.astimezone(zone).date() != today]
        first_kw, second_kw, *_ = sorted([0.0, 0.0, *others_kw], reverse=True)
        # The three highest days may add up to this. Today takes no more than leaves as much for later days, whether
        # none, one or both of the two highest other days stay among the three.
        total_kw = STEP_DAYS * (self.steps[step].up_to_kw - BELOW_STEP_KW)
        share_kw = min(total_kw / 3, (total_kw - first_kw) / 2, total_kw - first_kw - second_kw)
        return max([0.0, *todays_kw, share_kw])

    def peak_charge(self, peaks: Peaks, horizon: Horizon, zone: tzinfo, most_kw: float) -> PeakCharge | None:
        """Return the peak charge for a plan; None if no slot can raise it. `most_kw` stands in for "no limit"."""
        allowed_kw = [min(self.allowance_kw(peaks, horizon.edge(slot), zone), most_kw) for slot in range(horizon.slots)]
        if (paid_kw := min(allowed_kw)) == most_kw:
            return None
        price = self.price_per_kw
        if self.steps:
            # Each kW is priced at the whole next step. That outweighs any saving, so only a need crosses the bound.
            step = min(self._lowest_possible_step(peaks.days), len(self.steps) - 2)
            price = max(self.steps[step + 1].price - self.steps[step].price, 0.0)
        start = self.start_of(horizon.now, zone)
        exempt_kwh = (allowed_kw[0] - paid_kw) * ((horizon.now - start) / HOUR)
        drawn_kwh = max(self.used_kwh(peaks, horizon.now, zone, unseen_kw=0.0) - exempt_kwh, 0.0)
        interval = Interval(self.interval / MINUTE, start, drawn_kwh)
        return PeakCharge(price, paid_kw, tuple(kw - paid_kw for kw in allowed_kw), interval)

    def used_kwh(self, peaks: Peaks, now: datetime, zone: tzinfo, unseen_kw: float) -> float:
        """Return the present interval's import so far, with `unseen_kw` assumed for the time without readings."""
        start = self.start_of(now, zone)
        drawn_kwh, seen = (peaks.drawn_kwh, peaks.seen) if peaks.start == start else (0.0, timedelta())
        return drawn_kwh + unseen_kw * max((now - start - seen) / HOUR, 0)

    def _days_after_interval(self, peaks: Peaks, zone: tzinfo) -> tuple[Peak, ...]:
        """Return each day's highest interval, now that the present one has ended."""
        days = [day for day in peaks.days if self.applies(day.start, zone)]
        if peaks.start is not None and peaks.seen and self.applies(peaks.start, zone):
            days.append(Peak(peaks.start, round(peaks.drawn_kwh / (self.interval / HOUR), 3)))
        lowest_first = sorted(days, key=lambda day: day.kw)
        highest_by_date = {day.start.astimezone(zone).date(): day for day in lowest_first}
        return tuple(highest_by_date.values())

    def _lowest_possible_step(self, days: tuple[Peak, ...]) -> int:
        """Return the lowest step that the month can still end in."""
        highest_kw = sorted(day.kw for day in days)[-STEP_DAYS:]
        return self._step(max(sum(highest_kw) / STEP_DAYS, self.free_kw - BELOW_STEP_KW))

    def _step(self, kw: float) -> int:
        """Return the index of the step that a peak falls in. The last step has no upper bound."""
        return next((index for index, step in enumerate(self.steps) if kw < step.up_to_kw), len(self.steps) - 1)


def _with_import(peaks: Peaks, kw: float | None, length: timedelta) -> Peaks:
    """Add a stretch of constant import to the present interval, if the import is known."""
    if kw is None or length <= timedelta():
        return peaks
    return replace(peaks, drawn_kwh=peaks.drawn_kwh + kw * (length / HOUR), seen=peaks.seen + length)


def _in_month(days: tuple[Peak, ...], moment: datetime, zone: tzinfo) -> tuple[Peak, ...]:
    month = moment.astimezone(zone).timetuple()[:2]
    return tuple(day for day in days if day.start.astimezone(zone).timetuple()[:2] == month)


def _level_with_mean(highest_first: list[float], mean: float) -> float:
    """Return the level at which to cap some values, so that their mean comes down to `mean`."""
    total = mean * len(highest_first)
    for capped in range(1, len(highest_first)):
        level = (total - sum(highest_first[capped:])) / capped
        if level >= highest_first[capped]:
            return level
    return mean
