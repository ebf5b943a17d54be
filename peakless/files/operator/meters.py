"""Which meter a row of an operator's file belongs to."""

import re
import unicodedata

from ..numerals import is_gap
from ..table import Table
from ..text import FileError, quoted
from ..words import words
from .labels import METERING_POINT, facts

MAX_METERS = 50_000
_SUFFIX = r"(?: ?(?:id|code|nr|no|nummer|number|name|naam|bezeichnung))?"
_POINT = re.compile(
    r"(?:code |identifiant |numero de |id )?(?:meter(?:ing)? ?point|zae?hlpunkt|messpunkt|meetpunt|zp|ean|prm|pdl|pod"
    rf"|point de (?:livraison|mesure|comptage)){_SUFFIX}"
)
_HEADINGS = (
    _POINT,
    re.compile(rf"(?:meter|zae?hler|compteur){_SUFFIX}"),
    re.compile(
        r"(?:member|participant|household|customer|mitglied(?:er|s)?|teilnehmer(?:in)?|haushalt|kunden?|lid|deelnemer"
        rf"|klant|membre|client){_SUFFIX}"
    ),
    re.compile(r"name|naam|nom"),
)
_EXPONENT = re.compile(r"\d(?:[.,]\d+)?e\+\d+|\d[.,]\d+e\d+", re.IGNORECASE)
_REMEDY = "download the file again, and import it without saving it from a spreadsheet"


def meter_columns(table: Table) -> list[int]:
    """Return the columns that name meters, best first: a metering point outlasts the device that is fitted to it."""
    names = [words(name) for name in table.heading]
    named = [at for heading in _HEADINGS for at, name in enumerate(names) if heading.fullmatch(name)]
    by_id = [at for at, cell in enumerate(table.rows[0][1]) if METERING_POINT.fullmatch(bare(cell))]
    return [at for at in named + by_id if not all(map(is_gap, map(bare, set(table.cells(at)))))]


def meters_by_row(table: Table, column: int) -> list[str]:
    """Return each row's meter."""
    cells = table.cells(column)
    if len(distinct := dict.fromkeys(cells)) > MAX_METERS:
        raise FileError(table.path, quoted(table.heading[column]), f"has more than the limit of {MAX_METERS:,} meters")
    names = {cell: bare(cell) for cell in distinct}
    for cell, name in names.items():
        if not name:
            raise table.error(cells.index(cell), f"{quoted(table.heading[column])} is empty", "fill in the meter")
        if is_rounded(name):
            raise rounded_error(table, f"line {table.rows[cells.index(cell)][0]}", name)
    return [names[cell] for cell in cells]


def meter_in_title(table: Table) -> str | None:
    """Return the metering point that the rows above the heading name, if they name just one."""
    found = {bare(value) for value in facts(table.title, _POINT)}
    if rounded := next(filter(is_rounded, found), None):
        raise rounded_error(table, "title", rounded)
    if not found:
        ids = (METERING_POINT.findall(cell) for _, row in table.title for cell in row)
        # Digits alone may as well be the time of the export.
        found = {name for each in ids for name in each if len(name) > 14}
    return found.pop() if len(found) == 1 else None


def rounded_error(table: Table, place: str, name: str) -> FileError:
    """Return the error for an id whose last digits are lost, so that it may be several meters'."""
    cause = f"a spreadsheet has turned the meter's id into the number {quoted(name)}, and its last digits are lost"
    return FileError(table.path, place, cause, option=_REMEDY)


def bare(cell: str) -> str:
    """Return an id without the marks that keep a spreadsheet from taking it for a number, and with plain spaces."""
    marked = re.fullmatch(r"=\"(.*)\"|[='](\d+)'?", cell)
    name = (marked[1] or marked[2] or "") if marked else cell
    return unicodedata.normalize("NFC", " ".join(name.split()))


def is_rounded(name: str) -> bool:
    """Return whether a spreadsheet has cut an id: to an exponent, or to 15 digits that fail an EAN's check."""
    if re.fullmatch(r"54\d{13}000", name):
        return sum(int(digit) * (1 if place % 2 else 3) for place, digit in enumerate(name)) % 10 != 0
    return bool(_EXPONENT.fullmatch(name))
