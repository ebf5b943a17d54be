"""Ways to damage a valid sample: by the byte, by the cell, and by the node of a JSON value."""

import copy
import json
import math
import re
from datetime import datetime, timedelta
from functools import reduce
from operator import getitem
from random import Random

from hypothesis import settings
from hypothesis import strategies as st

SEEDS = st.binary(min_size=8, max_size=8)
EDGES = [0, -0.0, 5e-324, 1e-9, 1e-6, 0.001, 0.01, 0.5, 1, -1, 2, 15, 60, 999, 1440, 10**5, 10**6, -(10**6), 10**15]
"""Numbers that some field takes, or only just refuses."""
NO_NUMBERS = [True, False, math.nan, math.inf, -math.inf, 1e308, -1e308, 10**400, "1", {"1": 1}, [[1]]]
"""No field takes these for a number."""
DECIMALS = ["0", "-0", "0.000001", "0.000000001", "100000", "-100000", "9" * 18, "-" + "9" * 18, "NaN", "1e999"]
TIMES = [
    *("0001-01-01T00:00:00+23:59", "0001-01-01T00:00:00", "9999-12-31T23:59:59-23:59", "9999-12-31T23:59:59"),
    *("1970-01-01T00:00:00+01:00", "1970-01-01T00:00:00Z", "2199-12-31T23:45:00-12:00", "2199-12-31T23:45:00Z"),
    *("2026-03-29T02:30:00", "2025-10-26T02:30:00", "2026-W03-4T12:00Z", "2026-01-15T24:00:00+00:00:00.000001"),
    *("24:00", "13:00+01:00", "00:00"),
]
TEXTS = ["", " ", "\x00", "\ud800", "a\udfffb", "\x1b[2J", "a\nb", "\u202e", "\u0663", "../" * 9, "x" * 400, "{0}%s"]
JUNK = [None, [], {}, [None], *EDGES, *NO_NUMBERS, *DECIMALS, *TIMES, *TEXTS]
SHIFTS = [
    timedelta(microseconds=1),
    timedelta(seconds=1),
    *(timedelta(minutes=n) for n in (7, 15, 60, 1440, 10**5, 10**8)),
]

# Python cannot write these, so a name stands for each until the value is text.
UNWRITABLE = {
    "<deep list>": "[" * 15_000 + "]" * 15_000,
    "<deep object>": '{"a":' * 900 + "1" + "}" * 900,
    "<long integer>": "9" * 5000,
    "<long exponent>": "1e" + "9" * 30,
}
AGAIN = "<again>"

CELLS = [
    *("", "-", "nan", "inf", "-inf", "1e308", "1e999", "1e-320", "1e12", "-1e12", "9" * 400, "0", "-0", "-5", "1.234"),
    *("1,234", "true", "unknown", "\u0663", "\u00b2", "\x00", "\x1b[2J", '"', '""', "#", "=1", "Total", "x" * 900),
    *("1768435200", "1999999999999", "31.12.9999 24:00", "01/02/2026 12:00", "12:00 - 11:00", "15.01.2026"),
    *("15.01.2026 12:00 b\u017ft", "15.01.2026 12:00+99", "1 \u0130an 2026", "UTC+14:59", "Etc/Nowhere", "PT0M"),
    *("kWh", "MW", "end", "start", "meter", "unit", "register", "import", "export", "1.8.1", "pv_w", "per kWp"),
    *(":11" * 300, "1" + ".111" * 200, *TIMES),
]
BYTES = [
    *(bytes([each]) for each in b'\x00\xff\x80\r\n\t"\\,;:.-+e09[]{} '),
    *(b"\xef\xbb\xbf", b"\xff\xfe", b"\xed\xa0\x80", b"\\ud800", b"\x1f\x8b", b"9999", b".000001", b""),
]


