"""What is remembered of every device, and what one decision yields."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Generic, Self, TypeVar

from ....forecasting.arrivals import remembered
from ....model.frozen import replace
from ...clock_jumps import ON_THE_CALENDAR
from ...power_request import PowerRequest
from ...scheduling.schedule import Schedule
from .actuator import Actuator
from .view import Notice
from .wishes import Mode


@dataclass(frozen=True, kw_only=True)
class DeviceState:
    """All that has to be remembered of a device. It is stored, so fields may be added but need a default."""

    mode: Mode = Mode.AUTOMATIC
    switch: Actuator[bool] = field(default_factory=Actuator)
    setpoint: Actuator[float] = field(default_factory=Actuator)
    own_setpoint: float | None = None
    """What the setpoint showed before we changed it, for as long as that has to be put back."""
    own_position: bool | None = None
    """Where the switch was when we took charge, for as long as that has to be put back."""
    shed: bool = False
    """Whether the connection grants it less than it wants."""
    schedule: Schedule | None = None
    in_charge: bool = False
    starts: tuple[datetime, ...] = ()
    """When its recent runs began or, for those that were made to wait, when they were asked for."""
    asked_at: datetime | None = None
    """Since when it has had a deadline to meet."""
    announced: datetime | None = field(default=None, metadata=ON_THE_CALENDAR)
    warned_for: datetime | None = field(default=None, metadata=ON_THE_CALENDAR)
    stored_at: datetime | None = None
    """When the state was saved, and None in memory. If the next start is earlier, the clock has been set back."""

    @property
    def override_until(self) -> datetime | None:
        """Until when a person's change to the switch or the setpoint holds."""
        return self.switch.override_until or self.setpoint.override_until

    def with_start(self, start: datetime) -> tuple[datetime, ...]:
        """Return the recent starts with one more.

        A run that was made to wait counts from when it was asked for, so that the household's habit is learned and
        not the plan's.
        """
        return remembered(self.starts, min(start, self.asked_at or start))

    @property
    def is_turned_down(self) -> bool:
        """Whether we have the setpoint lower than its owner had it."""
        return self.own_setpoint is not None and (self.setpoint.on or 0.0) < self.own_setpoint

    def without_overrides(self) -> Self:
        """End what a person has set at the device."""
        switch = replace(self.switch, override_until=None)
        return replace(self, switch=switch, setpoint=replace(self.setpoint, override_until=None))


S = TypeVar("S", bound=DeviceState)


@dataclass(frozen=True)
class Step(Generic[S]):
    """A new state, and what is to be done."""

    state: S
    notices: tuple[Notice, ...] = ()
    switch: bool | None = None
    """Turn the switch on or off."""
    start: bool = False
    """Run the appliance's start action."""
    release: bool | None = None
    """Hand the switch back in this position."""
    setpoint: float | None = None
    """Change the setpoint."""
    power_request: PowerRequest | None = None
    """What it asks of the connection."""

    @property
    def has_command(self) -> bool:
        """Whether anything is to be sent."""
        return self.start or (self.switch, self.release, self.setpoint) != (None, None, None)
