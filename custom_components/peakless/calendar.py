"""The plan as a calendar, with one event for each run."""

from datetime import datetime
from typing import override

from homeassistant.components.calendar import CalendarEntity, CalendarEntityDescription, CalendarEvent
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util import dt as dt_util

from .entity import HomeEntity
from .home import PeaklessConfigEntry
from .words import Words

PARALLEL_UPDATES = 0

PLAN = CalendarEntityDescription(key="plan")


async def async_setup_entry(
    hass: HomeAssistant, entry: PeaklessConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the calendar."""
    async_add_entities([PlanCalendar(entry.runtime_data, PLAN)])


class PlanCalendar(HomeEntity, CalendarEntity):
    """The runs that are under way or still to come."""

    @property
    @override
    def event(self) -> CalendarEvent | None:
        now = dt_util.utcnow()
        return next((event for event in self._events() if event.end_datetime_local > now), None)

    @override
    async def async_get_events(
        self, hass: HomeAssistant, start_date: datetime, end_date: datetime
    ) -> list[CalendarEvent]:
        return [
            each
            for each in self._events()
            if each.start_datetime_local < end_date and each.end_datetime_local > start_date
        ]

    def _events(self) -> list[CalendarEvent]:
        words = Words(self.hass, self.home.currency)
        events = (
            CalendarEvent(
                start=run.span.start,
                end=run.span.end,
                summary=words.title(driver.name, run),
                description=f"{words.reason(run.reason)}\n{words.figures(run)}",
            )
            for driver in self.home.drivers.values()
            for run in driver.runs()
        )
        return sorted(events, key=lambda event: event.start)
