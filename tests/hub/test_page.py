import re

import pytest

from peakless.hub import page
from solver_core.model import HOUR, MINUTE

from .rig import NOON, rows_of, until


@pytest.fixture
async def traded(rig):
    homes = [await rig.home(name, kw) for name, kw in (("<i>Anna", -4), ("Ben", 1.2), ("Cleo", 1.876))]
    await rig.exchange.hold_auction(NOON)
    await rig.exchange.hold_auction(NOON + HOUR)
    rig.now += HOUR + MINUTE
    for home in homes:
        await home.report(NOON)
    await until(lambda: not any(home.trader.state.outbox for home in homes))
    await rig.exchange.settle()


async def get(rig, path):
    async with rig.session.get(rig.url + path) as answer:
        return answer.status, await answer.text("utf-8-sig"), answer


async def test_a_member_sees_the_price_the_volume_and_only_its_own_statement(rig, traded):
    status, html, answer = await get(rig, f"/?key={rig.joined['Ben'].page_key}")
    words = " ".join(re.sub("<[^>]*>", " ", html).split())
    assert (status, answer.url.query_string) == (200, "")
    assert "Local price 0.120 EUR/kWh" in words
    assert "Your June 2026 provisional Bought 0.30 kWh Sold 0.00 kWh You pay 0.03 EUR" in words
    assert "Sun 14 0.77 0.120 0.30 0.00 0.04 0.00" in words
    assert (html.count("<rect"), "Anna" in html, "Cleo" in html) == (2, False, False)

    _, text, _ = await get(rig, "/statement.csv?month=2026-06&member=Cleo")
    assert {row["member"] for row in rows_of(text).values()} == {"Ben"}
    assert rows_of(text)["total"] == rig.statement("--member", "Ben")["total"]


async def test_names_stay_text(rig, traded):
    _, html, answer = await get(rig, f"/?key={rig.joined['<i>Anna'].page_key}")
    assert ("&lt;i&gt;Anna" in html, "Sunny &lt;Street&gt;" in html, "<i>" in html) == (True, True, False)
    assert "default-src 'none'" in answer.headers["Content-Security-Policy"]


async def test_it_needs_a_page_key_which_ends_with_the_membership(rig, traded):
    for path in ("/", "/?key=wrong", f"/?key={rig.joined['Ben'].token}", "/statement.csv"):
        status, text, _ = await get(rig, path)
        assert (status, "0.120" in text) == (403, False)
    assert (await get(rig, rig.organise("link", "Ben").split()[-1]))[0] == 200
    rig.organise("remove", "Ben")
    assert (await get(rig, "/"))[0] == 403


async def test_other_months_and_too_many_requests(rig, traded):
    await get(rig, f"/?key={rig.joined['Ben'].page_key}")
    assert "nothing for this month" in (await get(rig, "/?month=2026-05"))[1]
    assert (await get(rig, "/?month=2026-13"))[0] == 400
    assert 429 in [(await get(rig, "/statement.csv"))[0] for _ in range(2 * page.PAGES_AT_ONCE)]
