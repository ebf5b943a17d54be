from itertools import accumulate

import pytest
from pytest import approx  # noqa: PT013

from peakless.files import FileError, read_home_history
from solver_core.model import HOUR
from solver_core.model.clock import SLOT

from .samples import AUTUMN, BERLIN, SPRING, START, hours, quarters, sun, table

USE = [0.4, 0.3, 0.9, 0.5, 1.2, 0.2] * 8


@pytest.mark.parametrize(
    ("heading", "number"),
    [("load_w", 2000), ("Hausverbrauch [kW]", 2), ("Consumption (Wh)", 500), ("usageKWh", 0.5), ("Netzbezug kWh", 0.5)],
)
def test_units(saved, heading, number):
    home = read_home_history(saved(table(f"time,{heading}", [number] * 3, step=SLOT)))
    assert (home.load_kw, home.pv_kw, home.pv_forecast_kw) == (approx(quarters([2] * 3)), {}, {})


def test_options_name_columns_add_them_and_give_each_its_unit(saved):
    path = saved(table("time,flat,cellar,roof,pv_w", ["300,200,1.5,9", "300,,2.5,9", "100,100,0.5,9"]))
    home = read_home_history(path, load="flat + cellar", pv="ROOF", unit="pv=kWh, W")
    assert (home.load_kw, home.pv_kw) == (approx(hours([0.5, None, 0.2])), approx(hours([1.5, 2.5, 0.5])))
    assert read_home_history(path, load="flat", pv="none", unit="W").pv_kw == {}


def test_the_load_of_one_of_many_homes_brings_its_own_panels(saved):
    heading = "time,h1_load_kwh,h1_pv_w_per_kwp,h2_load_kwh,h2_pv_w_per_kwp,h3_load_kwh"
    path = saved(table(heading, ["1,100,2,200,3"] * 2))
    home = read_home_history(path, load="h2", pv_kwp=5)
    assert (home.load_kw, home.pv_kw) == (approx(hours([2, 2])), approx(hours([1, 1])))
    assert read_home_history(path, load="h3").pv_kw == {}
    with pytest.raises(FileError, match=r'"h2_pv_w_per_kwp": is for each kWp .*--pv-kwp'):
        read_home_history(path, load="h2")


def test_empty_pv_is_zero_at_night_and_unknown_by_day(saved):
    pv = [sun(hour) for hour in range(5 * 24)]
    lost = [*range(24 + 7, 24 + 18), 3 * 24 + 12]
    cells = [f"0.3,{'' if hour in lost else power or ''},{power or ''}" for hour, power in enumerate(pv)]
    cells[2] = ",,"
    home = read_home_history(saved(table("time,load_kw,pv_kw,pv_forecast_kw", cells)))
    assert home.pv_kw == approx(hours([None if hour in lost else power for hour, power in enumerate(pv)]))
    assert home.pv_forecast_kw == approx(hours(pv))
    assert START + 2 * HOUR not in home.load_kw
    assert "The PV counts as 0 in 260 quarter hours at night that have no value." in home.notes


def test_a_meters_readings_become_powers(saved):
    readings = [f"{total:.1f}" for total in accumulate(USE, initial=7000)]
    assert read_home_history(saved(table("time,consumption_kwh", readings))).load_kw == approx(hours(USE))


def test_energies_that_rise_through_each_day_are_not_a_meter(saved):
    rising = [1 + hour % 24 / 100 for hour in range(72)]
    assert read_home_history(saved(table("time,consumption_kwh", rising))).load_kw == approx(hours(rising))


@pytest.mark.parametrize(
    ("day", "clocks", "start"),
    [
        ("29.03.2026", ["01:00", "03:00", "04:00", "05:00"], SPRING - 2 * HOUR),
        ("29.03.2026", ["01:00", "02:00", "04:00", "05:00"], SPRING - 2 * HOUR),
        ("26.10.2025", ["02:00", "02:00", "03:00", "04:00"], AUTUMN - 2 * HOUR),
        ("26.10.2025", ["02:00", "03:00", "03:00", "04:00"], AUTUMN - 2 * HOUR),
    ],
)
def test_periods_may_end_by_either_clock_at_a_change(saved, day, clocks, start):
    lines = ["Datum;bis;Verbrauch kWh", *(f"{day};{clock};{n + 1}" for n, clock in enumerate(clocks))]
    assert read_home_history(saved(lines), zone=BERLIN).load_kw == approx(hours([1, 2, 3, 4], start))


