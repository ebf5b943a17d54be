"""The rule by which a tariff or an allocation is charged."""

from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core.community.charges import Charge, Rate
from solver_core.community.messages import Load, Needs, Opening
from solver_core.community.rounds import RoundTerms, clear, user_of

OPENING = Opening(datetime(2027, 1, 1, tzinfo=UTC), 60, 4, 0.02)
TERMS = RoundTerms.from_dict({"cost": {"a": 0.01, "b": [0.1, 0.2, 0.15] * 8}, "excess_surcharge": 0.05})
energies = st.tuples(*[st.integers(0, 3000)] * 4)


def test_an_interval_without_a_reading_is_neither_charged_nor_credited():
    rate = Rate(Decimal("0.2"), Decimal("0.3"), 1000, is_billed=True, is_allocated=True)
    assert (rate.charge(None), rate.charge(-500).billed) == (Charge(), Decimal("-0.2"))


@settings(max_examples=40)
@given(used=energies, claimed=energies, others=st.lists(energies, max_size=3))
def test_with_its_credits_and_surcharges_a_bill_is_lowest_for_a_true_declaration(used, claimed, others):
    def billed(declared):
        needs = [Needs(OPENING.start, 0, wh, wh) for wh in (declared, *others)]
        needs[1:] = [replace(each, loads=(Load(2000, 0, 4, 2000),)) for each in needs[1:]]
        users = {key: user_of(each, OPENING, "", 30_000) for key, each in enumerate(needs)}
        day = clear(TERMS, OPENING, users, UTC, is_billed=True).allocations[0]
        charges = (day.at(OPENING.start.replace(hour=hour)).charge(wh) for hour, wh in enumerate(used))
        return day.payment + sum(charges, Charge()).billed

    assert billed(used) <= billed(claimed) + Decimal("0.0002")
