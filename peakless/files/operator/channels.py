"""The series in an operator's file: one for each meter, direction and tariff, in its own column or its own rows."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from ..numerals import is_gap
from ..table import MAX_CELL_CHARACTERS, Table
from ..text import FileError, listed, quoted
from ..units import unit_in
from ..words import words
from .labels import EXPORT, IMPORT, METERING_POINT, TOTAL, Label, describe, facts, name_in
from .meters import is_rounded, meter_columns, meter_in_title, meters_by_row, rounded_error

MAX_REGISTERS = 100
MAX_SOURCES = 5_000
MAX_VALUES = 4_000_000
UNIT = re.compile(r"(?:\w*(?:mass|mess))?(?:unit|einheit|eenheid|unite)|uom|unit of measure\w*")
_REGISTER = re.compile(
    r"registe?re?|direction|(?:energie|liefer|fluss)?richtung|richting|sens|flow"
    r"|obis.*|kennzahl|grandeur .*|channel|kanal"
)
_COUNTER_TITLE = re.compile(r"type de donnees")
_CHOOSE = "choose with --import-column or --export-column"
_LISTED = 6


@dataclass(frozen=True)
class Channel:
    """The values of some rows in one column. Those of a meter's tariffs add up, unless one is for all tariffs."""

    meter: str
    direction: str
    tariff: str
    name: str
    column: int
    rows: Sequence[int]


@dataclass(frozen=True)
class _Source:
    """A column, or in a long file the rows of one register in it. `direction` is empty while it is unknown."""

    column: int
    register: str
    name: str
    label: Label
    direction: str
    tariff: str
    meter: str = ""


def find_channels(
    table: Table, taken: Collection[int], meter: str | None, chosen: Mapping[str, str]
) -> dict[str, list[Channel]]:
    """Return each meter's channels. `taken` are the columns of times, and `chosen` the options by direction."""
    naming = meter_columns(table)
    free = [at for at, name in enumerate(table.heading) if at not in taken and at not in naming]
    free = [at for at in free if not UNIT.fullmatch(words(table.heading[at]))]
    registers, register_columns = _registers(table, free)
    values = [at for at in free if at not in register_columns and _has_values(table, at)]
    rows_of = Counter(registers)
    if len(values) * len(rows_of) > MAX_SOURCES:
        raise FileError(table.path, "heading", f"has more than the limit of {MAX_SOURCES:,} columns times registers")
    if max(map(len, rows_of)) > MAX_CELL_CHARACTERS:
        raise FileError(table.path, f"names a register beyond the limit of {MAX_CELL_CHARACTERS:,} characters")
    are_counts = "index" in map(words, facts(table.title, _COUNTER_TITLE))
    found = [_source(table, at, register, is_counter=are_counts) for at in values for register in rows_of]
    sources = _select(table, found, chosen)
    if naming:
        meters = meters_by_row(table, naming[0])
    else:
        sources, meters = _with_meters(table, sources, meter), [""] * len(registers)
    if not chosen:
        _refuse_unknown(table, found, sources)
    sources += _substitutes(found, sources)
    if sum(rows_of[source.register] for source in sources) > MAX_VALUES:
        raise FileError(table.path, f"has more than the limit of {MAX_VALUES:,} values", option="split it by month")

    groups: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for row, (register, name) in enumerate(zip(registers, meters, strict=True)):
        groups[register][name].append(row)
    rivals: dict[tuple[str, str, str], list[tuple[_Source, list[int]]]] = defaultdict(list)
    for source in sources:
        for name, rows in groups[source.register].items():
            rivals[name or source.meter, source.direction, source.tariff].append((source, rows))
    channels: dict[str, list[Channel]] = defaultdict(list)
    for (name, direction, tariff), each in rivals.items():
        source, rows = _best(table, name, each)
        channels[name].append(Channel(name, direction, tariff, source.name, source.column, rows))
    return {name: each for name, each in channels.items() if len(channels) == 1 or not TOTAL.fullmatch(words(name))}


