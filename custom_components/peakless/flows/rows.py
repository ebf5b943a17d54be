"""The rows of a typed table and of network charges in words, for the preview.

The frontend gives a row one line, which it cuts short on a phone, and shows days and months by their English keys.
"""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from homeassistant.const import WEEKDAYS
from homeassistant.helpers import config_validation as cv

from .. import const
from ..common.settings import MONTHS
from ..forms.texts import Texts
from ..sources.time_of_use import CONF_PERIODS

ROW_CHOICES = {"days": (const.CONF_PEAK_DAYS, WEEKDAYS), "months": (const.CONF_PEAK_MONTHS, MONTHS)}
"""The lists in a table's rows, each with the key of its translations and its options."""
MOST_ROWS_SAID = 12


def rows_in_words(data: Mapping[str, Any], texts: Texts) -> list[str]:
    """Return a sentence for each table that an entry's data has."""
    tables = {
        "common.preview_periods": data[const.CONF_SOURCE_SETTINGS].get(CONF_PERIODS),
        "common.preview_network_charges": data.get(const.CONF_NETWORK_CHARGES),
    }
    sentences = []
    for key, rows in tables.items():
        if said := [_row_in_words(row, texts) for row in cv.ensure_list(rows)]:
            shown = said if len(said) <= MOST_ROWS_SAID else [*said[:MOST_ROWS_SAID], "…"]
            sentences.append(texts[key].format(rows="; ".join(shown)))
    return sentences


def label_of(column: str, option: str, texts: Texts) -> str:
    """Return the name of a day or a month."""
    return texts[f"selector.{ROW_CHOICES[column][0]}.options.{option}"]


def _row_in_words(row: Mapping[str, Any], texts: Texts) -> str:
    opens, closes = _clock(row.get("opens")), _clock(row.get("closes"))
    if "start" in row:
        when = texts["common.preview_from"].format(time=_clock(row["start"]))
    elif opens == closes:
        when = texts["common.preview_all_day"]
    else:
        when = f"{opens}\N{EN DASH}{closes}"
    limits = [_runs(column, row[column], texts) for column in ROW_CHOICES if row.get(column)]
    return ", ".join([f"{texts.price(float(row['price']))} {when}", *limits])


def _clock(value: str | None) -> str:
    return cv.time(value or "00:00").isoformat("minutes")


def _runs(column: str, chosen: Sequence[str], texts: Texts) -> str:
    """Name days or months, with those that follow one another as a range, over the end of the week or year too."""
    options = list(ROW_CHOICES[column][1])
    if options[0] in chosen and options[-1] in chosen:
        first_gap = next((n for n, option in enumerate(options) if option not in chosen), 0)
        options = options[first_gap:] + options[:first_gap]
    ranges = []
    for is_chosen, run in groupby(options, lambda option: option in chosen):
        if is_chosen:
            first, *others = (label_of(column, option, texts) for option in run)
            ranges.append(f"{first}\N{EN DASH}{others[-1]}" if others else first)
    return ", ".join(ranges)
