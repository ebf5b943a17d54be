import csv

import pytest
from pytest import approx  # noqa: PT013

from peakless.files import FileError, on_calendar, read_home_history, read_price_history

from .samples import BERLIN


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.mark.parametrize(("name", "slots"), [("15min_2025-10_2026-08", 1), ("60min_2023-01_2025-09", 4)])
def test_prices(real_data, name, slots):
    path = real_data / "data" / "prices" / f"de-lu_{name}.csv"
    published = [round(float(row["price_eur_per_mwh"]) / 1000, 8) for row in rows(path) for _ in range(slots)]
    assert list(read_price_history(path).prices.values()) == published


def test_the_emhass_home_keeps_its_energy_and_its_gaps(real_data):
    path = real_data / "data" / "homes" / "emhass_1-home_30min_2024-2025.csv"
    home, cells = read_home_history(path), rows(path)
    assert len(home.load_kw) == 2 * (len(cells) - 336)
    for series, column in [(home.load_kw, "load_without_deferrables_w"), (home.pv_kw, "pv_w")]:
        assert sum(series.values()) / 4 == approx(sum(float(row[column] or 0) for row in cells) / 2000)
    assert all(slot in home.pv_kw for slot in home.load_kw if not 3 <= slot.hour < 21)
    assert sum(slot.hour == 11 for slot in home.pv_kw) == 2 * sum(
        bool(row["pv_w"]) for row in cells if "T11" in row["start_utc"]
    )


def test_a_citylearn_home_keeps_its_energy_and_moves_to_berlin(real_data):
    folder = real_data / "data" / "homes"
    path, published = folder / "citylearn_17-homes_60min_2016-2017.csv", rows(folder / "citylearn_homes.csv")[15]
    with pytest.raises(FileError, match=r"17 columns may hold the load .*--load-column"):
        read_home_history(path)
    home = read_home_history(path, load=published["home"], pv_kwp=float(published["pv_kwp"]))
    assert sum(home.load_kw.values()) / 4 == approx(sum(float(row["h16_load_kwh"] or 0) for row in rows(path)))
    assert sum(home.pv_kw.values()) / 4 == approx(float(published["year_pv_kwh"]), abs=1)
    pv = on_calendar(home, [slot.replace(year=slot.year + 9) for slot in home.pv_kw], BERLIN).pv_kw
    assert sum(power for slot, power in pv.items() if 6 <= slot.astimezone(BERLIN).hour < 21) > 0.99 * sum(pv.values())
