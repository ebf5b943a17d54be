import gzip
import zipfile

import pytest
from pytest import approx  # noqa: PT013

from peakless.files import FileError, read_price_history
from peakless.files.table import MAX_CSV_BYTES, MAX_LINES
from solver_core.model import HOUR, MINUTE
from solver_core.model.clock import DAY, SLOT

from .samples import AUTUMN, BERLIN, SPRING, START, hours, quarters, table

HEADING = "start_utc,price_eur_per_mwh"
GERMAN = "Datum von;Datum bis;Deutschland/Luxemburg [€/MWh] Originalauflösungen;Belgien [€/MWh] Originalauflösungen"


@pytest.mark.parametrize(
    "lines",
    [
        [
            GERMAN,
            "26.10.2025 01:00;26.10.2025 02:00;-;1,00",
            "26.10.2025 02:00;26.10.2025 03:00;1.100,50;1,00",
            "26.10.2025 02:00;26.10.2025 03:00;-20,00;1,00",
            "26.10.2025 03:00;26.10.2025 04:00;30,00;-",
        ],
        [
            "Start date;End date;Germany/Luxembourg [€/MWh] Calculated resolutions;Poland [€/MWh]",
            "Oct 26, 2025 1:00 AM;Oct 26, 2025 2:00 AM;-;1.00",
            "Oct 26, 2025 2:00 AM;Oct 26, 2025 3:00 AM;1,100.50;1.00",
            "Oct 26, 2025 2:00 AM;Oct 26, 2025 3:00 AM;-20.00;1.00",
            "Oct 26, 2025 3:00 AM;Oct 26, 2025 4:00 AM;30.00;-",
        ],
        [
            "Datum;Anfang;Ende;Deutschland/Luxemburg [€/MWh] Originalauflösungen",
            "26.10.2025;02:00;03:00;1.100,50",
            "26.10.2025;02:00;03:00;-20",
            "26.10.2025;03:00;04:00;30",
        ],
        [
            '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency"',
            '"26.10.2025 02:00 - 26.10.2025 03:00","1100.50","EUR"',
            '"26.10.2025 02:00 - 26.10.2025 03:00","-20.00","EUR"',
            '"26.10.2025 03:00 - 26.10.2025 04:00","30.00","EUR"',
        ],
        [
            "sep=|",
            "Exported|2026-01-01 10:00",
            "Date (GMT+1)|Day-ahead auction",
            "|ct/kWh (EUR)",
            "2025-10-26 01:00|110.05",
            "2025-10-26 02:00|-2",
            "2025-10-26 03:00|3",
            "Mean|37.02",
        ],
        ["timestamp,EUR/kWh", "1761436800,1.1005", "1761440400000,-0.02", "1761444000,0.03"],
    ],
    ids=["SMARD", "SMARD in English", "SMARD with a column of dates", "ranges", "title, units and footer", "Unix"],
)
def test_downloads_are_read_without_options_across_the_clock_change(saved, lines):
    history = read_price_history(saved(lines, "utf-8-sig"))
    assert history.prices == approx(hours([1.1005, -0.02, 0.03], AUTUMN - HOUR))
    assert history.currency == "EUR"


def test_another_market_is_chosen_by_a_part_of_its_name(saved):
    path = saved([GERMAN, "15.01.2026 01:00;15.01.2026 02:00;1;80,5", "15.01.2026 02:00;15.01.2026 03:00;1;90"])
    assert "--price-column chooses one" in " ".join(read_price_history(path).notes)
    assert read_price_history(path, column="belgien").prices == approx(hours([0.0805, 0.09]))


@pytest.mark.parametrize(
    ("heading", "unit", "number", "currency"),
    [
        ("Preis [ct/kWh]", None, 25, None),
        ("Unit rate (p/kWh)", None, 25, "GBP"),
        ("Pris öre/kWh", None, 25, None),
        ("SpotPriceDKK", "MWh", 250, "DKK"),
        ("price_eur_mwh", None, 250, "EUR"),
        ("value", "CHF/kWh", 0.25, "CHF"),
        ("EUR/MWh", "ct/kWh", 25, "EUR"),
    ],
)
def test_units(saved, heading, unit, number, currency):
    history = read_price_history(saved(table(f"time,{heading}", [number] * 2)), unit=unit)
    assert (history.prices, history.currency) == (approx(hours([0.25] * 2)), currency)


def test_a_change_of_resolution_is_followed_and_missing_rows_stay_missing(saved):
    lines = table(HEADING, [10] * 5) + table(HEADING, [20] * 12, START + 5 * HOUR, SLOT)
    lines += table(HEADING, [30], START + 10 * HOUR)[1:] + table(HEADING, [40] * 5, START + 12 * HOUR)[1:]
    history = read_price_history(saved(lines))
    lone = quarters([0.03], START + 10 * HOUR)
    assert history.prices == approx(hours([0.01] * 5 + [0.02] * 3 + [None] * 4 + [0.04] * 5) | lone)
    assert "with 15 of 68 quarter hours missing" in " ".join(history.notes)


