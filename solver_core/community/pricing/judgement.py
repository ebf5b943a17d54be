"""What a tariff does on days that it was not designed on."""

from dataclasses import dataclass

from ..tariff import Tariff
from .outcome import TariffOutcome
from .rates import rates_of
from .shards import CommunitySample, RandomStream
from .simulator import Simulator

HOME_DAYS, FEWEST_DAYS, MOST_DAYS = 10_000, 10, 400
LEAST_CUT = 0.005
"""A cut must be larger than this, and than twice its standard error, to count."""


@dataclass(frozen=True)
class Judgement:
    """The same homes and days, before and after. In `before` and `after` every home schedules."""

    before: TariffOutcome
    after: TariffOutcome
    uncontrolled_before: TariffOutcome
    uncontrolled_after: TariffOutcome

    @property
    def is_flatter(self) -> bool:
        """Whether the PAR is lower by more than chance."""
        cut, error = self.after.cut_from(self.before)
        return cut > max(2 * error, LEAST_CUT)

    @property
    def holds_bill(self) -> bool:
        """Whether the mean bill is no higher."""
        return self.after.costs_no_more_than(self.before)


def judged_days(homes: int, days: int | None = None) -> CommunitySample:
    """Return days that no design has seen. A larger community needs fewer, since its days vary less."""
    return CommunitySample(RandomStream.JUDGEMENT, days or min(max(HOME_DAYS // homes, FEWEST_DAYS), MOST_DAYS))


def judge(simulator: Simulator, today: Tariff, tariff: Tariff, days: CommunitySample) -> Judgement:
    """Compare a tariff with today's."""
    old, new = rates_of(today), rates_of(tariff)
    before, after = simulator.scheduled(old, days), simulator.scheduled(new, days)
    return Judgement(before, after, simulator.uncontrolled(old, days), simulator.uncontrolled(new, days))
