"""From a series of powers, energies or meter readings to kW."""

from dataclasses import dataclass

import numpy as np

from .meters import LONGEST_SILENCE_HOURS, counts_up, metered_kw
from .roles import LOAD_ROLE, ColumnRole
from .series import Series
from .spans import HOUR_SECONDS, Spans
from .text import quoted
from .units import HOME_UNITS, Unit, home_unit, is_per_kwp

_ORDINARY_MEAN_LOAD_KW = (0.03, 10)
_ORDINARY_PEAK_PV_KW = (0.15, 50)


@dataclass(frozen=True)
class Powers:
    """A series in kW, and how it was read."""

    spans: Spans
    source: str


def read_powers(series: Series, role: ColumnRole, unit: Unit | None, pv_kwp: float | None) -> Powers:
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


def unit_option(role: ColumnRole) -> str:
    """Return how a role's unit is given."""
    return f"--home-unit W, kW, Wh or kWh, or for it alone as in --home-unit {role.key}=kW"


def _in_kw(series: Series, role: ColumnRole, unit: Unit) -> tuple[Spans, str]:
    # Panels stay at zero all night, so Home Assistant records no new state for many hours.
    zero_holds_hours = LONGEST_SILENCE_HOURS if role is LOAD_ROLE else 24.0
    spans = series.spans(np.where(series.values == 0, zero_holds_hours, LONGEST_SILENCE_HOURS))
    to_kilo = unit.factor / 1000
    if not unit.is_energy:
        if series.are_states and np.ptp(series.times) >= 24 * HOUR_SECONDS and counts_up(series, is_energy=False):
            raise series.error(f"counts up as a meter does, so it is not in {unit.name}", f"check {unit_option(role)}")
        return spans.scaled(to_kilo), series.layout()
    if counts_up(series, is_energy=True):
        return metered_kw(series, to_kilo), "as the readings of a meter that counts up"
    if series.lengths is None:
        raise series.error(
            f"is in {unit.name}, but neither counts up as a meter does nor has rows at even steps",
            f"check {unit_option(role)}",
        )
    return spans.scaled(to_kilo * HOUR_SECONDS / series.lengths), series.layout()


def _unit_by_size(series: Series, role: ColumnRole) -> Unit:
    """Guess the unit of a Home Assistant entity: the one in which its values are those of an ordinary home.

    An entity is either a power or a meter that counts up, which its shape shows. A column of a table gets no guess,
    because its 500 may be W or Wh.
    """
    low, high = _ORDINARY_MEAN_LOAD_KW if role is LOAD_ROLE else _ORDINARY_PEAK_PV_KW
    typical = np.mean if role is LOAD_ROLE else np.max
    is_meter = counts_up(series, is_energy="energ" in series.name)
    for unit in HOME_UNITS.values():
        if series.are_states and unit.is_energy == is_meter:
            spans, _ = _in_kw(series, role, unit)
            sizes = np.abs(list(spans.by_slot().values()))
            if len(sizes) and low <= typical(sizes) <= high:
                return unit
    raise series.error("names no unit of a home's power or energy", f"give it with {unit_option(role)}")