def test_five_minute_prices_are_averaged(saved):
    path = saved(table(HEADING, [10, 20, 60, 40, "", 60, "", "", 90], step=5 * MINUTE))
    assert read_price_history(path).prices == approx(quarters([0.03, 0.05]))


def test_an_empty_row_for_the_skipped_hour_does_no_harm(saved):
    path = saved(["time;EUR/MWh", "29.03.26 01:00;10", "29.03.26 02:00;", "29.03.26 03:00;20", "29.03.26 04:00;30"])
    assert read_price_history(path, zone=BERLIN).prices == approx(hours([0.01, 0.02, 0.03], SPRING - HOUR))


@pytest.mark.parametrize("days", [("12/01/2026", "13/01/2026"), ("1/12/2026", "1/13/2026"), ("1-12-2026", "1-13-2026")])
def test_one_clear_date_settles_the_order_of_day_and_month(saved, days):
    path = saved(["UTC,EUR/MWh", f"{days[0]} 11:00 PM,10", f"{days[1]} 12:00 AM,20"])
    assert read_price_history(path).prices == approx(hours([0.01, 0.02], START - 2 * DAY - HOUR))


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        (["time,EUR/MWh", "2026-01-15 00:00,1", "2026-01-15 01:00,2"], {}, "line 2: .* has no offset.*--time-zone"),
        (["time,EUR/MWh", "2026-03-29 01:00,1", "2026-03-29 02:00,2"], {"zone": BERLIN}, "line 3: .*clock skips"),
        (["UTC,EUR/MWh", "01/02/2026 00:00,1", "01/02/2026 01:00,2"], {}, "line 2: .*its day or its month"),
        (["UTC,EUR/MWh", "13/01/2026 00:00,1", "01/13/2026 01:00,2"], {}, "line 3: .*not a date that exists"),
        (["UTC,EUR/MWh", "2026-01-15 00:00,1", "2026-01-15 25:00,2"], {}, "line 3: .*not a time of day"),
        (["UTC,EUR/MWh", "2026-01-15 00:00,1", "2062-01-15 01:00,2", "2026-01-15 02:00,2"], {}, "line 3: .*20 years"),
        (["UTC,hour,EUR/MWh", "2026-01-15,1,10", "2026-01-15,2,20"], {}, "line 2: .*has no time of day"),
        (["UTC,EUR/MWh", *(f"2026-01-15 0{n}:00-0{n + 1}:00,1" for n in range(6))], {}, "line 2: .*a second time"),
        (["UTC;EUR/MWh", "2026-01-15 00:00;1.250", "2026-01-15 01:00;980"], {}, "line 2: the point .*or thousands"),
        (table(HEADING, [10, '"20', 30, 40]), {}, "line 3: is not CSV"),
        (table(HEADING, [10, "1e99"]), {}, "line 3: .*too large"),
        (table(HEADING, [10, 20, 1e9]), {}, ".*02:00 UTC is beyond the limit"),
        (table(HEADING, [10, 20, 30], step=DAY), {}, ".*24 hours apart"),
        (['{"time": 1, "price": 2}'], {}, "is JSON, XML or a web page"),
        ([HEADING, "," * 1_000_001], {}, "has a line beyond the limit"),
        (table(HEADING, ["-", ""]), {}, "has times but no values"),
        (table("time,price", [1, 2]), {}, '"price": .*--price-unit'),
        (table("time,price", [1, 2]), {"unit": "euros"}, '--price-unit: "euros" is no unit'),
        (table("time,EUR/kWh", [90, 120]), {}, ".*usually costs 105 EUR; check --price-unit"),
        (table("time,a EUR/MWh,b EUR/MWh", ["1,2", "3,4"]), {}, "heading: 2 columns .*--price-column"),
        (table("time,load_kwh", [1, 2]), {}, 'heading: .*called a price .*"load_kwh"'),
        (table(HEADING, [1, 2]), {"column": "spot"}, 'heading: .*called "spot"'),
    ],
)
def test_what_is_unclear_is_refused_with_its_place_and_cause(saved, lines, options, message):
    with pytest.raises(FileError, match=f"data.csv: {message}"):
        read_price_history(saved(lines), **options)


def test_binary_files_are_refused_by_name(saved):
    text = "\n".join(table(HEADING, [1, 2]))
    with zipfile.ZipFile(path := saved(b""), "w") as workbook:
        workbook.writestr("xl/workbook.xml", text)
    with pytest.raises(FileError, match=r"is a spreadsheet such as \.xlsx"):
        read_price_history(path)
    with pytest.raises(FileError, match="is a gzip archive"):
        read_price_history(saved(gzip.compress(text.encode())))
    with pytest.raises(FileError, match="is a binary or damaged file"):
        read_price_history(saved(bytes(range(255, -1, -1)) * 2))


def test_limits_of_size(saved):
    with pytest.raises(FileError, match="limit of 50 MB"):
        read_price_history(saved(b" " * (MAX_CSV_BYTES + 1)))
    with pytest.raises(FileError, match="limit of 1,000,000 lines"):
        read_price_history(saved(b"1\n" * (MAX_LINES + 1)))
    with pytest.raises(FileError, match="limit of 1,000 columns"):
        read_price_history(saved(table(HEADING + ",x" * 1000, [1, 2])))
