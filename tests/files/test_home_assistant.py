"""The downloads of Home Assistant's History panel and Energy dashboard."""

from itertools import accumulate

import pytest
from pytest import approx  # noqa: PT013

from peakless.files import FileError, read_home_history, read_price_history
from solver_core.model import HOUR, MINUTE
from solver_core.model.clock import DAY

from .samples import START, hours, quarters, sun

HEADING = ["entity_id,state,last_changed"]
USE = [0.4, 0.3, 0.9, 0.5, 1.2, 0.2] * 8


def states(entity, by_minute):
    return [f"{entity},{state},{START + minute * MINUTE:%Y-%m-%dT%H:%M:%S}.001Z" for minute, state in by_minute]


def hourly(entity, values):
    return states(entity, ((60 * hour, value) for hour, value in enumerate(values)))


def statistics(entity, values):
    return [line.replace(".001Z", ".000Z") for line in hourly(entity, values)]


def about(expected):
    return approx(expected, abs=1e-4)


def test_a_state_holds_until_the_next_and_unavailable_is_a_gap(saved):
    load = [(0, 300), (5, 600), (31, "unavailable"), (59, "unknown"), (60, 900), (75, 900)]
    lines = HEADING + states("sensor.house_power", load) + states("switch.house_light", [(0, "on"), (9, "off")])
    home = read_home_history(saved(lines))
    assert home.load_kw == about(quarters([0.5, 0.6, None, None, 0.9, 0.9]))
    assert '"sensor.house_power", in W (judging by its size)' in " ".join(home.notes)


def test_a_long_silence_is_a_gap_in_the_load_but_not_in_the_panels_night(saved):
    lines = HEADING + states("sensor.load", [(0, 0.5), (600, 0.7), (660, 0.7), (720, 0.7)])
    home = read_home_history(saved(lines + states("sensor.pv", [(0, 0), (600, 900), (660, 0), (720, 0)])))
    assert home.load_kw == about(hours([0.5] * 3 + [None] * 7 + [0.7] * 3))
    assert home.pv_kw == about(hours([0] * 10 + [0.9, 0, 0]))


def test_statistics_are_of_the_hour_before_and_states_of_the_time_after(saved):
    lines = HEADING + statistics("sensor.load", [100, 300, 200]) + states("sensor.load", [(120, 500), (180, 400)])
    assert read_home_history(saved(lines)).load_kw == about(hours([0.1, 0.3, 0.2, 0.5, 0.4], START - HOUR))


@pytest.mark.parametrize("per_kwh", [1, 1000])
def test_meters_with_and_without_a_daily_reset(saved, per_kwh):
    pv = [sun(hour) for hour in range(48)]
    today = [0, *accumulate(pv[:24]), *accumulate(pv[24:])]
    lines = HEADING + statistics("sensor.house_energy", [each * per_kwh for each in accumulate(USE, initial=5000)])
    home = read_home_history(saved(lines + statistics("sensor.solar_today", [each * per_kwh for each in today])))
    assert (home.load_kw, home.pv_kw) == (about(hours(USE)), about(hours(pv)))


def test_a_meter_that_drops_out_or_is_exchanged_makes_no_peak(saved):
    readings = [5000 + hour for hour in range(30)] + [800 + hour for hour in range(5)]
    readings[3], readings[6], readings[10:15] = 0, "unavailable", ["unknown"] * 5
    home = read_home_history(saved(HEADING + hourly("sensor.house_energy", readings)))
    assert home.load_kw == about(hours([1] * 9 + [None] * 6 + [1] * 14 + [None] + [1] * 4))


def test_a_meter_that_stands_still_gives_zero_and_a_dead_sensor_nothing(saved):
    lines = HEADING + hourly("sensor.load", [300, 300]) + hourly("sensor.pv_forecast", ["unavailable"])
    home = read_home_history(saved(lines + hourly("sensor.pv_kwh", [70, 70, 70])))
    assert (home.pv_kw, home.pv_forecast_kw) == (hours([0, 0]), {})


def test_a_price_sensor_needs_its_unit(saved):
    path = saved(HEADING + states("sensor.tariff", [(0, 30), (360, 12), (420, 30)]) + hourly("sensor.load", [1, 2]))
    with pytest.raises(FileError, match=r'"sensor\.tariff": .*--price-unit'):
        read_price_history(path)
    assert read_price_history(path, unit="ct/kWh").prices == about(hours([0.3] * 6 + [0.12, 0.3]))


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        (hourly("sensor.a", [1, 2]) + hourly("sensor.b", [1, 2]), {}, '"sensor.a", "sensor.b".*--load-column'),
        (hourly("sensor.load", [15, 17]), {}, "names no unit .*--home-unit"),
        (hourly("sensor.load", range(300, 330)), {"unit": "W"}, "counts up as a meter does"),
        (hourly("sensor.load", USE), {"unit": "kWh"}, "neither counts up"),
        (hourly("sensor.load", [1, "on"]), {}, 'line 3: "on" is not a plain number'),
    ],
)
def test_what_is_unclear_is_refused(saved, lines, options, message):
    with pytest.raises(FileError, match=message):
        read_home_history(saved(HEADING + lines), **options)


def dashboard(step, *rows):
    return ["entity_id,type,unit," + ",".join(f"{START + n * step:%Y-%m-%dT%H:%M}:00.000Z" for n in range(3)), *rows]


def test_the_energy_dashboard_gives_its_total_and_all_panels(saved):
    grid = ["sensor.grid,grid_consumption,kWh,1,0,0.5", ",calculated_consumed_grid,kWh,1,0,0.5"]
    others = ["sensor.cost,grid_consumption_cost,EUR,9,9,9", "sensor.gas,gas_consumption,m3,9,9,9"]
    solar = ["sensor.east_wh,solar_production,kWh,0,1.250,1", "sensor.west,solar_production,kWh,0,0.5,2"]
    home = read_home_history(saved(dashboard(HOUR, *grid, *others, *solar, ",calculated_total_consumption,kWh,1,,2")))
    assert (home.load_kw, home.pv_kw) == (approx(hours([1, None, 2])), approx(hours([0, 1.75, 3])))
    assert read_home_history(saved(dashboard(5 * MINUTE, *grid))).load_kw == approx(quarters([6]))
    with pytest.raises(FileError, match="24 hours apart; export values for each hour or less"):
        read_home_history(saved(dashboard(DAY, *grid)))
