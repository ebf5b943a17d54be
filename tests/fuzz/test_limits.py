"""The limits that the docs state, and small files that would grow huge, under a cap on memory and processor time."""

import json
import os
from datetime import timedelta
from itertools import chain

import pytest

from peakless.files import read_scenario
from peakless.files.documents import read_book, read_declarations, read_round_terms, read_setup, read_tariff
from solver_core.model import HOUR, MINUTE
from solver_core.model.clock import SLOT
from tests.files.samples import START
from tests.solver.scenarios import at, job, scenario

from .capped import deep
from .damage import node_at, replaced
from .readers import read_home, read_meters, read_price_file, read_statistics, verdict
from .samples import BATTERY, BOOK, DECLARATIONS, SCENARIOS, SETUP, STATISTICS

JSON_READERS = [read_scenario, read_book, read_declarations, read_setup, read_statistics, read_tariff, read_round_terms]
CSV_READERS = [read_price_file, read_home, read_meters]
PLAIN = "start,meter,import_kwh,load_kw,price_eur_per_mwh"


def name_of(value):
    return getattr(value, "__name__", None) or str(value)[:30]


def stamps(count, step=SLOT, start=START):
    return (f"{(start + n * step).isoformat()[:-6]}Z" for n in range(count))


def lines(*parts):
    return "\n".join(chain.from_iterable([part] if isinstance(part, str) else part for part in parts))


def columns(count, name):
    return ",".join(name.format(n) for n in range(count))


@pytest.mark.parametrize("read", JSON_READERS + CSV_READERS, ids=name_of)
def test_a_file_of_any_size_is_refused_unread(capped, path, read):
    path.write_text("{")
    os.truncate(path, 10**10)
    assert capped(verdict, read, path) == f"is larger than the limit of {20 if read in JSON_READERS else 50} MB"


@pytest.mark.parametrize(
    ("read", "sample", "place", "most"),
    [
        (read_scenario, SCENARIOS[0], ["import_price"], 2016),
        (read_scenario, SCENARIOS[0], ["jobs"], 200),
        (read_scenario, SCENARIOS[0], ["jobs", 0, "profile_kw"], 672),
        (read_scenario, SCENARIOS[1], ["jobs", 0, "planned"], 672),
        (read_scenario, SCENARIOS[0], ["batteries"], 10),
        (read_scenario, SCENARIOS[0], ["batteries", 0, "targets"], 100),
        (read_book, BOOK, ["offers"], 100_000),
        (read_declarations, DECLARATIONS, ["cost", "a"], 288),
        (read_declarations, DECLARATIONS, ["users"], 3000),
        (read_declarations, DECLARATIONS, ["users", 1, "tasks"], 50),
        (read_setup, SETUP, ["appliances"], 10),
        (read_setup, SETUP, ["tariff", "network_charges"], 50),
        (read_statistics, STATISTICS, ["appliances"], 64),
    ],
    ids=lambda each: "" if isinstance(each, dict) else name_of(each),
)
def test_a_list_that_is_one_too_long(capped, path, read, sample, place, most):
    path.write_text(json.dumps(replaced(sample, place, node_at(sample, place)[:1] * (most + 1))))
    assert capped(verdict, read, path).endswith(f"{place[-1]}: has {most + 1} entries; the limit is {most}")


def nested():
    return "[" * 400_000 + "]" * 400_000


def empty_objects():
    return f"[{'{},' * 6_000_000}0]"


def long_number():
    return "9" * 19_000_000


def tasks_that_multiply():
    users = [{"name": str(n), "omega": 1, "tasks": [{"energy_kwh": 1, "max_kw": 1}] * 50} for n in range(100)]
    return json.dumps({"alpha": 1, "cost": {"a": [1] * 288}, "users": users})


def endless_requests():
    return json.dumps(replaced(STATISTICS, ["appliances", 0, "arrivals"], [10**6] * 24))


def many_homes():
    return json.dumps(STATISTICS | {"homes": 10**6 + 1})


def many_lines():
    return PLAIN + "\n" * 1_000_001 + "0"


