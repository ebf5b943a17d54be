"""The ledger against two simulated homes, of which one is left alone."""

from dataclasses import replace

import pytest
from pytest import approx  # noqa: PT013

from .homes import Simulated, Story, battery_of, compared, ledger_of


@pytest.mark.parametrize("has_battery_meter", [True, False])
def test_a_week_without_commands_saves_nothing_whatever_the_battery_is_like(has_battery_meter):
    story = Story.of(seed=1, days=7)
    story = replace(story, prices=[0.3] * len(story.prices))
    twin = battery_of(efficiency=0.85, capacity_kwh=8, lowest=12, rated_kw=3)
    home = Simulated(story, twin, is_left_alone=True, level_digits=0, has_battery_meter=has_battery_meter)
    ledger, days = ledger_of(0, home), []
    for day in range(1, 8):
        before, ledger = ledger, ledger_of(24 * day, home, since=24 * (day - 1) + 1 / 24, ledger=ledger)
        days.append(ledger.before_today - before.before_today)
    assert [day.saving for day in days] == approx([0] * 7, abs=1e-9)
    assert min(abs(day.cost) for day in days) > 0.01
    assert sum(day.cost for day in days) == approx(ledger.total.cost) == approx(home.billed)
    assert len(ledger.shadow.recent) == 1


@pytest.mark.parametrize("seed", range(4))
def test_the_saving_is_the_difference_of_two_homes(seed):
    total, bill, saving = compared(Story.of(seed, days=3), days=3)
    assert (total.cost, total.saving) == (approx(bill), approx(saving, abs=0.06))


@pytest.mark.parametrize("twin", [{"efficiency": 0.88}, {"lowest": 0}, {"capacity_kwh": 11.5}], ids=str)
def test_wrong_settings_of_a_battery_that_is_steered_do_not_pile_up_as_savings(twin):
    total, _, saving = compared(Story.of(seed=1, days=7), days=7, twin=twin, level_digits=0)
    assert total.saving == approx(saving, abs=0.15)
