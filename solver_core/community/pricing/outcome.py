"""A community's load over some days, and its measures."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from .rates import cost_per_hour
from .statistics import HOURS_A_DAY


def peak_to_average(load_kw: Floats, sharpness: float | None = None) -> Floats:
    """Return each day's PAR, (4.1). With `sharpness`, the peak is that p-norm, so that near-peaks count as well."""
    mean_kw = load_kw.mean(axis=-1, keepdims=True)
    ratio = np.divide(load_kw, mean_kw, out=np.ones_like(load_kw), where=mean_kw > 0)
    if sharpness is None:
        return np.asarray(ratio.max(axis=-1))
    return np.asarray((ratio**sharpness).mean(axis=-1) ** (1 / sharpness))


def standard_error(values: Floats) -> float:
    """Return that of the mean of independent values. One value gives no estimate, and 0."""
    return float(values.std(ddof=1) / np.sqrt(len(values))) if len(values) > 1 else 0.0


@dataclass(frozen=True)
class TariffOutcome:
    """What the homes did under one tariff. The loads are those of the mean home, by day and slot from midnight."""

    rates: Floats
    load_kw: Floats
    block_kw: Floats
    """The part of the load that was above its own home's threshold."""

    @property
    def pars(self) -> Floats:
        """Each day's PAR of the summed load."""
        return peak_to_average(self.load_kw)

    @property
    def bills(self) -> Floats:
        """The mean home's bill on each day."""
        return np.asarray(cost_per_hour(self.rates, self.load_kw, self.block_kw).mean(axis=-1) * HOURS_A_DAY)

    @property
    def par(self) -> float:
        """The mean of the days' PARs."""
        return float(self.pars.mean())

    @property
    def bill(self) -> float:
        """The mean bill of a home and day."""
        return float(self.bills.mean())

    def costs_no_more_than(self, other: "TariffOutcome") -> bool:
        """Return whether the mean bill is no higher than another, beyond rounding."""
        return self.bill <= other.bill + 1e-9 * abs(other.bill)

    def cut_from(self, before: "TariffOutcome") -> tuple[float, float]:
        """Return the share by which the PAR is below that of another on the same days, and its standard error."""
        ratio = self.par / before.par
        return 1 - ratio, standard_error(self.pars - ratio * before.pars) / before.par