def long_line():
    return lines(PLAIN, "," * 1_000_001)


def many_columns():
    return lines(f"start,{columns(1000, 'load {}')}", f"{next(stamps(1))},1")


def wide_rows():
    """Each comma would become a cell."""
    return lines(PLAIN, (f"{stamp},a,1,1,1{',' * 999_000}" for stamp in stamps(49)))


def wide_heading():
    """Each column would be searched in each row."""
    return lines(f"start,meter,{columns(998, 'm{} import_kwh')}", (f"{stamp},a,1" for stamp in stamps(30_000)))


def long_cell():
    """The search for an offset goes back to each colon."""
    return lines(PLAIN, f"{':11' * 40_000},a,1,1,1")


def two_readings_centuries_apart():
    return lines("start,meter,import_kwh", "1970-01-01T00:00Z,a,1", "2199-01-01T00:00Z,a,1")


def two_prices_centuries_apart():
    return lines(PLAIN, "1970-01-01T00:00Z,a,1,1,1", "2199-01-01T00:00Z,a,1,1,1")


def two_entities_centuries_apart():
    years = {"load_w": 1971, "pv_w": 2199}
    rows = (f"sensor.{name},500,{year}-01-01T0{n}:00:01Z" for name, year in years.items() for n in range(3))
    return lines("entity_id,state,last_changed", rows)


def many_entities():
    return lines("entity_id,state,last_changed", (f"sensor.price_{n}_eur_kwh,1,2026-01-15T00:00Z" for n in range(1001)))


def many_panels():
    """Each row's three hours would be spread over a grid of 19 years."""
    heading = "entity_id,type,unit,2000-01-01T00:00Z,2000-01-01T01:00Z,2000-01-01T02:00Z,2019-01-01T00:00Z"
    rows = (f"sensor.pv_{n},solar_production,kWh,0,0,0,0" for n in range(101))
    return lines(heading, ",calculated_total_consumption,kWh,1,1,1,1", rows)


def many_registers():
    return lines("start,meter,register,kwh", (f"2026-01-15T00:00Z,a,import {n},1" for n in range(101)))


def many_meters():
    return lines("start,meter,import_kwh", (f"2026-01-15T00:00Z,m{n},1" for n in range(50_001)))


def many_values():
    """Its rows are short, and would be filled up with gaps."""
    return lines(f"start,{columns(999, 'm{} import_kwh')}", (f"{stamp},1" for stamp in stamps(4005)))


def registers_times_columns():
    rows = (f"2026-01-15T00:00Z,a,import {n}" for n in range(100))
    return lines([columns(60, "a{}")] * 40, f"start,meter,register,{columns(900, 'import {}')}", rows)


def many_statistics():
    return lines("entity_id,type,unit,2026-01-15T00:00Z", (f"sensor.a{n},device,kWh,1" for n in range(1001)))


def in_the_repeated_hour():
    """Each time would be compared with all before it."""
    times = stamps(40_000, timedelta(milliseconds=50), START.replace(month=10, day=25, hour=2))
    return lines(PLAIN, (f"{stamp[:-1]},a,1,1,100" for stamp in times))


def in_many_stretches():
    """Each stretch of rows would be compared with all others."""
    times = (stamp for n, stamp in enumerate(stamps(30_000, MINUTE)) if n % 6)
    return lines("start,meter,import_wh", (f"{stamp},a,1" for stamp in times))


