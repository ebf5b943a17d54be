"""Reading a home's load and solar power from a CSV file."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from statistics import fmean
from zoneinfo import ZoneInfo

from solver_core.model.clock import DAY

from .history import HomeHistory, coverage
from .night import night_slots
from .powers import read_powers, unit_option
from .roles import FORECAST_ROLE, LOAD_ROLE, PV_ROLE, ColumnRole, assign
from .sheet import read_sheet
from .spans import moment, slots_between
from .text import FileError, quoted
from .timeline import MAX_SECONDS, MAX_YEARS
from .units import Unit, home_unit

MOST_KW = 1000
MEAN_LOAD_KW = (0.01, 100)
_MOST_NEGATIVE_SHARE = 0.05
_NOISE_KW = 0.05
_ROLES = {role.key: role for role in (LOAD_ROLE, PV_ROLE, FORECAST_ROLE)}

_BySlot = dict[datetime, float]


def read_home_history(
    path: Path,
    *,
    zone: ZoneInfo | None = None,
    load: str | None = None,
    pv: str | None = None,
    pv_forecast: str | None = None,
    unit: str | None = None,
    pv_kwp: float | None = None,
) -> HomeHistory:
    """Return a home's powers by slot.

    `zone` is for times without one. `load`, `pv` and `pv_forecast` name a column or an entity, several joined by "+",
    or "none". `unit` overrules the headings: "W" for all, or "load=W,pv=kWh". `pv_kwp` is for solar power per kWp.
    """
    units = _units(path, unit)
    if pv_kwp is not None and not 0 < pv_kwp <= MOST_KW:
        raise FileError(path, "--pv-kwp", f"must be above 0 and at most {MOST_KW}")
    sheet = read_sheet(path, zone)
    roles = assign(sheet, load, pv, pv_forecast)
    notes: list[str] = []
    powers: dict[ColumnRole, _BySlot] = {}
    edges: list[float] = []
    for role, names in roles.items():
        total: _BySlot | None = None
        for name in names:
            series = sheet.read(name)
            read = read_powers(series, role, units.get(role), pv_kwp)
            notes += [series.time_note, f"The {role.title} is from {read.source}."]
            part = read.spans.by_slot()
            total = part if total is None else {slot: kw + part[slot] for slot, kw in total.items() if slot in part}
            edges += [*read.spans.starts[:1], *read.spans.ends[-1:]]
        powers[role] = _checked(path, role, names, total or {}, notes)

    # A series' last value may hold for a day beyond its time.
    if max(edges) - min(edges) > MAX_SECONDS + 2 * DAY.total_seconds():
        years = f"from {moment(min(edges)).year} to {moment(max(edges)).year}"
        raise FileError(path, f"{years}, its series together span over {MAX_YEARS} years, the limit")
    slots = slots_between(min(edges), max(edges))
    night = night_slots(powers.get(PV_ROLE) or powers.get(FORECAST_ROLE, {}), slots)
    for role, values in powers.items():
        if role is not LOAD_ROLE and (dark := [slot for slot in night if slot not in values]):
            powers[role] = dict(sorted((values | dict.fromkeys(dark, 0.0)).items()))
            notes.append(f"The {role.title} counts as 0 in {len(dark):,} quarter hours at night that have no value.")
        notes.append(coverage(f"The {role.title}", powers[role], slots))
    if PV_ROLE not in powers and not pv:
        notes.append(f"No column with values is clearly PV, so the home has none; {PV_ROLE.option} names one.")
    return HomeHistory(
        powers[LOAD_ROLE],
        powers.get(PV_ROLE, {}),
        powers.get(FORECAST_ROLE, {}),
        tuple(dict.fromkeys([*notes, *sheet.notes])),
    )


def _units(path: Path, text: str | None) -> dict[ColumnRole, Unit]:
    units: dict[ColumnRole, Unit] = {}
    for part in sorted(text.split(",") if text else [], key=lambda part: "=" in part):
        key, _, name = part.lower().replace("_", "-").replace(" ", "").rpartition("=")
        if not (unit := home_unit(name)) or (key and key not in _ROLES) or (not key and units):
            raise FileError(path, "--home-unit", f"{quoted(text or '')} is not W, kW, Wh, kWh or as in load=W,pv=kWh")
        units |= dict.fromkeys([_ROLES[key]] if key else _ROLES.values(), unit)
    return units


def _checked(
    path: Path, role: ColumnRole, names: Sequence[str], powers: Mapping[datetime, float], notes: list[str]
) -> _BySlot:
    """Return powers that a home can have, with a note on each change, or refuse them."""

    def refusal(cause: str, option: str | None = None) -> FileError:
        return FileError(path, quoted("+".join(names)), cause, option=option)

    if not powers:
        raise refusal("has no quarter hour with a value")
    if min(powers.values()) < -_NOISE_KW and max(powers.values()) <= _NOISE_KW:
        powers = {slot: 0.0 - power for slot, power in powers.items()}
        notes.append(f"The {role.title} is negative throughout, so its sign is turned.")
    negative = {slot for slot, power in powers.items() if power < -_NOISE_KW}
    if len(negative) > _MOST_NEGATIVE_SHARE * len(powers):
        raise refusal(
            f"is negative in {len(negative) / len(powers):.0%} of the time, as a grid's or a battery's power is",
            f"name the {role.title} itself with {role.option}",
        )
    if negative:
        notes.append(f"The {role.title} is negative in {len(negative):,} quarter hours, which count as missing.")
    powers = {slot: max(power, 0.0) for slot, power in powers.items() if slot not in negative}

    peak = max(powers, key=powers.__getitem__)
    if powers[peak] > MOST_KW:
        cause = f"is {powers[peak]:,.0f} kW at {peak:%Y-%m-%d %H:%M} UTC, beyond the limit of {MOST_KW:,} kW"
        raise refusal(cause, f"check that row, and {unit_option(role)}")
    if role is LOAD_ROLE and not MEAN_LOAD_KW[0] <= (mean := fmean(powers.values())) <= MEAN_LOAD_KW[1]:
        raise refusal(f"gives a mean load of {mean:.3g} kW, which is no home's", f"check {unit_option(role)}")
    return powers
