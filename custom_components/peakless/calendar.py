"""The plan as a calendar, with one event for each run."""

from datetime import datetime
from typing import override

from homeassistant.components.calendar import CalendarEntity, CalendarEntityDescription, CalendarEvent
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .compat.calendar_event import RunEvent
from .home import PeaklessConfigEntry
from .solver_core.control import Booking
from .ui.entity import HomeEntity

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
        return self._event(*runs[0]) if (runs := self._runs()) else None

    @override
    async def async_get_events(
        self, hass: HomeAssistant, start_date: datetime, end_date: datetime
    ) -> list[CalendarEvent]:
        return [
            self._event(name, run)
            for name, run in self._runs()
            if run.span.start < end_date and run.span.end > start_date
        ]

    def _runs(self) -> list[tuple[str, Booking]]:
        """Return each run with its device's name, the earliest first."""
        runs = ((each.identity.name, run) for each in self.home.devices.values() for run in each.reporter.runs())
        return sorted(runs, key=lambda each: each[1].span.start)

    def _event(self, name: str, run: Booking) -> CalendarEvent:
        words = self.home.words
        return RunEvent(
            start=run.span.start,
            end=run.span.end,
            summary=words.title(name, run),
            description=f"{words.reason(run.reason)}\n{words.figures(run)}",
        )
