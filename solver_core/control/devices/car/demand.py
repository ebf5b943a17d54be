"""What a car asks of the planner."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import ClassVar

from ...scheduling.demand import LoadDemand
from ...scheduling.solved import AdmittedJob


@dataclass(frozen=True)
class CarDemand(LoadDemand):
    """Its deadline is its departure, and its last job is planned to end a little sooner."""

    may_be_spared: ClassVar[bool] = True

    def latest_ends(self, jobs: Sequence[AdmittedJob]) -> dict[str, datetime]:
        """Let the job that may wait go on until the departure."""
        waiting = [each.job for each in jobs if each.at_once is None]
        if self.deadline is None or not waiting:
            return {}
        return {waiting[-1].name: self.deadline}
