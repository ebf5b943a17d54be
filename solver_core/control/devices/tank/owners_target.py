"""The target temperature that a water heater's owner has chosen, told apart from those that Peakless sets."""

from dataclasses import dataclass

from ....model.frozen import replace
from ..base.actuator import Actuator

COARSEST_STEP = 3.0
"""In degrees. A heater may round a target this far."""


@dataclass(frozen=True, kw_only=True)
class OwnersTarget:
    """A target that is lowered while Peakless is in charge holds. One that is raised holds only up to the usual one.

    A raise cannot be told from a boost for one bath, or from the heater's own legionella programme, and neither may
    make the water hotter for good.
    """

    usual: float | None = None
    """What the heater was set to when Peakless last left it alone."""
    latest: float | None = None
    unconfirmed: float | None = None
    """A change that holds unless the heater goes back to our target, as it does after a stale reading."""

    @property
    def temperature(self) -> float | None:
        """The target that holds now, if it has ever been seen."""
        return self.latest if self.unconfirmed is None else self.unconfirmed

    @classmethod
    def of(cls, target: float) -> "OwnersTarget":
        """Start from a target that is known to be the owner's."""
        return cls(usual=target, latest=target)

    def observed(self, shown: float, setpoint: Actuator[float], *, is_steered: bool) -> "OwnersTarget":
        """Take in the heater's target. `setpoint` is what was known and sent before this reading."""
        if shown == setpoint.on:
            return self
        commands = () if setpoint.sent is None else (setpoint.sent, *setpoint.overtaken)
        if any(abs(shown - each) <= COARSEST_STEP for each in commands):
            return replace(self, latest=self.temperature, unconfirmed=None)
        if not is_steered or self.usual is None:
            return self.of(shown)
        if shown == setpoint.wanted:
            return replace(self, unconfirmed=None)
        return replace(self, unconfirmed=min(shown, self.usual))
