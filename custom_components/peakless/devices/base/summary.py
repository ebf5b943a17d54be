"""What entities, events and actions tell of a device."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from math import ceil
from typing import Any, Self

from ...common.words import Words
from ...solver_core.control import ControlContext, DeviceState, Mode, Reason, Status, View
from ...storage.codec import encode

COARSE = timedelta(minutes=5)
"""The remaining time moves in such steps, which spares the recorder."""


@dataclass(frozen=True, kw_only=True)
class Summary:
    """The field names are those that automations see."""

    status: Status
    mode: Mode
    reason: Reason
    should_run: bool
    next_start: datetime | None
    next_end: datetime | None
    planned_cost: float | None
    estimated: bool
    deadline: datetime | None
    at_risk: bool
    remaining_minutes: int | None
    started_at: datetime | None
    ended_at: datetime | None
    override_until: datetime | None
    details: Mapping[str, str | float | datetime | None]

    @classmethod
    def of(cls, view: View, reason: Reason, state: DeviceState, context: ControlContext) -> Self:
        """Sum up a state."""
        schedule = state.schedule
        booking = schedule.next_after(context.now) if schedule else None
        return cls(
            status=view.status,
            mode=state.mode,
            reason=reason,
            should_run=view.should_run,
            next_start=booking.span.start if booking else None,
            next_end=booking.span.end if booking else None,
            planned_cost=round(schedule.cost, 4) if schedule else None,
            estimated=booking is not None and booking.estimated,
            deadline=view.deadline,
            at_risk=view.at_risk,
            remaining_minutes=None if view.remaining is None else ceil(view.remaining / COARSE) * 5,
            started_at=view.started_at,
            ended_at=view.ended_at,
            override_until=state.override_until,
            details=view.details,
        )

    def as_json(self, words: Words) -> dict[str, Any]:
        """Return the summary flat, with its times as ISO 8601 and its reason as a sentence."""
        data = dict(encode(self))
        return {**data.pop("details"), **data, **words.attributes(self.reason)}