def test_ends_by_the_old_clock_are_seen_in_a_file_that_begins_in_the_repeated_hour(saved):
    clocks = ["02:30", "03:00", "02:30", "03:00", "03:30"]
    lines = ["Enddatum;Verbrauch kW", *(f"26.10.2025 {clock};{n + 1}" for n, clock in enumerate(clocks))]
    expected = quarters([1, 2, 3, 4, 5], AUTUMN - HOUR, each=2)
    assert read_home_history(saved(lines), zone=BERLIN).load_kw == approx(expected)


@pytest.mark.parametrize(
    "arrange",
    [
        lambda rows: rows[::-1],
        lambda rows: sorted(rows, key=lambda row: row[:16]),
        lambda rows: sorted(rows, key=lambda row: row[:10], reverse=True),
        lambda rows: [*rows[:18], *rows[17:]],
    ],
    ids=["latest first", "sorted by the clock", "latest day first", "a row twice"],
)
def test_the_order_of_the_rows_tells_the_repeated_hour_apart(saved, arrange):
    powers = [n + 1 for n in range(32)]
    expected = quarters(powers, AUTUMN - 5 * HOUR)
    rows = [f"{slot.astimezone(BERLIN):%Y-%m-%d %H:%M},{kw}" for slot, kw in expected.items()]
    assert read_home_history(saved(["start,load_kw", *arrange(rows)]), zone=BERLIN).load_kw == approx(expected)


@pytest.mark.parametrize("last", ["15.01.2026 24:00", "16.01.2026 00:00"])
def test_whole_days_from_one_oclock_to_midnight_are_ends(saved, last):
    stamps = [*(f"15.01.2026 {hour:02}:00" for hour in range(1, 24)), last]
    lines = ["Zeit;Verbrauch kWh", *(f"{stamp};{use}" for stamp, use in zip(stamps, USE, strict=False))]
    home = read_home_history(saved(lines), zone=BERLIN)
    assert home.load_kw == approx(hours(USE[:24], START - HOUR))
    assert "that end at their row's time" in " ".join(home.notes)


def test_a_loggers_late_seconds_do_not_change_its_periods(saved):
    lines = [f"2026-01-15T0{hour}:00:{late:02}Z,{USE[hour]},kWh" for hour, late in enumerate([3, 11, 0, 7])]
    home = read_home_history(saved(["time,consumption,consumptionUnit", *lines]), unit="kWh")
    assert home.load_kw == approx(hours(USE[:4]))


def test_signs(saved):
    load = [0.5] * 30 + [-2]
    home = read_home_history(saved(table("time,load_kw,pv_kw", [f"{each},-3" for each in load])))
    assert (home.load_kw, home.pv_kw) == (approx(hours(load[:30])), approx(hours([3] * 31)))
    assert "The PV is negative throughout, so its sign is turned." in home.notes


@pytest.mark.parametrize(
    ("heading", "cells", "options", "message"),
    [
        ("load", [500, 600], {}, '"load": names no unit .*--home-unit'),
        ("load", [500, 600], {"unit": "A"}, '--home-unit: "A" is not W'),
        ("load", [500, 600], {"unit": "W,kW"}, '--home-unit: "W,kW" is not W'),
        ("load_mw", [0.001, 0.002], {}, '"load_mw": names no unit'),
        ("load_kw,pv_kw", ["1,01.05.2026", "1,2", "1,3"], {}, 'line 2: "01.05.2026" is not a plain number'),
        ("load_kw", [500, 600], {}, ".*mean load of 550 kW, which is no home's; check --home-unit"),
        ("load_w", [0.5, 0.6], {}, ".*which is no home's"),
        ("load_w", [500, 6e9], {}, ".*01:00 UTC, beyond the limit"),
        ("power_w", [500, -900], {}, ".*negative in 50% of the time.*--load-column"),
        ("a_load_w,b_load_w", ["50,60"] * 2, {}, "heading: 2 columns may hold the load .*--load-column"),
        ("load_w,pv1_w,pv2_w", ["50,6,7"] * 2, {}, "heading: 2 columns may hold the PV .*--pv-column"),
        ("grid_consumption_w,pv_w", ["50,60"] * 2, {}, "heading: .*clearly the home's load .*--load-column"),
        ("price_eur_per_kwh", [0.2, 0.3], {}, "heading: .*clearly the home's load"),
        ("feed_in_kwh", [0.2, 0.3], {}, "heading: .*clearly the home's load"),
        ("load_w", [50, 60], {"pv": "load"}, '"load_w": cannot be both'),
        ("load_w", [50, 60], {"pv_kwp": 0}, "--pv-kwp: must be above 0"),
    ],
)
def test_what_is_unclear_is_refused_with_its_place_and_cause(saved, heading, cells, options, message):
    with pytest.raises(FileError, match=f"data.csv: {message}"):
        read_home_history(saved(table(f"time,{heading}", cells)), **options)