def _registers(table: Table, free: Sequence[int]) -> tuple[list[str], list[int]]:
    """Return what each row's register columns say, or else the title, and which columns those are."""
    columns = [at for at in free if _REGISTER.fullmatch(words(table.heading[at]))]
    with_direction = [at for at in free if describe(table.heading[at]).directions]
    if not columns and len(with_direction) < 2:
        columns = [at for at in free if _holds_directions(set(table.cells(at)))][:1]
    title = " ".join(facts(table.title, _REGISTER))
    if not columns:
        return [title] * len(table.rows), []
    cells = list(zip(*map(table.cells, columns), strict=True))
    if len(distinct := set(cells)) > MAX_REGISTERS:
        raise FileError(table.path, quoted(table.heading[columns[0]]), f"has over {MAX_REGISTERS} registers, the limit")
    joined = {each: " ".join(cell for cell in each if not is_gap(cell)) or title for each in distinct}
    return [joined[each] for each in cells], columns


def _holds_directions(cells: Collection[str]) -> bool:
    """Return whether each cell is a direction and no more, unlike a remark such as "No consumption"."""
    return len(cells) <= MAX_REGISTERS and all(
        re.search(r"[A-Za-z]|\..*\.", cell) and describe(cell).directions and not name_in(cell) for cell in cells
    )


def _has_values(table: Table, column: int) -> bool:
    """Any leading digit counts, so that badly written numbers get a message and are not passed over."""
    label = describe(table.heading[column])
    return bool(label.directions) or any(re.match(r"\W{0,2}\d", cell) for cell in set(table.cells(column)))


def _source(table: Table, column: int, register: str, *, is_counter: bool) -> _Source:
    heading = table.heading[column] or f"column {column + 1}"
    name = f"{register} {heading}".strip()
    label, own = describe(name), describe(register)
    if is_counter:
        label = replace(label, is_counter=True)
    is_known = len(label.directions) == 1 and (not register or own.directions or own.tariff)
    # A register does not make values of a column such as a quality code.
    if register and not (describe(heading).directions or describe(heading).is_value):
        is_known, label = False, replace(label, is_value=False, directions=frozenset())
    return _Source(column, register, name, label, next(iter(label.directions)) if is_known else "", label.tariff)


def _select(table: Table, found: Sequence[_Source], chosen: Mapping[str, str]) -> list[_Source]:
    """Return the sources that the options name, and for any other direction those whose labels say so."""
    picked = [
        replace(source, direction=direction)
        for direction, wanted in chosen.items()
        for source in _named(table, found, wanted, f"--{direction}-column")
    ]
    places = {(source.column, source.register) for source in picked}
    if len(places) < len(picked):
        raise FileError(table.path, "heading", "the same values are chosen twice", option=_CHOOSE)
    picked += [
        source
        for source in found
        if source.direction and source.direction not in chosen and (source.column, source.register) not in places
        if not source.label.is_other and not source.label.is_counter
    ]
    counters = [source for source in picked or found if source.label.is_counter]
    if counters and (picked or not any(map(_may_be_energy, found))):
        cause = f"{quoted(counters[0].name)} is a meter's count, not the energy of each period"
        raise FileError(table.path, "heading", cause, option="download the quarter-hour values, or load curve")
    if not picked:
        likely = [source for source in found if _may_be_energy(source)] or found
        if not likely:
            raise FileError(table.path, "heading", "has no column of values, such as import_kwh or export_kwh")
        cause = f"nothing says whether {_listed(likely)} is the meter's import or its export"
        raise FileError(table.path, "heading", cause, option=_CHOOSE)
    return picked


def _named(table: Table, found: Sequence[_Source], wanted: str, option: str) -> list[_Source]:
    """Return the sources with a name, or with a part of it. Those of `a+b` count as tariffs, and so add up."""
    if wanted.lower() == "none":
        return []
    if exact := [each for each in found if wanted.casefold() in (each.name.casefold(), each.register.casefold())]:
        return [each for each in exact if each.label.is_value] or exact
    if len(terms := wanted.split("+")) > 1 and all(terms):
        return [
            replace(each, tariff=each.name) for term in terms for each in _named(table, found, term.strip(), option)
        ]
    part = words(wanted)
    matches = [each for each in found if part and part in words(each.name)]
    matches = [each for each in matches if f" {part} " in f" {words(each.name)} "] or matches
    if not matches:
        cause = f"no column or register is called {quoted(wanted)} (there are {_listed(found)})"
        raise FileError(table.path, "heading", cause, option=f"choose one with {option}")
    return [each for each in matches if _may_be_energy(each)] or matches