def examples(count):
    """Run this many for each hundred that the profile asks for."""
    return settings(max_examples=count * settings().max_examples // 100)


@st.composite
def damaged(draw, damage, *samples):
    """Draw one of the samples, after a damage."""
    dice = Random(draw(SEEDS))
    return damage(dice.choice(samples), dice)


def places(value, path=()):
    """Yield the path to each node. Of a long list, the two ends stand for all."""
    yield path
    if isinstance(value, dict):
        for key in value:
            yield from places(value[key], (*path, key))
    elif isinstance(value, list):
        for index in range(len(value)) if len(value) < 9 else (0, len(value) - 1):
            yield from places(value[index], (*path, index))


def node_at(value, path):
    return reduce(getitem, path, value)


def replaced(value, path, node):
    if not path:
        return node
    value = copy.copy(value)
    value[path[0]] = replaced(value[path[0]], path[1:], node)
    return value


def in_nodes(value, dice, junk=JUNK):
    """Change up to three nodes, mostly for one of their own kind, so that many get past the first checks."""
    for _ in range(dice.choice([1, 1, 2, 3])):
        paths = list(places(value))
        path, other = dice.choice(paths), node_at(value, dice.choice(paths))
        node = _alike(node_at(value, path), other, dice) if dice.random() < 0.7 else dice.choice(junk)
        value = replaced(value, path, node)
    return value


def _alike(node, other, dice):
    match node:
        case bool():
            return not node
        case int() | float():
            return dice.choice([*EDGES, -node, node + 1, node * 1000])
        case str() if re.fullmatch(r"-?[0-9.]+", node):
            return dice.choice(DECIMALS)
        case str() | datetime():
            return _shifted(node, dice) or other
        case [_, *_]:
            return dice.choice(
                [node[1:], node[:1], node[::-1], node + node[-1:], [_alike(node[0], other, dice)] * len(node)]
            )
        case dict() if node:
            key = dice.choice(list(node))
            without = {each: node[each] for each in node if each != key}
            return dice.choice(
                [
                    without,
                    without,
                    {**node, dice.choice(TEXTS): other},
                    {**without, _shifted(key, dice) or "": node[key]},
                ]
            )
    return other


def _shifted(stamp, dice):
    try:
        moment = stamp if isinstance(stamp, datetime) else datetime.fromisoformat(stamp)
        moment += dice.choice(SHIFTS) * dice.choice([1, -1])
    except (TypeError, ValueError, OverflowError):
        return None
    return dice.choice(TIMES) if dice.random() < 0.3 else moment if isinstance(stamp, datetime) else moment.isoformat()


def in_bytes(data, dice):
    for _ in range(dice.choice([1, 1, 2, 4])):
        at, source = dice.randint(0, len(data)), dice.randint(0, len(data))
        scrap = dice.choice([*BYTES, data[source : source + 30], dice.randbytes(2)])
        data = data[:at] + scrap + data[at + dice.choice([0, 0, 1, 1, 4, 25, len(data)]) :]
    return data


def in_json(value, dice):
    """Return a JSON text with damaged nodes or bytes."""
    if dice.random() < 0.15:
        return in_bytes(json.dumps(value).encode(dice.choice(["utf-8", "utf-8", "utf-16"])), dice)
    return as_json(in_nodes(value, dice, [*JUNK, *UNWRITABLE, *UNWRITABLE]))


def as_json(value):
    text = json.dumps(value).replace(AGAIN, "")
    for name, raw in UNWRITABLE.items():
        text = text.replace(f'"{name}"', raw)
    return text.encode()


def in_cells(text, dice):
    """Return a CSV file with damaged cells, rows, columns or bytes."""
    if dice.random() < 0.2:
        return in_bytes(text.encode(dice.choice(["utf-8", "utf-8", "utf-16"])), dice)
    delimiter = max(",;", key=text.count)
    rows = [line.split(delimiter) for line in text.split("\n")]
    for _ in range(dice.choice([1, 1, 2, 3])):
        at, other = dice.randrange(len(rows)), dice.choice(dice.choice(rows))
        row, column = rows[at], dice.randrange(len(rows[at]))
        cell = dice.choice([dice.choice(CELLS), dice.choice(CELLS), _shifted(row[column], dice) or other])
        match dice.randrange(10):
            case 0:
                rows.insert(dice.randint(0, len(rows)), list(row))
            case 1:
                rows = rows[:at] + rows[at + dice.choice([1, len(rows)]) :] or [[cell]]
            case 2:
                rows[1:] = dice.sample(rows[1:], len(rows) - 1)
            case 3:
                rows[1:] = [[*each[:column], cell, *each[column + 1 :]] for each in rows[1:]]
            case 4:
                rows = [each + each[column : column + 1] for each in rows]
            case 5:
                row[column] += dice.choice(["", " ", delimiter]) + cell
            case _:
                row[column] = cell
    return "\n".join(map(delimiter.join, rows)).encode()
