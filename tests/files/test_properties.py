import csv
import io
from itertools import pairwise
from math import isfinite
from statistics import fmean
from zoneinfo import ZoneInfo

from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

from peakless.files import FileError, read_home_history, read_price_history
from solver_core.model import HOUR, MINUTE
from solver_core.model.clock import SLOT

from .samples import AUTUMN, BERLIN, SPRING, START, quarters, table

TIMES = [
    "%Y-%m-%dT%H:%M:%S%z",
    "%Y-%m-%d %H:%M",
    "%d.%m.%Y %H:%M",
    "%m/%d/%Y %I:%M %p",
    "%d/%m/%y %H:%M",
    "%d %b %Y %H:%M",
]
MARKS = [("", "."), ("", ","), (",", "."), (".", ","), ("\N{NO-BREAK SPACE}", ","), ("'", ".")]


@settings(max_examples=120)
@given(
    rng=st.randoms(use_true_random=True),
    minutes=st.sampled_from([1, 5, 15, 30, 60]),
    change=st.sampled_from([START, SPRING, AUTUMN]),
    zone=st.sampled_from([BERLIN, ZoneInfo("Europe/London"), ZoneInfo("Asia/Kolkata")]),
    time_format=st.sampled_from(TIMES),
    marks=st.sampled_from(MARKS),
    unit=st.sampled_from(["W", "kW", "Wh", "kWh"]),
    delimiter=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    quirks=st.sets(st.sampled_from(["ends", "reversed", "title", "footer", "gap", "repeat", "value first"])),
)
def test_a_home_is_the_same_however_it_is_written(
    saved, rng, minutes, change, zone, time_format, marks, unit, delimiter, encoding, newline, quirks
):
    step, first = minutes * MINUTE, change - 3 * HOUR
    powers = [rng.uniform(0.1, 5) for _ in range(8 * 60 // minutes)]
    factor = (1 if "k" in unit else 1000) * (step / HOUR if "h" in unit else 1)
    rows = [
        [
            (first + (n + ("ends" in quirks)) * step).astimezone(zone).strftime(time_format),
            f"{power * factor:,.7f}".translate({ord(","): marks[0], ord("."): marks[1]}),
        ]
        for n, power in enumerate(powers)
        if not ("gap" in quirks and n * minutes // 60 == 6)
    ]
    rows += rows[-1:] if "repeat" in quirks else []
    rows = [
        ["End" if "ends" in quirks else "Zeit", f"Verbrauch für alles ({unit})"],
        *rows[:: -1 if "reversed" in quirks else 1],
    ]
    rows += [["Total", "12"]] if "footer" in quirks else []
    rows = [row[::-1] for row in rows] if "value first" in quirks else rows
    title = [["Report"], ["From", "2025-01-01"], ["Meter", "4711"], []] if "title" in quirks else []
    csv.writer(text := io.StringIO(), delimiter=delimiter, lineterminator=newline).writerows(title + rows)

    by_minute = [power for power in powers for _ in range(minutes)]
    expected = [None if "gap" in quirks and n // 4 == 6 else fmean(by_minute[n * 15 :][:15]) for n in range(32)]
    home = read_home_history(saved(text.getvalue(), encoding), zone=zone)
    assert home.load_kw == approx(quarters(expected, first), abs=1e-5)


@settings(max_examples=60)
@given(st.dictionaries(st.integers(1, 3 * 3600 - 1), st.integers(50, 9000), min_size=2, max_size=40))
def test_uneven_states_keep_their_energy(saved, changes):
    watts = dict(sorted({0: 500, **changes, 3 * 3600: "unavailable"}.items()))
    rows = [f"sensor.load,{state},{START.timestamp() + second + 0.001:.3f}" for second, state in watts.items()]
    load = read_home_history(saved(["entity_id,state,last_changed", *rows]), unit="W").load_kw
    joules = sum(watts[second] * (later - second) for second, later in pairwise(watts))
    assert len(load) == 12
    assert sum(load.values()) * 1000 * SLOT.seconds == approx(joules, rel=1e-4)


SOUND = [
    "\n".join(table("start_utc,price_eur_per_mwh,load_w,pv_w", ["80.5,300,0", "-3,450.25,", "120,200,900"])),
    "Datum;bis;Preis ct/kWh;Verbrauch kWh\n26.10.2025;02:00;8,1;1,2\n26.10.2025;03:00;9;0,3\n26.10.2025;03:00;7;2",
    "entity_id,state,last_changed\n"
    + "\n".join(f"sensor.load_kwh,{70 + hour},2026-01-15T0{hour}:00:00.000Z" for hour in range(5)),
    "entity_id,type,unit,2026-01-15T00:00Z,2026-01-15T01:00Z\n,calculated_consumed_grid,kWh,1,2",
]
SCRAPS = st.sampled_from([*',;"\n\t#-+:./ 019eTZ\x1b²', "", "9999", "nan", "unknown", "00:00", "24:00", "1e400"])


@settings(max_examples=250)
@given(
    st.sampled_from(SOUND),
    st.lists(st.tuples(st.integers(0, 250), st.sampled_from([0, 1, 1, 4, 25]), SCRAPS), min_size=1, max_size=3),
)
def test_a_damaged_file_gives_numbers_or_one_line_that_names_it(saved, text, damages):
    for place, length, scrap in damages:
        text = text[: place % (len(text) + 1)] + scrap + text[place % (len(text) + 1) + length :]
    path = saved(text)
    for read in (
        lambda: read_price_history(path, zone=BERLIN).prices,
        lambda: read_home_history(path, zone=BERLIN).load_kw,
    ):
        try:
            values, message = read(), ""
        except FileError as error:
            values, message = {}, str(error)
        assert values or message.startswith(f"{path}: ")
        assert message.isprintable()
        assert all(isfinite(value) and slot.timestamp() % SLOT.seconds == 0 for slot, value in values.items())
