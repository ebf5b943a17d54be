"""How the control loop reaches the world: each device's hardware, the clock, the meter, and its host."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime, tzinfo
from typing import Any, Generic, NamedTuple, Protocol

from .context import ControlContext
from .devices.base.device import Device, R
from .devices.base.reading import DeviceReading
from .devices.base.state import S, Step
from .grid.connection import ConnectionState
from .grid.meter import Meter
from .power_request import PowerRequest


@dataclass
class Controlled(Generic[S, R]):
    """A device with its present state. The loop and the device's port share it."""

    device: Device[S, R]
    state: S
    reading: R
    """What was believed of the reading on which it last decided."""
    revision: int = 0
    """Counts the changes that make a plan out of date."""


class ReleaseStatus(NamedTuple):
    """How far a device that was let go has been handed back to its owner."""

    switch_is_pending: bool = False
    setpoint_is_pending: bool = False
    has_room: bool = True
    """Whether the connection can carry what its owner's setpoint adds."""


class Port(ABC):
    """A device's hardware, real or simulated."""

    @abstractmethod
    def read(self) -> DeviceReading:
        """Return what it shows, as the type of reading that its kind takes."""

    @abstractmethod
    def carry_out(self, step: Step[Any], context: ControlContext) -> None:
        """Act on a decision, whose state is the device's by now."""

    @property
    def is_enabled(self) -> bool:
        """Whether its owner lets it take part."""
        return True

    def rest(self) -> None:  # noqa: B027 - simulated hardware is never disabled
        """Do what has to be done in place of a decision while it is disabled."""

    def release_status(self) -> ReleaseStatus:
        """Tell what is still to be handed back. Simulated hardware takes a release at once."""
        return ReleaseStatus()


class TimeSource(Protocol):
    """The home's clock."""

    @property
    def zone(self) -> tzinfo:
        """The home's time zone."""

    def now(self) -> datetime:
        """Return the time in UTC."""


class MeterSource(Protocol):
    """The grid meter, with whatever checks its readings."""

    def __call__(self, requests: Mapping[str, PowerRequest], now: datetime, /, *, expects_sun: bool) -> Meter:
        """Return the present reading. What the devices draw, and the forecast, tell whether it can be true."""


def _nothing(*_: object) -> None:
    pass


@dataclass
class LoopListeners:
    """What the loop's host wants to hear of."""

    plan_wanted: Callable[[], None] = _nothing
    device_changed: Callable[[], None] = _nothing
    """A device's state has changed in a way that is worth storing."""
    slot_began: Callable[[], None] = _nothing
    connection_decided: Callable[[ConnectionState, ControlContext], None] = _nothing
    """It is given the state from before."""
