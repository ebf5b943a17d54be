from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest
from pytest import approx  # noqa: PT013
from typer.testing import CliRunner

from peakless.cli import app
from peakless.demo.prices import Replay
from peakless.files import FileError, read_prices

CLEAN = "start_utc,price_eur_per_mwh\n2026-01-15T00:00:00Z,102.6\n2026-01-15T01:00:00Z,-5.25\n"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "prices.csv").write_bytes(text.encode(encoding))
        return [(quote.start.hour, quote.end.hour, quote.price) for quote in read_prices(tmp_path / "prices.csv")]

    return read


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8-sig"),
        (CLEAN.replace(",", "\t").replace("\n", "\r\n"), "utf-16"),
        (CLEAN.replace(",", ";").replace(".", ",").replace("price_eur_per_mwh", "Preis [€/MWh]"), "cp1252"),
        ("Day-ahead prices\n\n" + CLEAN + ",\n\n", "utf-8"),
        (CLEAN.replace("T", " ").replace("Z", ""), "utf-8"),
        ('ct/kWh,from\n"-0,525",2026-01-15T02:00+01:00\n10.26,2026-01-15T01:00+01:00', "utf-8"),
    ],
)
def test_a_file_as_people_save_it_gives_the_same_prices(read, text, encoding):
    assert read(text, encoding) == [(0, 1, approx(0.1026)), (1, 2, approx(-0.00525))]


def test_gaps_stay_gaps(read):
    hours = [start for start, _, _ in read(CLEAN + "2026-01-15T02:00Z,\n2026-01-15T03:00Z,1\n")]
    assert hours == [0, 1, 3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("_per_mwh", ""), '"price_eur": does not say whether its prices are per MWh or per kWh$'),
        (CLEAN.replace("102.6", "102,6"), "line 2: has more cells"),
        (CLEAN.replace("102.6", '"1,026"'), "line 2: the comma .* may mark decimals or thousands"),
        (CLEAN.replace("102.6", "dear"), 'line 2: "dear" is not a plain number'),
        (CLEAN.replace("Z", "").replace("_utc", ""), "line 2: .* has no offset"),
        (CLEAN.replace("2026-01-15T01", "15th January 01"), "line 3: .* is not a time"),
        (CLEAN.replace("T01", "T00"), "line 3: .* already has another value"),
    ],
)
def test_what_is_ambiguous_is_refused_by_line(read, text, message):
    with pytest.raises(FileError, match=f"prices.csv: {message}"):
        read(text)


def test_the_demo_refuses_a_bad_file_before_it_starts_anything(tmp_path):
    (tmp_path / "prices.csv").write_text("nonsense")
    result = CliRunner().invoke(app, ["demo", "--prices", str(tmp_path / "prices.csv")])
    assert result.exit_code == 2
    assert "prices.csv: heading" in result.stderr


@pytest.mark.parametrize("name", ["de-lu_15min_2025-10_2026-08.csv", "de-lu_60min_2023-01_2025-09.csv"])
def test_real_prices_are_replayed_on_todays_date(real_data, name):
    zone, today = ZoneInfo("Europe/Berlin"), date(2030, 12, 21)
    quotes = read_prices(real_data / "data" / "prices" / name)
    replay = Replay(quotes, today, zone)
    played = replay(today, zone)
    assert (replay.first_day.month, replay.first_day.day) == (12, 21)
    assert (played[0].start, played[-1].end) == tuple(datetime(2030, 12, day, 23, tzinfo=UTC) for day in (20, 21))
    originals = [quote.price for quote in quotes if quote.start.astimezone(zone).date() == replay.first_day]
    assert [quote.price for quote in played] == originals
