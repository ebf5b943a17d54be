"""The running account of a home: it takes samples, and keeps cost and saving for today, this month and in all."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass, field
from datetime import datetime, time, timedelta, tzinfo

from ..control.context import BLIND
from ..control.devices.base.energy import Consumption
from ..model import HOUR, MINUTE
from ..model.clock import last_at, on_day
from ..model.frozen import replace
from .period import PERIOD, Period, period_start
from .sample import Sample
from .shadow import REACH, Shadow
from .thermostat import Thermostat


@dataclass(frozen=True)
class Totals:
    """Money over some time."""

    cost: float = 0.0
    baseline_cost: float = 0.0
    stored_value: float = 0.0
    """The worth of what the battery has gained on the baseline's."""
    wear_cost: float = 0.0
    """The battery's wear beyond the baseline's."""
    uncounted_minutes: float = 0.0

    @property
    def saving(self) -> float:
        """By how much the home is better off than the baseline. It may be negative."""
        return self.baseline_cost - self.cost + self.stored_value - self.wear_cost

    def __add__(self, other: "Totals") -> "Totals":
        return Totals(*(own + more for own, more in zip(astuple(self), astuple(other), strict=True)))

    def __sub__(self, other: "Totals") -> "Totals":
        return self + Totals(*(-each for each in astuple(other)))


@dataclass(frozen=True, kw_only=True)
class Ledger:
    """A home's cost and saving. The figures change only when a period ends.

    It is stored, so fields may be added but need a default.
    """

    since: datetime
    day_start: datetime
    total: Totals = field(default_factory=Totals)
    before_today: Totals = field(default_factory=Totals)
    month_start: datetime | None = None
    """None in the month in which it was opened."""
    before_month: Totals = field(default_factory=Totals)
    last: Sample | None = None
    period: Period | None = None
    delays: Mapping[str, timedelta] = field(default_factory=dict)
    """By device, how much later its request is running than in the shadow home, as of the last sample."""
    thermostats: Mapping[str, Thermostat] = field(default_factory=dict)
    shadow: Shadow = field(default_factory=Shadow)

    @classmethod
    def opened(cls, now: datetime) -> "Ledger":
        """Start from nothing."""
        return cls(since=now, day_start=now)

    @property
    def today(self) -> Totals:
        """The figures since `day_start`."""
        return self.total - self.before_today

    @property
    def this_month(self) -> Totals:
        """The figures since `month_start`."""
        return self.total - self.before_month

    def counted(self, sample: Sample, zone: tzinfo) -> "Ledger":
        """Take in a sample. Call this on every reading and every few seconds; a gap over 3 minutes is not counted."""
        last, period, now = self.last, self.period, sample.at
        if last is None or period is None or now < last.at - BLIND:
            return self._restarted(sample, zone)
        if now < last.at:
            return self
        is_gap = now - last.at > BLIND
        ledger, since, end = self, last.at, period.start + PERIOD
        if now >= end:
            if not is_gap:
                period = period.added(last, since, end, self.delays)
            since = period_start(now)
            ledger = _skipped(_closed(self, period, last), end, since, zone)
            period = Period(start=since, stored_kwh=_stored_kwh(sample if is_gap else last))
        if not is_gap:
            period = period.added(last, since, now, _delayed(self.delays, last, since))
        delays = {
            key: delay
            for key, delay in _delayed(self.delays, last, now).items()
            if _is_same_request(last.uses[key], sample.uses.get(key))
        }
        # A price that comes late holds for the whole period.
        return replace(ledger, last=sample, period=replace(period, rates=sample.rates or period.rates), delays=delays)

    def _restarted(self, sample: Sample, zone: tzinfo) -> "Ledger":
        """Begin, or go on after the clock has been set back. Periods may then come again, so none stays open."""
        ledger = self
        if self.period and self.last:
            ledger = _closed(self, self.period, self.last)
        start = period_start(sample.at)
        return replace(
            _on_day(ledger, sample.at, zone),
            last=sample,
            period=Period(
                start=start,
                rates=sample.rates,
                # The part of the period before this sample is not reported as uncounted.
                complete=sample.at - start,
                stored_kwh=_stored_kwh(sample),
            ),
            delays={},
            thermostats={},
            shadow=replace(ledger.shadow, settled=ledger.shadow.lead, recent=()),
        )


