from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from peakless.files import HomeHistory, on_calendar
from solver_core.model.clock import DAY, SLOT

from .samples import BERLIN, sun


def slots(first, days, zone=BERLIN):
    start = datetime(first.year, first.month, first.day, tzinfo=zone).astimezone(UTC)
    return [start + n * SLOT for n in range(days * 96)]


def traceable(own):
    """A home whose load is its own time, so that a test can see where each came from."""
    return HomeHistory({slot: slot.timestamp() for slot in own}, {}, {}, ("Read.",))


def origins(home, zone=BERLIN):
    return {slot: datetime.fromtimestamp(value, zone) for slot, value in home.load_kw.items()}


def test_between_two_years_clock_changes_load_keeps_the_clock_and_pv_the_sun():
    own, wanted = slots(date(2024, 3, 27), 8), slots(date(2026, 3, 28), 6)
    pv = {slot: sun(slot.hour + slot.minute / 60, noon=11) * slot.day for slot in own}
    paired = on_calendar(HomeHistory(traceable(own).load_kw, pv, pv, ()), wanted, BERLIN)
    assert paired.pv_kw == paired.pv_forecast_kw == {slot: pv[slot.replace(year=2024)] for slot in wanted}
    shown = {f"{slot.astimezone(BERLIN):%d %H:%M}": f"{origin:%d %H:%M}" for slot, origin in origins(paired).items()}
    assert len(shown) == len(wanted)
    moved = {now: then for now, then in shown.items() if now != then}
    assert moved == {f"31 02:{minute:02}": f"31 01:{minute:02}" for minute in (0, 15, 30, 45)}


@pytest.mark.parametrize(("own", "wanted", "days"), [(2025, 2028, [28, 28, 1]), (2024, 2026, [28, 1, 2])])
def test_leap_days(own, wanted, days):
    paired = on_calendar(traceable(slots(date(own, 2, 27), 6)), slots(date(wanted, 2, 28), 3), BERLIN)
    assert [origin.day for origin in origins(paired).values()][::96] == days


def test_of_several_years_the_latest_whole_day_serves_and_gaps_stay():
    own = slots(date(2023, 6, 1), 2) + slots(date(2024, 6, 1), 2)[:-40]
    paired = on_calendar(traceable(own), slots(date(2026, 6, 1), 3), BERLIN)
    assert [origin.year for origin in origins(paired).values()] == [2024] * 96 + [2023] * 96
    assert paired.notes[0] == "Read."
    assert "no load for 96 of the 288 quarter hours" in paired.notes[-1]


@pytest.mark.parametrize("home_zone", [None, ZoneInfo("America/Los_Angeles")])
def test_a_far_away_home_keeps_its_noon(home_zone):
    own = slots(date(2017, 1, 10), 4)
    pv = {slot: sun(slot.hour + slot.minute / 60, noon=20) for slot in own}
    paired = on_calendar(HomeHistory(pv, pv, {}, ()), slots(date(2026, 1, 11), 1), BERLIN, home_zone=home_zone)
    for series in (paired.pv_kw, paired.load_kw):
        assert max(series, key=series.get) == datetime(2026, 1, 11, 12, tzinfo=BERLIN)
    assert ("9 hours after noon" in " ".join(paired.notes)) == (home_zone is None)


@settings(max_examples=25)
@given(
    st.sampled_from([(12, 29), (2, 26), (3, 26), (10, 24), (3, 8), (4, 2)]),
    st.integers(2015, 2030),
    st.integers(2015, 2030),
    st.sampled_from([BERLIN, *map(ZoneInfo, ["UTC", "America/New_York", "Australia/Sydney", "Asia/Kolkata"])]),
)
def test_a_home_without_gaps_fills_every_slot_from_its_day(day, own, year, zone):
    wanted = slots(date(year, *day), 7, zone)
    paired = origins(on_calendar(traceable(slots(date(own, *day) - 2 * DAY, 11, zone)), wanted, zone), zone)
    assert list(paired) == wanted
    differing = [slot for slot in wanted if f"{slot.astimezone(zone):%m%d%H%M}" != f"{paired[slot]:%m%d%H%M}"]
    assert len([slot for slot in differing if f"{slot.astimezone(zone):%m%d}" != "0229"]) in (0, 4)
    if own == year:
        assert all(origin.timestamp() == slot.timestamp() for slot, origin in paired.items())