@pytest.mark.parametrize(
    ("text", "readers", "cause"),
    [
        (nested, [read_scenario], "is nested too deeply"),
        (empty_objects, [read_scenario], "limit of 1,000,000 lists and objects"),
        (long_number, [read_scenario], "too many digits"),
        (tasks_that_multiply, [read_declarations], "users: has 5100 users and tasks; with 288 slots the limit is 4166"),
        (endless_requests, [read_statistics], "requests a day from one home; the limit is 128"),
        (many_homes, [read_statistics], "homes: must be between 1 and 1000000"),
        (many_lines, CSV_READERS, "limit of 1,000,000 lines"),
        (long_line, CSV_READERS, "limit of 1,000,000 characters"),
        (many_columns, CSV_READERS, "limit of 1,000 columns"),
        (wide_rows, [read_home], "limit of 20,000,000 cells"),
        (wide_heading, [read_meters], "limit of 20,000,000 cells"),
        (long_cell, CSV_READERS, "line 2: has a cell beyond the limit of 2,000 characters"),
        (two_readings_centuries_apart, [read_meters], "spans over 20 years"),
        (two_prices_centuries_apart, [read_price_file, read_home], "spans over 20 years"),
        (two_entities_centuries_apart, [read_home], "span over 20 years"),
        (many_entities, [read_price_file], "limit of 1,000 entities"),
        (many_statistics, [read_home], "limit of 1,000 entities"),
        (many_panels, [read_home], "limit of 100 sources of one type"),
        (many_registers, [read_meters], "has over 100 registers"),
        (many_meters, [read_meters], "limit of 50,000 meters"),
        (many_values, [read_meters], "limit of 4,000,000 values"),
        (registers_times_columns, [read_meters], "limit of 5,000 columns times registers"),
        (in_the_repeated_hour, [read_price_file], "read"),
        (in_many_stretches, [read_meters], "read"),
    ],
    ids=lambda each: getattr(each, "__name__", ""),
)
def test_what_would_take_long_or_fill_the_memory(capped, path, text, readers, cause):
    path.write_text(text())
    for read in readers:
        found = capped(verdict, read, path)
        assert found == cause if cause == "read" else cause in found


def largest_scenario():
    series, runs = [0.25] * 2016, [{"start": at(0), "end": at(1)}] * 672
    jobs = (job(str(n), "interruptible", [1.5] * 672, planned=runs) for n in range(200))
    batteries = [BATTERY | {"name": str(n), "targets": [{"at": at(9), "kwh": 1}] * 100} for n in range(10)]
    return json.dumps(scenario(series, *jobs, pv_kw=series, batteries=batteries))


def largest_book():
    return json.dumps(BOOK | {"offers": [{"name": str(n), "price": n / 10**6, "kwh": 1} for n in range(100_000)]})


def largest_round():
    users = [{"name": str(n), "omega": 1, "min_kw": [0.5] * 288, "max_kw": [2.5] * 288} for n in range(3000)]
    return json.dumps({"alpha": 1, "cost": {"a": [1] * 288}, "users": users})


def most_lines():
    times = stamps(999_999, 10 * MINUTE)
    return lines(
        f"{PLAIN},pv_w", (f"{stamp},a,0.{n % 997},0.{n % 991},{n % 983}.5,{n % 9}" for n, stamp in enumerate(times))
    )


def longest_gap():
    return lines(f"{PLAIN},pv_w", (f"{stamp},a,1,1,100,900" for stamp in [*stamps(9), "2046-01-01T00:00Z"]))


def most_cells():
    rows = (f"{stamp},{'12,' * 700}{',' * 297}1" for stamp in stamps(19_900, HOUR))
    return lines(f"start,load_w,price_eur_per_mwh,{columns(997, 'c{}')}", rows)


def most_values():
    return lines(f"start,{columns(999, 'm{} import_wh')}", (stamp + ",125" * 999 for stamp in stamps(4004)))


def most_meters():
    return lines(
        "start,meter,import_wh,export_wh", (f"{stamp},m{n},125,0" for stamp in stamps(19) for n in range(50_000))
    )


@deep
@pytest.mark.parametrize(
    ("text", "read"),
    [
        (largest_scenario, read_scenario),
        (largest_book, read_book),
        (largest_round, read_declarations),
        (most_lines, read_price_file),
        (most_lines, read_home),
        (longest_gap, read_home),
        (most_cells, read_home),
        (most_values, read_meters),
        (most_meters, read_meters),
    ],
    ids=name_of,
)
def test_the_largest_that_is_read(capped, path, text, read):
    path.write_text(text())
    assert capped(verdict, read, path, megabytes=2000, seconds=120) == "read"
