"""A unit in a heading is read rightly or refused by name, in any encoding."""

from datetime import UTC

import pytest

from peakless.files import FileError, read_home_history, read_operator_file, read_price_history


def table(heading, value):
    return f"time;{heading}\n" + "".join(f"2026-01-15T{hour:02}:00Z;{value}\n" for hour in range(6))


def price_of(path, **options):
    (price,) = set(read_price_history(path, **options).prices.values())
    return price


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("heading", ["price øre/kWh", "pris öre/kWh", "Preis [ct/kWh]", "prix c€/kWh", "price ¢/kWh"])
def test_hundredths_are_seen_in_every_encoding(saved, heading, encoding):
    assert price_of(saved(table(heading, 2), encoding)) == pytest.approx(0.02)


@pytest.mark.parametrize("heading", ["price øre/kWh", "pris öre/kWh", "prix c€/kWh", "price NOK/kWh (øre)"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_a_unit_that_one_stray_byte_has_garbled_is_refused_and_can_be_given(saved, heading, encoding):
    path = saved(table(heading, 2).encode(encoding) + b"# caf\xe9\n")
    with pytest.raises(FileError, match=r"not understood.*UTF-8.*--price-unit"):
        read_price_history(path)
    assert price_of(path, unit="øre/kWh") == pytest.approx(0.02)


def test_a_stray_byte_does_no_harm_to_a_plain_heading(saved):
    assert price_of(saved(table("price EUR/MWh", 80).encode() + b"# caf\xe9\n")) == pytest.approx(0.08)


@pytest.mark.parametrize(
    ("heading", "price"),
    [
        ("hinta snt/kWh", 0.02),
        ("price_snt_kwh", 0.02),
        ("price p/kWh", 0.02),
        ("price €ct/kWh", 0.02),
        ("pris kr/kWh", 2),
        ("price zł/MWh", 0.002),
        ("price $/kWh", 2),
        ("price per kWh", 2),
        ("Tarief per kWh", 2),
        ("pris inkl. moms per kWh", 2),
        ("Preis pro kWh (brutto)", 2),
        ("price incl. VAT per kWh [SEK]", 2),
        ("price (NO1) NOK/kWh", 2),
        ("nordpool_kwh_se3_sek_price", 2),
    ],
)
def test_known_money_is_read(saved, heading, price):
    assert price_of(saved(table(heading, 2))) == pytest.approx(price)


@pytest.mark.parametrize(
    "heading",
    [
        *("price mills/kWh", "price ?re/kWh", "price_haler_kwh", "price per kWh (filler)", "price kEUR/MWh"),
        *("price EUR/100 kWh", "price [0.01 EUR/kWh]", "price USD mills/kWh"),
    ],
)
def test_unknown_money_is_never_taken_for_whole_units(saved, heading):
    with pytest.raises(FileError, match=r"not understood.*--price-unit"):
        read_price_history(saved(table(heading, 2)))


def test_prices_that_name_no_money_and_look_like_cents_are_questioned(saved):
    path = saved(table("price per kWh", 25))
    with pytest.raises(FileError, match=r"names no money.*--price-unit"):
        read_price_history(path)
    assert (price_of(path, unit="ct/kWh"), price_of(path, unit="HUF/kWh")) == (0.25, 25)


@pytest.mark.parametrize("heading", ["load [0.1 kWh]", "load (x10 W)", "load kWh/100", "load kWh/day", "load [kVA]"])
def test_a_homes_unit_with_a_factor_is_refused(saved, heading):
    with pytest.raises(FileError, match="--home-unit"):
        read_home_history(saved(table(heading, 20)))


@pytest.mark.parametrize("unit", ["kWh", "K Wh", "kW h", "kW·h", "kW-h"])
def test_a_unit_that_is_written_apart_is_read_whole(saved, unit):
    lines = [f"start;meter;import {unit}", *(f"2026-01-15T12:{minute}Z;anna;0.25" for minute in ("00", "15", "30"))]
    assert [row.import_wh for row in read_operator_file(saved(lines), UTC)] == [250] * 3
