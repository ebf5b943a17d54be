"""Dates and times as people write them."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, timezone

from .text import quoted

NOT_A_TIME = "is not a time such as 2026-01-15T18:00:00Z or 15.01.2026 18:00"
_MONTHS = {
    name: number
    for number, names in enumerate(
        ["jan", "feb", "mar mär mrz", "apr", "may mai", "jun", "jul", "aug", "sep", "oct okt", "nov", "dec dez"], 1
    )
    for name in names.split()
}
_OFFSET_HOURS = {"z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3}
_CLOCK = (
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?\s?(?:(?P<half>[ap])\.?m\.?|uhr)?"
    rf"\s?\(?(?P<zone>{'|'.join(_OFFSET_HOURS)})?(?P<offset>[+-]\d\d?(?::?\d\d)?)?\)?"
)
_STAMP = re.compile(
    r"(?:(?P<a>\d{4}|\d\d?)(?P<mark>[./-])(?P<b>\d\d?)(?P=mark)(?P<c>\d{4}|\d\d?)"
    r"|(?:(?P<day>\d\d?)\.?[ -])?(?P<month>[a-zä]{3,9})\.?[ -](?:(?P<late_day>\d\d?),? )?(?P<year>\d{4}))"
    rf"(?:(?:t|,?\s+){_CLOCK})?",
    re.IGNORECASE,
)
_ISO = re.compile(r"\d{4}-?\d\d-?\d\d[T ]\d\d(?::?\d\d){0,2}(?:\.\d+)?(?:Z|[+-][\d:]+)?")
_UNIX = re.compile(r"1\d{9}(?:\d{3}|\.\d+)?")
_TIME_OF_DAY = re.compile(_CLOCK, re.IGNORECASE)
# "00:00-01:00" is a range only without a date, because after one it is a time with an offset.
_RANGE = re.compile(r"\s[-\N{EN DASH}]\s|(?<=^\d\d:\d\d)[-\N{EN DASH}]")


class DateOrderError(ValueError):
    """A date such as 01/02/2026, in a file that does not show whether the day or the month comes first."""


def range_start(text: str) -> str:
    """Return the first of two times in one cell, or the only one."""
    return _RANGE.split(text, maxsplit=1)[0]


def range_end(text: str) -> str:
    """Return the second of two times in one cell, or nothing."""
    return "".join(_RANGE.split(text, maxsplit=1)[1:])


def range_ends(cells: Sequence[str]) -> list[str]:
    """Return the ends of cells such as "15.01.2026 12:00 - 12:15", each with a date; nothing if they are no ranges."""
    if not range_end(cells[0]):
        return []
    pairs = zip(cells, map(range_end, cells), strict=True)
    return [re.sub(r"[T ]\d\d?:.*", " ", cell) + end if is_time_of_day(end) else end for cell, end in pairs]


def after_midnight(start: datetime, end: datetime) -> datetime:
    """Return the end of a period such as 23:45 to 00:00, which has only its start's date."""
    return end + timedelta(days=1) if start.hour == 23 and end.hour == 0 and end.date() == start.date() else end


def is_stamp(text: str) -> bool:
    """Return whether a cell looks like a date, with or without a time."""
    return bool(_ISO.fullmatch(text) or _STAMP.fullmatch(range_start(text)))


def is_date_and_time(text: str) -> bool:
    """Return whether a cell looks like a date with a time."""
    return bool(_ISO.fullmatch(text)) or (":" in text and is_stamp(text))


def is_time_of_day(text: str) -> bool:
    """Return whether a cell looks like a time without a date."""
    return bool(_TIME_OF_DAY.fullmatch(range_start(text)))


def is_unix_time(text: str) -> bool:
    """Return whether a cell could count seconds or milliseconds since 1970."""
    return bool(_UNIX.fullmatch(text))


def shows_day_first(text: str) -> bool | None:
    """Return whether a date begins with its day, if it is one such as 15/01/2026 that settles this for a file."""
    match = _STAMP.fullmatch(range_start(text))
    if not match or not match["a"] or len(match["a"]) == 4:
        return None
    if int(match["a"]) > 12:
        return True
    return False if int(match["b"]) > 12 else None


def parse_stamp(text: str, *, day_first: bool | None = None) -> datetime:
    """Return the time in a cell, which is naive if the cell has no offset. Raises ValueError with the cause."""
    try:
        time = datetime.fromisoformat(text) if _ISO.fullmatch(text) else None
    except ValueError:
        time = None
    time = time or _parse_other(range_start(text), day_first)
    if not 1970 <= time.year < 2200:
        raise ValueError(f"{quoted(text)} is not in the years 1970 to 2199")
    return time


def _parse_other(text: str, day_first: bool | None) -> datetime:
    match = _STAMP.fullmatch(text)
    if not match and is_unix_time(text):
        is_milliseconds = float(text) > 1e11
        return datetime.fromtimestamp(float(text) / 1000 if is_milliseconds else float(text), UTC)
    if not match:
        raise ValueError(f"{quoted(text)} {NOT_A_TIME}")
    year, month, day = _date(match, day_first)
    hour, minute = int(match["hour"] or 0), int(match["minute"] or 0)
    second = float((match["second"] or "0").replace(",", "."))
    if minute >= 60 or second >= 60 or (hour, minute, second) > (24, 0, 0) or (match["half"] and hour > 12):
        raise ValueError(f"{quoted(text)} is not a time of day")
    if match["half"]:
        hour = hour % 12 + {"a": 0, "p": 12}[match["half"].lower()]
    try:
        return datetime(year, month, day, tzinfo=_offset(match)) + timedelta(0, hour * 3600 + minute * 60 + second)
    except (ValueError, OverflowError):
        raise ValueError(f"{quoted(text)} is not a date that exists") from None


def _date(match: re.Match[str], day_first: bool | None) -> tuple[int, int, int]:
    if match["month"]:
        return (
            int(match["year"]),
            _MONTHS.get(match["month"][:3].lower(), 0),
            int(match["day"] or match["late_day"] or 0),
        )
    first, second, third = int(match["a"]), int(match["b"]), int(match["c"])
    if len(match["a"]) == 4:
        return first, second, third
    if match["mark"] == "-" and len(match["c"]) < 4:
        raise ValueError(f"{quoted(match.string)} may begin or end with its year; write dates as 2026-01-15")
    year = third if len(match["c"]) == 4 else 2000 + third
    if match["mark"] == "." or day_first:
        return year, second, first
    if day_first is None:
        raise DateOrderError(f"{quoted(match.string)} may begin with its day or its month; write dates as 2026-01-15")
    return year, first, second


def _offset(match: re.Match[str]) -> timezone | None:
    if not match["zone"] and not match["offset"]:
        return None
    named = timedelta(hours=_OFFSET_HOURS[(match["zone"] or "z").casefold()])
    return timezone(named + parse_offset(match["offset"] or "+0"))


def parse_offset(text: str) -> timedelta:
    """Return an offset such as +1, -05:00 or +0530."""
    digits = text[1:].replace(":", "")
    hours, minutes = (digits[:-2], digits[-2:]) if len(digits) > 2 else (digits, "0")
    return timedelta(hours=int(hours), minutes=int(minutes)) * (-1 if text[0] == "-" else 1)
