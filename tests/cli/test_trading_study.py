import json

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from typer.testing import CliRunner

from peakless.cli import app
from peakless.studies import StudyOptions
from peakless.studies.day import FIRST_DAY
from peakless.studies.household import APPLIANCES, SLOTS, StudyRequest
from peakless.studies.trading import competition, study
from peakless.studies.trading.home import EFFICIENCY, FEED_IN, GRID_PRICE, HomeDay, HourlyPower, StudyHome
from peakless.studies.trading.measures import Comparison, bills, figures
from peakless.studies.trading.street import StreetStrategy, live
from solver_core.forecasting.past import spread
from solver_core.model import HOUR
from solver_core.model.clock import DAY

NOON = range(5, 9)
PUMP = next(each for each in APPLIANCES if each.name == "pool pump")


def known(kw):
    return HourlyPower(tuple(kw), [tuple(kw[slot:]) for slot in range(SLOTS)])


def home(kwp=0.0, days=1, **each_day):
    return StudyHome(kwp, [HomeDay(start=FIRST_DAY + day * DAY, **each_day) for day in range(days)])


def sunny(days=1):
    """It has 10 kW around noon, and no use for them."""
    return home(1.0, days, sun=known([10.0 * (slot in NOON) for slot in range(SLOTS)]))


def test_a_home_without_panels_learns_to_run_its_pump_in_the_neighbours_sun():
    """On the grid alone, dawn is cheapest. It takes two sellers, since one alone would ask the grid's price."""
    steady, pumping = home(days=2, load=known([0.5] * SLOTS)), home(days=2, requests=[StudyRequest(PUMP, 0, 12)])
    hours = live([steady, pumping, sunny(2), sunny(2)], StreetStrategy.STEERED, 0)
    first, second = ([slot for slot in range(SLOTS) if hours[day * SLOTS + slot].net_wh[1]] for day in (0, 1))
    assert first == [0, 1]
    assert len(second) == 2
    assert set(second) <= set(NOON)
    assert bills(hours[SLOTS:])[1] < bills(hours[:SLOTS])[1] / 2


def test_trading_alone_changes_the_books_and_not_the_flows():
    homes = [sunny(), home(load=known([1.0] * SLOTS))]
    hours = live(homes, StreetStrategy.UNSTEERED, 0)
    comparison = Comparison(dict.fromkeys(StreetStrategy, hours), [True, False])
    scheduled, traded = (comparison.figures()[case] for case in ("scheduled", "traded"))
    assert (scheduled["import_kwh"], traded["import_kwh"]) == approx((24, 20))
    assert scheduled["reverse_kwh"] - traded["reverse_kwh"] == approx(4)
    for flow in ("import_kwh", "reverse_kwh"):
        assert scheduled[f"transformer_{flow}"] == traded[f"transformer_{flow}"] == approx(traded[flow])
    saving = comparison.saving()
    assert saving["total"] == approx(sum(GRID_PRICE[slot] - FEED_IN for slot in NOON))
    assert (saving["with_panels"] + saving["without_panels"], saving["from_steering"]) == approx((saving["total"], 0))
    assert comparison.auctions()["held"] == len(NOON)


def test_sun_that_nobody_expected_is_shared_at_the_fallback_price():
    surprise = home(1.0, sun=HourlyPower(sunny().days[0].sun.kw))
    noon = live([surprise, home(load=known([1.0] * SLOTS))], StreetStrategy.UNSTEERED, 0)[NOON[0]]
    assert noon.auction is None
    assert float(noon.shares[1].amount) == approx((GRID_PRICE[NOON[0]] + FEED_IN) / 2)


def test_without_control_the_battery_stores_spare_sun_and_covers_the_home():
    (day,) = sunny().days
    measures = figures(live([home(1.0, sun=day.sun, load=known([1.0] * SLOTS))], StreetStrategy.NONE, 0))
    assert (measures["import_kwh"], measures["reverse_kwh"]) == approx((20 - EFFICIENCY, 36 - 1 / EFFICIENCY), abs=2e-3)


@pytest.mark.parametrize(
    "forecast", [HourlyPower.of_sun, lambda kw, start: HourlyPower.of_load(kw, start, start.tzinfo)]
)
def test_no_forecast_knows_its_own_hour_or_a_later_one(forecast):
    now, random = 6, np.random.default_rng(0)
    kw = spread((FIRST_DAY + hour * HOUR, random.uniform()) for hour in range(-3 * SLOTS, SLOTS))
    other_kw = {slot: each * (3 if slot >= FIRST_DAY + now * HOUR else 1) for slot, each in kw.items()}
    one, other = (forecast(each, FIRST_DAY).forecasts_kw for each in (kw, other_kw))
    assert one[: now + 1] == other[: now + 1]
    assert one[now + 1] != other[now + 1]


def test_three_sellers_meet_the_demand_and_a_cheaper_one_lowers_the_price():
    for capacity_kwh in competition.CAPACITIES_KWH:
        cheap, dear = (competition.contest(a, capacity_kwh) for a in (0.1, 2))
        assert FEED_IN < cheap["price"] < dear["price"] <= competition.GRID_PRICE
        assert (sum(cheap["sold_kwh"]), sum(dear["sold_kwh"])) == approx((10, 10))
        assert cheap["sold_kwh"][0] > dear["sold_kwh"][0]


@pytest.fixture
def small_street(monkeypatch):
    """Two homes for one day, in this process."""
    for name, value in {"HOMES": 2, "WITH_PANELS": 1, "SWEPT": (), "WARM_UP": 0}.items():
        monkeypatch.setattr(study, name, value)
    monkeypatch.setattr(competition, "FIRST_A", (0.3, 1.0))
    monkeypatch.setattr(StudyOptions, "map", lambda _, work, items: [work(each) for each in items])


@pytest.mark.usefixtures("small_street")
def test_each_step_lowers_the_bill_and_trading_lowers_the_reverse_flow(tmp_path):
    arguments = ["study", "trading", "--days", "1", "--json", "--plot", str(tmp_path / "street.svg")]
    result = json.loads(CliRunner().invoke(app, arguments).stdout)
    none, scheduled, traded = (result[case] for case in ("none", "scheduled", "traded"))
    assert none["bill"] > scheduled["bill"] > traded["bill"]
    assert traded["reverse_kwh"] < min(none["reverse_kwh"], scheduled["reverse_kwh"])
    assert traded["import_kwh"] == approx(traded["transformer_import_kwh"])

    no_panels, some_panels = result["by_share"]
    assert some_panels == {"share": 0.5, "none": none, "scheduled": scheduled, "traded": traded}
    assert [no_panels[case]["import_kwh"] for case in ("none", "scheduled", "traded")] == approx([2 * 53.5] * 3)
    picture = (tmp_path / "street.svg").read_text()
    assert all(words in picture for words in ("Figure 5.3", "Figure 5.4", "through the transformer"))


@pytest.mark.usefixtures("small_street")
def test_a_person_gets_the_books_and_the_flows(monkeypatch):
    monkeypatch.setattr(study, "WITH_PANELS", 0)
    lines = CliRunner().invoke(app, ["study", "trading", "--days", "1"]).stdout.splitlines()
    assert lines[2].split() == ["bill", "import_kwh", "reverse_kwh"]
    assert [line.split()[0] for line in lines[3:6]] == ["none", "scheduled", "traded"]
    assert "  import in kWh: 107.0, 107.0, 107.0" in lines
