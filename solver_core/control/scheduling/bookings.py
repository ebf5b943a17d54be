"""From the slots that a plan gives a job to its bookings."""

from collections.abc import Iterator
from datetime import timedelta

from ...model import Span
from .run_reasons import RunReasons
from .schedule import Booking
from .solved import AdmittedJob, SolvedPlan


class RunBooker:
    """Books each unbroken run of one job."""

    def __init__(self, admitted: AdmittedJob, solved: SolvedPlan, reasons: RunReasons) -> None:
        self._admitted, self._solved, self._reasons = admitted, solved, reasons
        self._horizon = solved.forecast.horizon

    def bookings(self) -> Iterator[Booking]:
        """Yield the runs in order. The last may end within its last slot."""
        admitted, horizon, trial = self._admitted, self._horizon, self._solved.trial
        planned, hours = trial.plan.jobs[admitted.job.name], horizon.hours
        left = admitted.job.duration or horizon.end - horizon.now
        if admitted.ends_at is not None:
            if admitted.ends_at <= horizon.now:
                # An overdue run has room kept for it, but its end is anyone's guess.
                return
            left = admitted.ends_at - horizon.now
        for run in planned.runs:
            slots = horizon.window(run.start, run.end)
            kwh = sum(planned.power_kw[slot] * hours[slot] for slot in slots)
            end = min(run.end, run.start + self._longest(left, kwh, slots))
            left -= end - run.start
            if end > run.start:
                yield Booking(
                    span=Span(run.start, end),
                    kwh=kwh,
                    cost=sum(planned.power_kw[slot] * hours[slot] * trial.job_price[slot] for slot in slots),
                    estimated=self._solved.has_estimates(slots),
                    is_next=admitted.is_next,
                    reason=self._reasons.of(Span(run.start, end), slots),
                )

    def _longest(self, left: timedelta, kwh: float, slots: range) -> timedelta:
        """Return how long a run with this energy lasts at most, when the job has `left` to go. Subclasses refine it."""
        return left
