"""What a backtest has found."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from solver_core.model import Span
from solver_core.model.clock import DAY
from solver_core.simulation import Setup, Strategy, Tally

YEAR = 365 * DAY
ALL_SEASONS = 300 * DAY
"""A shorter period says too little of a year."""
LEAST_SAVING = 0.01


@dataclass(frozen=True)
class BacktestResult:
    """The tally of each strategy. `WITHOUT_BATTERY` is there only if the set-up has a battery."""

    setup: Setup
    period: Span
    tallies: Mapping[Strategy, Tally]

    @property
    def days(self) -> float:
        """The length of the period."""
        return (self.period.end - self.period.start) / DAY

    def saving(self, strategy: Strategy) -> float:
        """Return what is saved against no control."""
        return self.tallies[Strategy.NONE].bill - self.tallies[strategy].bill

    @property
    def share_of_foresight(self) -> float | None:
        """How much of foresight's saving Peakless gets; None if there is nothing to save."""
        most = self.saving(Strategy.FORESIGHT)
        return self.saving(Strategy.PEAKLESS) / most if most >= LEAST_SAVING else None

    @property
    def battery_saving(self) -> float | None:
        """What the battery saves in a home that has Peakless anyway."""
        if Strategy.WITHOUT_BATTERY not in self.tallies:
            return None
        return self.saving(Strategy.PEAKLESS) - self.saving(Strategy.WITHOUT_BATTERY)

    def yearly(self, amount: float | None) -> float | None:
        """Scale an amount to a year, if the period has all seasons."""
        length = self.period.end - self.period.start
        if amount is None or length < ALL_SEASONS:
            return None
        return amount * (YEAR / length)

    @property
    def payback_years(self) -> float | None:
        """How long the battery takes to save its price, without interest or ageing; None if unknown, or never."""
        price, yearly = self.setup.battery and self.setup.battery.price, self.yearly(self.battery_saving)
        if not price or yearly is None or yearly < LEAST_SAVING:
            return None
        return price / yearly

    def to_dict(self) -> dict[str, Any]:
        """Return it as JSON."""
        battery = {
            "saving": _rounded(self.battery_saving),
            "saving_per_year": _rounded(self.yearly(self.battery_saving)),
            "payback_years": _rounded(self.payback_years),
        }
        return {
            "start": self.period.start.isoformat(),
            "end": self.period.end.isoformat(),
            "days": _rounded(self.days),
            **{
                strategy.value: {
                    "bill": _rounded(tally.bill),
                    "saving": _rounded(self.saving(strategy)),
                    "import_kwh": _rounded(tally.import_kwh),
                    "export_kwh": _rounded(tally.export_kwh),
                    "missed_deadlines": tally.missed_deadlines,
                }
                for strategy, tally in self.tallies.items()
            },
            "share_of_foresight": _rounded(self.share_of_foresight),
            "saving_per_year": _rounded(self.yearly(self.saving(Strategy.PEAKLESS))),
            "deadlines": self.tallies[Strategy.PEAKLESS].deadlines,
            "missed_deadlines": self.tallies[Strategy.PEAKLESS].missed_deadlines,
            "battery": battery if self.setup.battery else None,
        }


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 4) + 0.0
