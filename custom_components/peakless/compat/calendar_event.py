"""A calendar event that is safe in the hour that the clocks repeat.

Home Assistant compares local times by their figures. It would refuse a run from the first 02:45 to the second 02:15,
and in the second hour it would set alarms for the past without end. `CalendarEvent` has no option for either. So this
leans on its validation being in `__post_init__`, and on its alarms going by the two properties below.
"""

from datetime import datetime, timedelta, timezone
from typing import override

from homeassistant.components.calendar import CalendarEvent


class RunEvent(CalendarEvent):
    """Its local times have a fixed offset, so they compare as instants."""

    @override
    def __post_init__(self) -> None:
        """Skip the validation. A run always ends after it has begun."""

    @property
    @override
    def start_datetime_local(self) -> datetime:
        return _at_its_offset(super().start_datetime_local)

    @property
    @override
    def end_datetime_local(self) -> datetime:
        return _at_its_offset(super().end_datetime_local)


def _at_its_offset(local: datetime) -> datetime:
    return local.replace(tzinfo=timezone(local.utcoffset() or timedelta()))
