from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver_core.market import Book, MarketOrder, clear

orders = st.lists(st.builds(MarketOrder, st.integers(0, 8), st.integers(0, 20)), max_size=6)


def cleared(demand, *offers, **prices):
    offers = [{"name": name, "price": price, "kwh": kwh} for name, (price, kwh) in zip("abcd", offers, strict=False)]
    book = {"import_price": 0.30, "export_price": 0.08, "demand_kwh": demand, "offers": offers} | prices
    result = Book.from_dict(book).cleared()
    return result["price"], list(result["sold_kwh"].values()), result["from_grid_kwh"]


@pytest.mark.parametrize(
    ("demand", "offers", "expected"),
    [
        pytest.param(3, [(0.12, 5)], (0.12, [3], 0), id="the last seller is rationed"),
        pytest.param(3, [(0.2, 5), (0.1, 2), (0.25, 1)], (0.2, [1, 2, 0], 0), id="all get the last one's price"),
        pytest.param(5, [(0.1, 1), (0.2, 2), (0.2, 6)], (0.2, [1, 1, 3], 0), id="equal prices share pro rata"),
        pytest.param(9, [(0.1, 2), (0.2, 3)], (0.30, [2, 3], 4), id="a shortage has the grid's price"),
        pytest.param(0.8, [(0.1, 0.1), (0.2, 0.7), (0.25, 1)], (0.2, [0.1, 0.7, 0], 0), id="an exact fit"),
        pytest.param(2, [], (0.30, [], 2), id="no offers"),
        pytest.param(0, [(0.1, 2)], (0.08, [0], 0), id="no demand"),
        pytest.param(2, [(0.1, 0), (0.31, 5)], (0.30, [0, 0], 2), id="dearer than the grid"),
        pytest.param(2, [(0.05, 5), (0.01, 1)], (0.08, [1, 1], 0), id="cheaper than the feed-in"),
    ],
)
def test_a_book(demand, offers, expected):
    assert cleared(demand, *offers) == expected


def test_prices_may_be_negative_and_nobody_trades_where_the_grid_pays_more_than_it_charges():
    assert cleared(1, (-0.02, 2), export_price=-0.05) == (-0.02, [1], 0)
    assert cleared(1, (0.02, 2), import_price=0.05) == (0.05, [0], 1)


@given(orders, orders)
def test_it_trades_the_most_that_any_one_price_allows_at_the_lowest_price_that_nobody_would_outbid(offers, bids):
    result = clear(dict(enumerate(offers)), bids, 0)

    def supply(price):
        return sum(each.energy for each in offers if each.price <= price)

    def demand(price):
        return sum(each.energy for each in bids if each.price >= price)

    assert sum(result.sold.values()) == max(min(supply(price), demand(price)) for price in range(10))
    assert result.price == min(price for price in range(10) if supply(price) >= demand(price + 1))
    shares = {(each.price, Fraction(result.sold[key], each.energy)) for key, each in enumerate(offers) if each.energy}
    assert all(share == (price < result.price) for price, share in shares if price != result.price)
    assert len([share for price, share in shares if price == result.price]) <= 1