def _with_meters(table: Table, sources: Sequence[_Source], meter: str | None) -> list[_Source]:
    """Name the meters of a file without a column for them: from a wide file's headings, the option, or the title."""
    headings = [table.heading[source.column] for source in sources]
    ids = ["".join(METERING_POINT.findall(heading)[:1]) for heading in headings]
    names = [point or name_in(heading) for point, heading in zip(ids, headings, strict=True)]
    if rounded := next(filter(is_rounded, names), None):
        raise rounded_error(table, "heading", rounded)
    if len(set(filter(None, ids))) > 1 or (not meter and len(set(names)) > 1 and all(names)):
        if not all(names):
            cause = f"{quoted(headings[names.index('')])} names no meter, though other columns do"
            raise FileError(table.path, "heading", cause, option="add its meter, or delete it if it is a total")
        return [replace(source, meter=name) for source, name in zip(sources, names, strict=True)]
    if not (only := meter or max(ids) or meter_in_title(table)):
        raise FileError(
            table.path, "heading", "names no meter", option="add a column called meter, or name one with --member"
        )
    return [replace(source, meter=only) for source in sources]


def _refuse_unknown(table: Table, found: Sequence[_Source], sources: Sequence[_Source]) -> None:
    """Refuse values that may be a meter's energy, where leaving them out could leave a bill short."""
    has_both_directions = {source.direction for source in sources} == {IMPORT, EXPORT}
    is_complete = has_both_directions and len({source.meter for source in sources}) == 1
    used = {source.register for source in sources}
    unknown = [source for source in found if not source.direction and _may_be_energy(source)]
    if unknown := [source for source in unknown if not is_complete or source.register not in used]:
        cause = f"nothing says whether {_listed(unknown)} is import or export"
        raise FileError(table.path, "heading", cause, option=f"{_CHOOSE}, which leaves the rest out")


def _substitutes(found: Sequence[_Source], sources: Sequence[_Source]) -> list[_Source]:
    """Return the column in which some Austrian operators give their estimate for a value that the meter missed."""
    columns = [each.column for each in found if words(each.name) == "ersatzwert"]
    if len(sources) != 1 or not columns or columns[0] == sources[0].column:
        return []
    return [replace(sources[0], column=columns[0], tariff="substitute")]


def _best(table: Table, meter: str, rivals: Sequence[tuple[_Source, list[int]]]) -> tuple[_Source, list[int]]:
    """Choose one source for a meter's direction: the metered value before a remainder, and energy before power."""
    if len(rivals) == 1:
        return rivals[0]
    unit_of = {source.name: unit_in(source.name) for source, _ in rivals}

    def rank(source: _Source) -> tuple[bool, bool]:
        unit = unit_of[source.name]
        return source.label.is_remainder, unit is not None and not unit.is_energy

    best = min(rank(source) for source, _ in rivals)
    rivals = [(source, rows) for source, rows in rivals if rank(source) == best]
    if len({(source.column, unit_of[source.name]) for source, _ in rivals}) > 1:
        source = rivals[0][0]
        cause = f"{_listed([each for each, _ in rivals])} may each be the {source.direction} of {quoted(meter)}"
        raise FileError(table.path, "heading", cause, option=f"choose one with --{source.direction}-column")
    # Registers that are spelled differently are one series, in which a period cannot have two values.
    return rivals[0][0], sorted(row for _, rows in rivals for row in rows)


def _may_be_energy(source: _Source) -> bool:
    label = source.label
    return bool(label.is_value or label.directions) and not label.is_other and not label.is_counter


def _listed(sources: Sequence[_Source]) -> str:
    return listed([source.name for source in sources], _LISTED)