def _stored_kwh(sample: Sample) -> float | None:
    return sample.storage.stored_kwh if sample.storage else None


def _is_same_request(before: Consumption, after: Consumption | None) -> bool:
    """Tell whether a device is still serving the request that it had, so that its delay carries over."""
    if after is None or after.request != before.request:
        return False
    # A device that cannot pause is held again only for a new request.
    return after.may_pause or after.pace >= before.pace


def _delayed(delays: Mapping[str, timedelta], sample: Sample, until: datetime) -> dict[str, timedelta]:
    """Return the delays of a sample's requests at a later time. A hold lasts while Home Assistant is down."""
    return {
        key: delays.get(key, timedelta()) + (until - sample.at) * (1 - use.pace)
        for key, use in sample.uses.items()
        if use.request is not None
    }


def _closed(ledger: Ledger, period: Period, last: Sample) -> Ledger:
    """Book a period, of which `last` is the last sample."""
    thermostats, moves = {}, list(period.moves)
    for key, use in last.uses.items():
        if use.heat is not None:
            thermostat = ledger.thermostats.get(key, Thermostat())
            thermostats[key], heated = thermostat.followed(use.heat, period.heater_kwh.get(key, 0.0), period.start)
            moves += heated
    uncounted = PERIOD - period.complete if period.rates else PERIOD
    shadow, booked = ledger.shadow, Totals(uncounted_minutes=uncounted / MINUTE)
    if period.rates and period.counted:
        shadow = shadow.extended(period, period.rates, last.storage, moves)
        cost = period.rates.bill(period.import_kwh, period.export_kwh, period.counted / HOUR)
        before, lead = ledger.shadow.lead, shadow.lead
        booked = replace(
            booked,
            cost=cost,
            baseline_cost=cost + (lead.bill - before.bill),
            stored_value=lead.stored_value - before.stored_value,
            wear_cost=lead.wear - before.wear,
        )
    # Periods stay open for as long as a delayed request or a tank may still move energy back into them.
    waiting_since = [
        *(last.at - delay for delay in ledger.delays.values()),
        *(each.ahead[0].to for each in thermostats.values() if each.ahead),
    ]
    earliest = period_start(min([period.start, *waiting_since]))
    shadow = shadow.settled_before(max(earliest, period.start - REACH))
    return replace(ledger, total=ledger.total + booked, thermostats=thermostats, shadow=shadow)


def _skipped(ledger: Ledger, since: datetime, until: datetime, zone: tzinfo) -> Ledger:
    """Book the time without samples as uncounted, each part on its own side of any midnight."""
    midnight = min(max(last_at(time(), until, zone), since), until)
    ledger = replace(ledger, total=ledger.total + Totals(uncounted_minutes=(midnight - since) / MINUTE))
    ledger = _on_day(ledger, until, zone)
    return replace(ledger, total=ledger.total + Totals(uncounted_minutes=(until - midnight) / MINUTE))


def _on_day(ledger: Ledger, now: datetime, zone: tzinfo) -> Ledger:
    """Start a new day, and a new month, if the local date has changed."""
    before, today = ledger.day_start.astimezone(zone).date(), now.astimezone(zone).date()
    if before == today:
        return ledger
    if (first := today.replace(day=1)) != before.replace(day=1):
        ledger = replace(ledger, month_start=on_day(first, time(), zone), before_month=ledger.total)
    return replace(ledger, day_start=last_at(time(), now, zone), before_today=ledger.total)
