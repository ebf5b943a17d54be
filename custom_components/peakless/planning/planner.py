"""Runs the online loop in a thread, one solve at a time, and hands out the schedules."""

import asyncio
import logging
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING

from homeassistant.core import callback
from homeassistant.util.hass_dict import HassKey

from ..common.issues import Issue, async_set_issue, cause_of
from ..compat.solving import async_solve
from ..const import DOMAIN
from ..history.history import History
from ..solver_core.community.supply import Blocks
from ..solver_core.control import NoPricesError, Outlook, Trading, replan
from ..solver_core.control.scheduling.community_prices import CommunityPrices
from ..solver_core.market import Expectation
from ..solver_core.model.clock import DAY, SLOT, slot_start

if TYPE_CHECKING:
    from ..home import Home

_LOGGER = logging.getLogger(__name__)

GIVE_UP_SECONDS = 300
WATCHED_SLOTS, TOO_MANY_FALLBACKS = 4, 3
"""The repair comes when so many of the last slots have ended on the fallback's plan, and goes when none has."""
SOLVING: HassKey[asyncio.Future[Outlook]] = HassKey(f"{DOMAIN}_solving")
"""The last solve. Its thread cannot be stopped, so it outlives a reload and the next one waits for it."""


class Planner:
    """The latest plan, or why there is none."""

    def __init__(self, home: Home) -> None:
        self.outlook: Outlook | None = None
        self.last_outlook: Outlook | None = None
        """The last that could be made. Its prices still hold while there is no other."""
        self.failure: Issue | None = None
        self.error: Exception | None = None
        """What the last solve has raised, for the diagnostics."""
        self.community_prices = CommunityPrices()
        """Those of the last plan, with what was billed in the day before it."""
        self.history = History(home)
        self._home = home
        self._fallbacks: set[datetime] = set()
        self._is_falling_back = False
        self._is_wanted = False
        self._task: asyncio.Task[None] | None = None

    @callback
    def async_request(self) -> None:
        """Ask for a new plan. All requests made during a solve share the next one."""
        self._is_wanted = True
        if self._home.is_running and (self._task is None or self._task.done()):
            self._task = self._home.async_spawn(self._async_run(), "plan", eager=False)

    async def async_settled(self) -> None:
        """Wait until the plan reflects all that was requested."""
        if self._task is not None:
            await asyncio.wait([self._task])

    async def _async_run(self) -> None:
        home = self._home
        while self._is_wanted and (home.prices.has_tried or home.prices.book.prices):
            self._is_wanted = False
            revisions = {key: driver.revision for key, driver in home.drivers.items() if driver.is_enabled}
            self.outlook, self.failure = await self._async_solve(list(revisions))
            self.last_outlook = self.outlook or self.last_outlook
            for key, revision in revisions.items():
                # An appliance that has changed meanwhile has asked for the next plan.
                if home.drivers[key].revision == revision:
                    home.drivers[key].async_schedule(self.outlook.schedules[key] if self.outlook else None)
            self._async_report()
            home.async_planned()

    async def _async_solve(self, keys: list[str]) -> tuple[Outlook | None, Issue | None]:
        home, hass = self._home, self._home.hass
        self.error = None
        try:
            async with asyncio.timeout(GIVE_UP_SECONDS):
                if (earlier := hass.data.get(SOLVING)) and not earlier.done():
                    await asyncio.wait([earlier])
                await self.history.async_refresh()
                for key in keys:
                    await home.drivers[key].async_before_plan()
                appliances = {key: (home.drivers[key].device, home.drivers[key].state) for key in keys}
                peaks, used_kw = home.connection.state.peaks, self.history.past.used_kw
                inputs = home.household, appliances, home.prices.book, home.context(), peaks, used_kw
                solving = async_solve(hass, partial(replan, *inputs, *self._community_terms()))
                hass.data[SOLVING] = solving
                return await asyncio.shield(solving), None
        except NoPricesError:
            return None, Issue.NO_PRICES
        except Exception as error:
            self.error = error
            # Whatever went wrong, the devices have to be released.
            if self.failure is not Issue.PLANNING_FAILED:
                _LOGGER.exception("No plan could be made, so the devices are released")
            return None, Issue.PLANNING_FAILED

    def _community_terms(self) -> tuple[tuple[Trading, Expectation] | None, Blocks | None, CommunityPrices | None]:
        """Return the market, the thresholds and the prices of the home's community."""
        if (community := self._home.community) is None:
            return None, None, None
        # The hub sends nothing from before today or before its last change, but the card draws the last hour.
        present = slot_start(self._home.clock.now())
        past = {slot: price for slot, price in self.community_prices.billed.items() if present - DAY <= slot < present}
        prices = community.organiser.prices()
        self.community_prices = replace(prices, billed={**prices.billed, **past})
        return community.market(), community.organiser.blocks(), self.community_prices

    @callback
    def _async_report(self) -> None:
        hass, cause = self._home.hass, cause_of(self._home.hass, self._home.prices.error)
        is_estimated = self.outlook is not None and self.outlook.prices[0].estimated
        async_set_issue(hass, Issue.PRICES_ESTIMATED, active=is_estimated, cause=cause)
        async_set_issue(hass, Issue.NO_PRICES, active=self.failure is Issue.NO_PRICES, cause=cause)
        async_set_issue(hass, Issue.PLANNING_FAILED, active=self.failure is Issue.PLANNING_FAILED)
        self._note_method()
        seconds = f"{self._home.household.time_limit:g}"
        async_set_issue(hass, Issue.FALLBACK_PLANNER, active=self._is_falling_back, seconds=seconds)

    def _note_method(self) -> None:
        """Count by the slot, so that neither one slow solve nor a burst of them on a busy machine is a repair."""
        if self.outlook is None:
            self._fallbacks.clear()
        else:
            slot = self.outlook.scenario.horizon.start
            self._fallbacks = {each for each in self._fallbacks if slot - WATCHED_SLOTS * SLOT < each < slot}
            if self.outlook.plan.method is not self._home.household.method:
                self._fallbacks.add(slot)
        self._is_falling_back = len(self._fallbacks) >= (1 if self._is_falling_back else TOO_MANY_FALLBACKS)
