from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core.market import LimitPrices, MemberShare, Metered, Stance, fallback_price, settle, trade
from solver_core.market.amounts import CENT, in_cents, kwh

USUAL, PRICE = LimitPrices.of(0.30, 0.05), Decimal("0.10")

prices = st.decimals("-0.1", "0.4", places=6) | st.sampled_from([Decimal("0.05"), Decimal("0.12")])
limits = st.none() | st.builds(LimitPrices, prices, prices)
meters = st.lists(st.builds(Metered, st.integers(-7500, 7500), limits, st.integers(0, 7500)), max_size=8)


def test_what_was_metered_is_settled_not_what_was_offered():
    shares = settle(PRICE, {"A": Metered(-500, USUAL, awarded_wh=2000), "B": Metered(2000, USUAL)})
    assert shares["A"] == MemberShare(0, 500, Decimal("-0.05"), Decimal("0.025"))
    assert shares["B"] == MemberShare(500, 0, Decimal("0.05"), Decimal("0.1"))


def test_buyers_share_in_proportion_to_their_use():
    shares = settle(PRICE, {"A": Metered(-1000, USUAL), "B": Metered(200, USUAL), "C": Metered(1800, USUAL)})
    assert [shares[name].bought_wh for name in "ABC"] == [0, 100, 900]


def test_fees_that_stay_narrow_the_price_and_the_gain():
    terms = LimitPrices.of(0.30 - 0.18, 0.05)
    for nets_wh in ({"A": -1000, "B": 1000}, {"A": -3000, "B": 1000, "C": -3000}):
        outcome = trade({name: Stance.of_balance(terms, wh) for name, wh in nets_wh.items()})
        metered = {name: Metered(wh, terms, outcome.awarded_wh.get(name, 0)) for name, wh in nets_wh.items()}
        for price in (outcome.summary.price, fallback_price(metered.values())):
            assert Decimal("0.05") <= price <= Decimal("0.12")
            assert sum(share.gain for share in settle(price, metered).values()) == Decimal("0.07")


def test_an_award_comes_first_and_the_other_sellers_get_what_is_left():
    members = {"won": Metered(-800, USUAL, 600), "lost": Metered(-600, USUAL), "buyer": Metered(1000, USUAL)}
    assert [share.sold_wh for share in settle(PRICE, members).values()] == [700, 300, 0]


def test_a_member_is_left_out_when_the_price_crosses_its_limit():
    members = {
        "old feed-in": Metered(-900, LimitPrices.of(0.3, 0.24)),
        "seller": Metered(-400, USUAL),
        "night tariff": Metered(900, LimitPrices.of(0.09, 0)),
        "unknown": Metered(900, None),
        "buyer": Metered(900, USUAL),
    }
    assert {name for name, share in settle(PRICE, members).items() if share != MemberShare()} == {"seller", "buyer"}


@settings(max_examples=300)
@given(prices, meters)
def test_energy_balances_payments_sum_to_zero_and_nobody_does_worse_than_with_the_grid(price, members):
    shares = settle(price, dict(enumerate(members)))
    whole = sum(shares.values(), MemberShare())
    assert (whole.bought_wh, whole.amount) == (whole.sold_wh, 0)

    wanted = sum(max(each.net_wh, 0) for each in members if each.limits and price <= each.limits.buy)
    spare = sum(max(-each.net_wh, 0) for each in members if each.limits and price >= each.limits.sell)
    assert whole.bought_wh == min(wanted, spare)
    for member, share in zip(members, shares.values(), strict=True):
        used, fed = max(member.net_wh, 0), max(-member.net_wh, 0)
        assert (0 <= share.bought_wh <= used, 0 <= share.sold_wh <= fed) == (True, True)
        if member.limits is None:
            assert share == MemberShare()
            continue
        fees = Decimal("0.18")
        retail, feed_in = member.limits.buy + fees, member.limits.sell
        alone = retail * kwh(used) - feed_in * kwh(fed)
        to_supplier = retail * kwh(used - share.bought_wh) - feed_in * kwh(fed - share.sold_wh)
        assert alone - (to_supplier + fees * kwh(share.bought_wh) + share.amount) == share.gain >= 0


@given(meters)
def test_without_an_auction_no_price_shares_more_than_the_fallback(members):
    def shared_wh(price):
        return sum(share.bought_wh for share in settle(price, dict(enumerate(members))).values())

    tried = [price for each in members if each.limits for price in (each.limits.buy, each.limits.sell)]
    assert shared_wh(fallback_price(members)) == max(map(shared_wh, tried), default=0)


@given(st.lists(st.decimals(-50, 50, places=9), max_size=9))
def test_rounding_to_cents_keeps_the_sum_at_zero(amounts):
    amounts = dict(enumerate([*amounts, -sum(amounts, Decimal(0))]))
    rounded = in_cents(amounts)
    assert sum(rounded.values()) == 0
    assert all(abs(rounded[key] - amount) < CENT and rounded[key] % CENT == 0 for key, amount in amounts.items())


def test_limits_are_rounded_in_the_members_favour_but_not_for_a_float_s_noise():
    assert LimitPrices.of(0.1234567, 0.0500001) == LimitPrices(Decimal("0.123456"), Decimal("0.050001"))
    assert LimitPrices.of(0.3 - 0.1, 0.1 + 0.2) == LimitPrices(Decimal("0.2"), Decimal("0.3"))
