"""Cases that can be worked out by hand. Power costs 0.30, and 0.10 from 02:00 to 04:00."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from pytest import approx  # noqa: PT013

from solver_core.accounting.rates import MeterRates
from solver_core.control.devices.base.energy import Consumption, Heat, Pack, StorageLevel

from .homes import MIDNIGHT, ledger_of

BERLIN = ZoneInfo("Europe/Berlin")
LOSSLESS = Pack(capacity_kwh=10, charge_kw=4, discharge_kw=4)


def rates(hour, **more):
    return MeterRates(import_price=0.1 if 2 <= hour % 24 < 4 else 0.3, export_price=0.05, mean_price=0.25, **more)


def washing(hour, asked=22, started=26):
    """A home of 0.5 kW, whose washer takes 2 kW for an hour."""
    kw, is_asked = 2.0 * (started <= hour < started + 1), asked <= hour < started + 1
    use = Consumption(kw=kw, request="run" if is_asked else None, pace=float(not is_asked or kw > 0), may_pause=False)
    return {"rates": rates(hour), "grid_kw": 0.5 + kw, "uses": {"washer": use}}


def test_a_job_that_is_held_past_midnight_saves_only_once_it_has_run():
    evening = ledger_of(23.75, washing, since=21)
    assert (evening.today.cost, evening.today.saving) == (approx(2.75 * 0.5 * 0.3), 0)
    night = ledger_of(26, washing, since=23.75, ledger=evening)
    assert (night.total.saving, night.day_start) == (0, MIDNIGHT + timedelta(days=1))
    morning = ledger_of(28, washing, since=26, ledger=night)
    assert (morning.today.cost, morning.today.baseline_cost) == approx((0.3 + 0.1 + 0.2, 0.3 + 0.1 + 0.6))
    assert (morning.today.saving, morning.total.saving, morning.total.cost) == approx((0.4, 0.4, 0.45 + 0.6))


def test_a_move_to_a_dearer_time_is_a_loss():
    assert ledger_of(9, lambda hour: washing(hour, asked=2, started=7)).total.saving == approx(-0.4)


def test_a_request_that_is_cancelled_leaves_nothing_to_the_next_run():
    def home(hour):
        return washing(hour, asked=0, started=9) if hour < 1 else washing(hour, asked=2, started=2)

    assert ledger_of(4, home).total.saving == 0


def test_a_run_that_ended_unseen_leaves_nothing_to_the_next():
    def home(hour):
        return washing(hour, asked=0, started=1) if hour < 1.5 else washing(hour, 3, 3.5) if hour >= 3.25 else None

    # The first run's seen half hour gains nothing. The second is seen to wait 15 minutes, which are dear ones.
    assert ledger_of(5, home).total.saving == approx(-0.25 * 2 * 0.2)


def test_what_runs_at_half_speed_would_have_been_done_in_half_the_time():
    def home(hour):
        kw = 5.5 * (2 <= hour < 6)
        return {"rates": rates(hour), "grid_kw": kw, "uses": {"car": Consumption(kw=kw, request="trip", pace=kw / 11)}}

    total = ledger_of(7, home, since=1).total
    assert (total.cost, total.baseline_cost) == approx((11 * 0.1 + 11 * 0.3, 11 * 0.3 + 11 * 0.1))


def test_a_job_that_is_moved_into_the_sun_saves_the_gap_between_the_two_prices():
    def home(hour):
        fields = washing(hour, asked=7, started=12)
        return fields | {"grid_kw": fields["grid_kw"] - 2.0 * (11 <= hour < 14)}

    assert ledger_of(15, home).total.saving == approx(1.5 * (0.3 - 0.05))


@pytest.mark.parametrize("sun_kw", [None, 0.0])
def test_no_more_is_moved_than_the_meter_has_seen(sun_kw):
    assert ledger_of(
        28, lambda hour: washing(hour) | {"grid_kw": 0.5, "sun_kw": sun_kw}, since=21
    ).total.saving == approx(0.5 * 0.2)


def test_a_block_rate_is_paid_in_both_homes():
    def home(hour):
        fields = washing(hour, asked=7, started=12)
        return fields | {"rates": rates(hour, block_kw=2, surcharge=0.5), "grid_kw": fields["grid_kw"] + (hour < 8)}

    total = ledger_of(13, home, since=7).total
    assert (total.cost, total.saving) == approx((6 * 0.3 + 0.5 * 0.5, 1 * 0.5))


@pytest.mark.parametrize(("limit_kw", "saving"), [(None, 0.5), (3, 0.3)])
def test_curtailing_saves_what_export_would_have_cost_within_its_limit(limit_kw, saving):
    negative = MeterRates(import_price=0.2, export_price=-0.1, export_limit_kw=limit_kw)
    assert ledger_of(1, lambda _: {"rates": negative, "grid_kw": 0, "withheld_kw": 5}).total.saving == approx(saving)


def test_a_tank_would_have_made_up_its_loss_at_once():
    def home(hour):
        """A bath takes 3 kWh at 19:00, and the heater puts that back from 02:00."""
        kw = 2.0 * (26 <= hour < 27.5)
        stored_kwh = 10 - 3 * (hour >= 19) + 2 * min(max(hour + 1 / 24 - 26, 0), 1.5)
        use = Consumption(kw=kw, heat=Heat(stored_kwh=stored_kwh, heater_kw=2))
        return {"rates": rates(hour), "grid_kw": kw, "uses": {"tank": use}}

    assert ledger_of(26, home, since=18).total.saving == 0
    assert ledger_of(29, home, since=18).total.saving == approx(3 * 0.2)


def test_a_tank_that_is_kept_cooler_or_heats_while_it_is_used_saves_nothing():
    def home(hour):
        kw = 2.0 * (2 <= hour < 3)
        use = Consumption(kw=kw, heat=Heat(stored_kwh=10 - 3 * (hour >= 0.25), heater_kw=2))
        return {"rates": rates(hour), "grid_kw": kw, "uses": {"tank": use}}

    assert ledger_of(5, home).total.saving == approx(0)


def trading(hour, pack=LOSSLESS):
    """A home of 1 kW, whose empty battery buys 4 kWh from 03:00 and then covers it until 08:00."""
    kw = -4.0 if 3 <= hour < 4 else 1.0 * (4 <= hour < 8)
    stored_kwh = max(min(4 * (hour - 3), 8 - hour), 0)
    storage = StorageLevel(pack=pack, stored_kwh=stored_kwh, kw=kw, is_steered=kw < 0)
    return {"rates": rates(hour), "grid_kw": 1 - kw, "storage": storage}


def test_energy_that_is_bought_for_the_battery_is_no_loss_and_its_value_goes_when_it_is_used():
    bought = ledger_of(4, trading).total
    assert (bought.baseline_cost - bought.cost, bought.stored_value) == approx((-0.4, 4 * 0.25), abs=0.03)
    used = ledger_of(9, trading).total
    assert (used.saving, used.stored_value) == approx((4 * 0.2, 0), abs=0.02)


def test_wear_beyond_the_baselines_comes_off_the_saving():
    total = ledger_of(9, lambda hour: trading(hour, replace(LOSSLESS, wear_per_kwh=0.05))).total
    assert (total.wear_cost, total.saving) == approx((0.2, 0.6), abs=0.02)


@pytest.mark.parametrize("pack", [None, replace(LOSSLESS, capacity_kwh=20)])
def test_a_battery_that_is_removed_or_replaced_takes_no_saving_with_it(pack):
    bought = ledger_of(4, trading)
    idle = {"rates": rates(12), "grid_kw": 0, "storage": pack and StorageLevel(pack=pack, stored_kwh=10, kw=0)}
    assert ledger_of(6, lambda _: idle, since=4, ledger=bought).total.saving == approx(bought.total.saving, abs=0.01)


@pytest.mark.parametrize("lack", [{"grid_kw": None}, {"rates": None}, None], ids=["meter", "price", "down"])
def test_time_that_is_unknown_is_told_by_day_and_nothing_is_moved_into_it(lack):
    ledger = ledger_of(
        28, lambda hour: lack and washing(hour) | lack if 22.5 < hour < 24.5 else washing(hour), since=21
    )
    assert ledger.total.uncounted_minutes == approx(120, abs=5)
    assert ledger.today.uncounted_minutes == approx(30)
    assert ledger.total.cost == approx(1.05 - 2 * 0.15, abs=0.02)
    assert ledger.total.saving == approx(0.2, abs=0.04)


def test_without_a_meter_the_appliances_that_are_known_are_counted():
    def home(hour):
        uses = washing(hour)["uses"] | {"pump": Consumption(kw=None if hour < 23 else 0.0)}
        return {"rates": rates(hour), "has_meter": False, "uses": uses}

    total = ledger_of(28, home, since=22).total
    assert (total.cost, total.saving, total.uncounted_minutes) == approx((0.2, 0.4, 60))


@pytest.mark.parametrize(
    ("day", "hours"), [(datetime(2027, 3, 28, tzinfo=BERLIN), 23), (datetime(2027, 10, 31, tzinfo=BERLIN), 25)]
)
def test_a_day_on_which_the_clocks_change_has_its_own_length(day, hours):
    start = day.astimezone(UTC)
    ledger = ledger_of(hours, lambda _: {"rates": rates(12), "grid_kw": 1}, start=start, zone=BERLIN)
    assert (ledger.day_start, ledger.today.cost) == (start + timedelta(hours=hours), 0)
    assert (ledger.before_today.cost, ledger.total.uncounted_minutes) == approx((hours * 0.3, 0))


def test_a_clock_that_is_set_back_loses_nothing_and_stops_nothing():
    ledger = ledger_of(28, washing, since=22)
    again = ledger_of(21, washing, since=20, ledger=ledger)
    assert (again.total.cost, again.total.saving) == approx((ledger.total.cost + 0.15, 0.4))
    assert (again.day_start, again.today.cost) == (MIDNIGHT, approx(0.15))


def test_a_hold_beyond_four_days_claims_nothing_and_keeps_no_more_than_that():
    waited = ledger_of(24 * 4 + 2, lambda hour: washing(hour, 0, 24 * 4 + 2) if hour < 2 or hour > 95 else None)
    assert waited.shadow.recent[0].start >= MIDNIGHT + timedelta(minutes=115)
    assert ledger_of(100, lambda hour: washing(hour, 0, 98), since=98, ledger=waited).total.saving == 0
