"""A Bosch dishwasher, as the values that it reports to Home Connect's cloud."""

from collections.abc import Callable
from typing import Any

from .house import machine

NAME = "Bosch dishwasher"
PROGRAMMES = {
    "Dishcare.Dishwasher.Program.Eco50": ((20, 60), (12, 2000), (90, 60), (10, 2000), (63, 10)),
    "Dishcare.Dishwasher.Program.Quick45": ((4, 90), (11, 2000), (8, 90), (7, 2000)),
}
"""The minutes and watts of each one's phases."""

STATE, DOOR = "BSH.Common.Status.OperationState", "BSH.Common.Status.DoorState"
REMOTE_CONTROL, REMOTE_START = "BSH.Common.Status.RemoteControlActive", "BSH.Common.Status.RemoteControlStartAllowed"
POWER = "BSH.Common.Setting.PowerState"
SELECTED, ACTIVE = "BSH.Common.Root.SelectedProgram", "BSH.Common.Root.ActiveProgram"
REMAINING, PROGRESS = "BSH.Common.Option.RemainingProgramTime", "BSH.Common.Option.ProgramProgress"
READY, RUN, FINISHED = (f"BSH.Common.EnumType.OperationState.{state}" for state in ("Ready", "Run", "Finished"))
OPEN, CLOSED = "BSH.Common.EnumType.DoorState.Open", "BSH.Common.EnumType.DoorState.Closed"


class BoschDishwasher:
    """Stands ready with Eco 50 selected. `on_change` is told each value that changes."""

    def __init__(self, clock: Callable[[], float]) -> None:
        self.on_change: Callable[[str, Any], None] = lambda _key, _value: None
        self.values: dict[str, Any] = {
            STATE: READY,
            DOOR: CLOSED,
            REMOTE_CONTROL: True,
            REMOTE_START: False,
            POWER: "BSH.Common.EnumType.PowerState.On",
            ACTIVE: None,
            PROGRESS: 0,
        }
        self._clock, self._counted_at = clock, clock()
        self.select(next(iter(PROGRAMMES)))

    @property
    def is_running(self) -> bool:
        """Whether a programme is under way."""
        return bool(self.values[STATE] == RUN)

    def select(self, programme: str) -> None:
        """Choose the programme for the next run."""
        self._machine = machine(*PROGRAMMES[programme])
        self._report({SELECTED: programme, REMAINING: round(3600 * self._machine.length_hours)})

    def load(self) -> None:
        """Fill it, shut the door and press Remote Start. During a run this does nothing."""
        if not self.is_running:
            self._open_and_shut()
            self._report({REMOTE_START: True})

    def press_start(self) -> None:
        """Start the selected programme, which does nothing during a run."""
        if self.is_running:
            return
        if self.values[STATE] == FINISHED:
            self._open_and_shut()
        self.watts()
        self._machine.start()
        self._report({ACTIVE: self.values[SELECTED], STATE: RUN})
        for key in (REMAINING, PROGRESS):
            self.on_change(key, self.values[key])

    def abort(self) -> None:
        """Drop the rest of the programme."""
        self._machine.abort()
        self._report({STATE: READY, ACTIVE: None, REMOTE_START: False, PROGRESS: 0})
        self.select(self.values[SELECTED])

    def watts(self) -> float:
        """Catch up with the clock, and return what it draws now."""
        seconds, self._counted_at = max(self._clock() - self._counted_at, 0), self._clock()
        watts = self._machine.run(seconds, powered=True)
        if self.is_running:
            played, length = self._machine.played_hours, self._machine.length_hours
            self._report({REMAINING: 60 * round(60 * (length - played)), PROGRESS: int(100 * played / length)})
            if not self._machine.is_running:
                self._report({STATE: FINISHED, ACTIVE: None, REMOTE_START: False})
        return watts

    def _open_and_shut(self) -> None:
        self._report({DOOR: OPEN, REMOTE_START: False, STATE: READY, PROGRESS: 0})
        self.select(self.values[SELECTED])
        self._report({DOOR: CLOSED})

    def _report(self, values: dict[str, Any]) -> None:
        for key, value in values.items():
            if self.values.get(key) != value:
                self.values[key] = value
                self.on_change(key, value)
