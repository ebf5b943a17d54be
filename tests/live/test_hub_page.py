"""The hub's page for members, in a browser."""

from solver_core.market import LimitPrices
from solver_core.model.clock import SLOT
from tests.hub.rig import NOON, Rig
from tests.hub.supply import TARIFF, set_terms
from tests.hub.test_ledger import operator_file

CUT_OFF = "[document.documentElement, ...document.querySelectorAll('.wide')].map(e => e.scrollWidth - e.clientWidth)"


async def test_no_figure_is_cut_off_on_a_phone_even_in_a_currency_with_large_amounts(browser, tmp_path):
    async with Rig(tmp_path) as rig:
        set_terms(rig.database, rig.now, tariff=TARIFF, is_billed=True)
        for name in ("Anna", "Ben"):
            await rig.member(name, limits=LimitPrices.of(60, 20))
        rows = [(NOON + n * SLOT, *each) for n in range(40) for each in (("Anna", 0, 7), ("Ben", 7.5, 0))]
        rig.organise("import", operator_file(rig, *rows))
        page = await browser.new_page()
        await page.goto(f"{rig.url}/?key={rig.joined['Ben'].page_key}")
        for width in (320, 390, 480, 610):
            await page.set_viewport_size({"width": width, "height": 800})
            assert await page.evaluate(CUT_OFF) == [0, 0, 0], width
