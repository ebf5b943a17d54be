"""A damaged CSV file is refused in one line, or gives values that keep to what the readers promise."""

from itertools import pairwise
from math import isfinite

import pytest
from hypothesis import example, given

from peakless.files import on_calendar, read_home_history, read_prices
from solver_core.model import HOUR
from solver_core.model.clock import slot_start
from tests.files.samples import BERLIN, START, hours, table

from .damage import CELLS, damaged, examples, in_cells
from .readers import outcome, read_home, read_meters, read_price_file
from .samples import HOME_FILES, OPERATOR_FILES, PRICE_FILES

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@examples(200)
@given(data=damaged(in_cells, *PRICE_FILES))
def test_prices(path, data):
    prices = outcome(read_price_file, path, data) or {}
    assert all(abs(price) <= 10_000 and slot == slot_start(slot) for slot, price in prices.items())
    quotes = outcome(read_prices, path, data) or []
    assert all(isfinite(each.price) and each.start <= each.end for each in quotes)


@examples(200)
@given(data=damaged(in_cells, *HOME_FILES))
@example(data=HOME_FILES[-1].replace("kWh,1,2,0.5", "kWh,2026-01-15T11:00Z,2,0.5").encode())
@example(data=b'entity_id,type,unit,"2026-01-15T10:00Z\nsensor.east,solar_production,kWh,1')
@example(data=HOME_FILES[0].replace("T00:00Z", "T00:00 b\u017ft").encode())
def test_homes(path, data):
    if home := outcome(lambda path: read_home_history(path, zone=BERLIN), path, data):
        assert home.load_kw
        for powers in (home.load_kw, home.pv_kw, home.pv_forecast_kw):
            assert all(0 <= kw <= 1000 and slot == slot_start(slot) for slot, kw in powers.items())
        assert set(on_calendar(home, [START], BERLIN).load_kw.values()) <= set(home.load_kw.values())


@examples(200)
@given(data=damaged(in_cells, *OPERATOR_FILES))
def test_the_operators_meters(path, data):
    rows = outcome(read_meters, path, data) or []
    assert all((one.meter, one.end) <= (other.meter, other.start) for one, other in pairwise(rows))
    for row in rows:
        assert row.meter
        assert not HOUR % (row.end - row.start)
        assert all(wh is None or (type(wh) is int and 0 <= wh <= 10**8) for wh in (row.import_wh, row.export_wh))


@pytest.mark.parametrize(
    ("read", "text"),
    [
        *((read_price_file, each) for each in PRICE_FILES),
        *((read_home, each) for each in HOME_FILES),
        *((read_meters, each) for each in OPERATOR_FILES),
    ],
    ids=lambda each: getattr(each, "__name__", ""),
)
def test_a_row_that_comes_twice_counts_once(path, read, text):
    lines, once = text.split("\n"), outcome(read, path, text.encode())
    assert once
    for at in range(len(lines)):
        assert outcome(read, path, "\n".join(lines[: at + 1] + lines[at:]).encode()) in (once, None), lines[at]


def test_a_damaged_value_is_refused_or_a_gap_or_what_it_says_and_spoils_no_other(path):
    for cell in CELLS:
        text = "\n".join(table("start_utc,price per kWh", [0.25, cell, 0.5]))
        if prices := outcome(read_price_file, path, text.encode()):
            assert prices == hours([0.25, None, 0.5]) or prices == hours([0.25, round(float(cell), 8), 0.5]), cell
