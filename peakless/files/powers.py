"""From a series of powers, energies or meter readings to kW."""

from dataclasses import dataclass

import numpy as np

from .meters import LONGEST_SILENCE_HOURS, counts_up, metered_kw
from .roles import LOAD_ROLE, Role
from .series import Series
from .spans import HOUR_SECONDS, Spans
from .text import quoted
from .units import HOME_UNITS, ColumnUnit, home_unit, is_per_kwp

_ORDINARY_MEAN_LOAD_KW = (0.03, 10)
_ORDINARY_PEAK_PV_KW = (0.15, 50)


@dataclass(frozen=True)
class Powers:
    """A series in kW, and how it was read."""

    spans: Spans
    source: str


def read_powers(series: Series, role: Role, unit: ColumnUnit | None, pv_kwp: float | None) -> Powers:
    """Return a series in kW. A given `unit` overrules the one in its name."""
    unit = unit or home_unit(series.name)
    guessed = "" if unit else " (judging by its size)"
    unit = unit or _unit_by_size(series, role)
    spans, layout = _in_kw(series, role, unit)
    if not is_per_kwp(series.name):
        return Powers(spans, f"{quoted(series.name)}, in {unit.name}{guessed}, {layout}")
    if pv_kwp is None:
        raise series.error("is for each kWp of panels", "give their size with --pv-kwp")
    return Powers(spans.scaled(pv_kwp), f"{quoted(series.name)}, in {unit.name} per kWp for {pv_kwp:g} kWp, {layout}")


def unit_option(role: Role) -> str:
    """Return how a role's unit is given."""
    return f"--home-unit W, kW, Wh or kWh, or for it alone as in --home-unit {role.key}=kW"


def _in_kw(series: Series, role: Role, unit: ColumnUnit) -> tuple[Spans, str]:
    # Panels stay at zero all night, and no change is recorded.
    spans = series.spans(np.where((series.values == 0) & (role is not LOAD_ROLE), 24.0, LONGEST_SILENCE_HOURS))
    if not unit.is_energy:
        if series.are_states and np.ptp(series.times) >= 24 * HOUR_SECONDS and counts_up(series, is_energy=False):
            raise series.error(f"counts up as a meter does, so it is not in {unit.name}", f"check {unit_option(role)}")
        return spans.scaled(unit.factor), series.layout()
    if counts_up(series, is_energy=True):
        return metered_kw(series, unit.factor), "as the readings of a meter that counts up"
    if series.lengths is None:
        raise series.error(
            f"is in {unit.name}, but neither counts up as a meter does nor has rows at even steps",
            f"check {unit_option(role)}",
        )
    return spans.scaled(unit.factor * HOUR_SECONDS / series.lengths), series.layout()


def _unit_by_size(series: Series, role: Role) -> ColumnUnit:
    """Return the unit of a recorded entity, if just one makes it an ordinary home's.

    A state is a power or a meter's reading, and those differ in shape. A table's 500 may be W or Wh, so it has to say.
    """
    low, high = _ORDINARY_MEAN_LOAD_KW if role is LOAD_ROLE else _ORDINARY_PEAK_PV_KW
    is_meter = counts_up(series, is_energy="energ" in series.name)
    for unit in HOME_UNITS.values() if series.are_states else ():
        if unit.is_energy == is_meter:
            sizes = np.abs(list(_in_kw(series, role, unit)[0].by_slot().values()))
            if len(sizes) and low <= (sizes.mean() if role is LOAD_ROLE else sizes.max()) <= high:
                return unit
    raise series.error("names no unit of a home's power or energy", f"give it with {unit_option(role)}")
