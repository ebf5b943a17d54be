"""Loads that Peakless switches on and off: planned, asked for by their owner, and shed by the guard."""

from abc import abstractmethod
from dataclasses import dataclass
from datetime import datetime

from ...context import ControlContext
from .consumer import Consumer
from .device import OnRelease, R
from .state import S
from .wishes import Mode


@dataclass(frozen=True, kw_only=True)
class SheddableLoad(Consumer[S, R]):
    """A load that may pause at any time, as a pump, a charger or a heater may and a dishwasher may not.

    It has all modes and takes requests, so the methods behind those are abstract here and have no default that refuses.
    """

    modes_offered = tuple(Mode)
    can_be_shed = True

    on_release: OnRelease = OnRelease.AS_BEFORE

    @abstractmethod
    def recovered(self) -> S:
        """Return the state to go on from when the stored one is lost, with a safe guess at `own_position`.

        The switch cannot tell how its owner had it, since it may still be where we left it.
        """

    @abstractmethod
    def with_mode(self, state: S, mode: Mode, context: ControlContext) -> S:
        """Change who decides. Begin with `_in_mode`, which ends overrides and asks for a new plan."""

    @abstractmethod
    def requested(self, state: S, deadline: datetime | None, context: ControlContext) -> S:
        """Take back a cancellation, and set the next deadline if it has one that can be moved."""

    @abstractmethod
    def cancelled(self, state: S, context: ControlContext) -> S:
        """Skip the next run."""
