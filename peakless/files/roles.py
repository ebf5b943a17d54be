"""Which of a file's series are a home's load, its solar power, and the forecast of that."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from .sheet import Sheet
from .text import FileError, quoted
from .units import home_unit
from .words import FORECAST, HOUSE, IMPORT, LOAD, OTHER, PRICE, PV, words

_NOT_LOAD = (PV, FORECAST, PRICE, OTHER)


@dataclass(frozen=True)
class ColumnRole:
    """What a series is for: its key in options, and its name in sentences."""

    key: str
    title: str

    @property
    def option(self) -> str:
        """The option that names its series."""
        return f"--{self.key}-column"


LOAD_ROLE = ColumnRole("load", "load")
PV_ROLE = ColumnRole("pv", "PV")
FORECAST_ROLE = ColumnRole("pv-forecast", "PV forecast")


def assign(sheet: Sheet, load: str | None, pv: str | None, forecast: str | None) -> dict[ColumnRole, Sequence[str]]:
    """Return the series that add up to each role: those that the options name, or else the only likely one."""
    wanted = {LOAD_ROLE: load, PV_ROLE: pv, FORECAST_ROLE: forecast}
    likely = _likely(sheet.names)
    chosen = {role: _named(sheet, role, text, likely[role]) for role, text in wanted.items() if text}
    for role in wanted:
        if role in chosen:
            continue
        if role.key in sheet.usual:
            chosen[role] = sheet.usual[role.key]
            continue
        taken = [name for names in chosen.values() for name in names]
        names = [name for name in likely[role] if name not in taken]
        if role is not LOAD_ROLE:
            names = _of_same_home(names, chosen[LOAD_ROLE])
        elif not names and len(sheet.names) == 1:
            names = [name for name in sheet.names if not any(each.search(words(name)) for each in _NOT_LOAD)]
        chosen[role] = [sheet.only(names, f"may hold the {role.title}", role.option)] if names else []
    if not chosen[LOAD_ROLE]:
        raise sheet.lacks("clearly the home's load", LOAD_ROLE.option)
    if both := [name for name in chosen[LOAD_ROLE] if name in chosen[PV_ROLE]]:
        raise FileError(sheet.path, quoted(both[0]), "cannot be both the load and the PV")
    return {role: chosen[role] for role in wanted if chosen[role]}


def _named(sheet: Sheet, role: ColumnRole, text: str, likely: Sequence[str]) -> Sequence[str]:
    if text.lower() == "none":
        return []
    parts = [text] if any(text.lower() in name.lower() for name in sheet.names) else text.split("+")
    return list(dict.fromkeys(sheet.named(part.strip(), likely, role.option) for part in parts))


def _likely(names: Sequence[str]) -> dict[ColumnRole, list[str]]:
    """Return the series that each role's words fit. A grid's import or export is left out: it mixes load and PV."""
    likely: dict[ColumnRole, list[str]] = {LOAD_ROLE: [], PV_ROLE: [], FORECAST_ROLE: []}
    household = []
    for name in names:
        said = words(name)
        if OTHER.search(said) or PRICE.search(said) or IMPORT.search(said):
            continue
        if LOAD.search(said):
            if not FORECAST.search(said):
                likely[LOAD_ROLE].append(name)
        elif PV.search(said) or "solcast" in said:
            likely[FORECAST_ROLE if FORECAST.search(said) else PV_ROLE].append(name)
        elif HOUSE.search(said) and not FORECAST.search(said):
            household.append(name)
    likely[LOAD_ROLE] = likely[LOAD_ROLE] or household
    return {role: [name for name in each if home_unit(name)] or each for role, each in likely.items()}


def _of_same_home(names: list[str], load: Sequence[str]) -> list[str]:
    """In a file of numbered homes, such as h01_load and h01_pv, leave out the series of the other homes."""
    if not load or not (label := re.match(r"([a-z]+ ?)\d+\b", words(load[0]))):
        return names
    other = re.compile(rf"(?!{label[0]}\b){label[1]}\d+\b")
    return [name for name in names if not other.match(words(name))]
