"""The plan as a calendar, with one event for each run."""

from datetime import datetime
from typing import override

from homeassistant.components.calendar import CalendarEntity, CalendarEntityDescription, CalendarEvent
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util import dt as dt_util

from .entity import HomeEntity
from .home import PeaklessConfigEntry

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
        now, events = dt_util.utcnow(), []
        for driver in self.home.drivers.values():
            began = driver.summary.started_at if driver.summary.ended_at is None else None
            for booking in driver.state.schedule.bookings if driver.state.schedule else ():
                about = "≈ " if booking.estimated else ""
                events.append(
                    CalendarEvent(
                        # A run under way keeps its start from plan to plan, so that it triggers only once.
                        start=min(began, booking.span.start) if began and now in booking.span else booking.span.start,
                        end=booking.span.end,
                        summary=f"{driver.subentry.title}: {booking.mode.replace('_', ' ')}"
                        if booking.mode
                        else driver.subentry.title,
                        description=f"{booking.kwh:.2f} kWh, {about}{booking.cost:.2f} {self.home.currency}",
                    )
                )
        return sorted(events, key=lambda event: event.start)
