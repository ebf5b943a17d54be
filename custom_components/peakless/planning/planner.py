"""Makes the plans that the control loop wants, in a thread and one at a time."""

import asyncio
import logging
from collections.abc import Callable, Mapping
from datetime import datetime
from functools import partial

from homeassistant.core import HomeAssistant, callback
from homeassistant.util.hass_dict import HassKey

from ..common.issues import Issue, async_set_issue, cause_of
from ..common.lifecycle import Lifecycle
from ..community import Community
from ..compat.solving import async_solve
from ..const import DOMAIN
from ..devices.base.driver import AnyDriver
from ..history.history import History
from ..solver_core.control import ControlLoop, NoPricesError, Outlook, replan
from ..solver_core.model.clock import SLOT
from ..sources.feed import PriceFeed

_LOGGER = logging.getLogger(__name__)

GIVE_UP_SECONDS = 300
WATCHED_SLOTS, TOO_MANY_FALLBACKS = 4, 3
"""The repair comes when so many of the last slots have ended on the fallback's plan, and goes when none has."""
SOLVING: HassKey[asyncio.Future[Outlook]] = HassKey(f"{DOMAIN}_solving")
"""The last solve. Its thread cannot be stopped, so it outlives a reload and the next one waits for it."""


class Planner:
    """Gathers what a plan needs, and reports when none can be made."""

    def __init__(
        self,
        hass: HomeAssistant,
        loop: ControlLoop,
        lifecycle: Lifecycle,
        prices: PriceFeed,
        history: History,
        drivers: Mapping[str, AnyDriver],
        community: Community | None,
    ) -> None:
        self.failure: Issue | None = None
        self.error: Exception | None = None
        """What the last solve has raised, for the diagnostics."""
        self.on_planned: Callable[[], None] = lambda: None
        self._hass, self._loop, self._lifecycle = hass, loop, lifecycle
        self._prices, self._history, self._drivers, self._community = prices, history, drivers, community
        self._fallbacks: set[datetime] = set()
        self._is_falling_back = False
        self._task: asyncio.Task[None] | None = None

    @callback
    def async_wake(self) -> None:
        """Make the plan that the loop wants. All that is wanted during a solve shares the next one."""
        if self._loop.is_running and (self._task is None or self._task.done()):
            self._task = self._lifecycle.async_spawn(self._async_run(), "plan", eager=False)

    async def async_settled(self) -> None:
        """Wait until the plan reflects all that was requested."""
        if self._task is not None:
            await asyncio.wait([self._task])

    async def _async_run(self) -> None:
        while self._loop.wants_plan and (self._prices.has_tried or self._prices.book.prices):
            revisions = self._loop.begin_plan()
            outlook, self.failure = await self._async_solve(list(revisions))
            self._loop.take_plan(revisions, outlook)
            self._async_report()
            self.on_planned()

    async def _async_solve(self, keys: list[str]) -> tuple[Outlook | None, Issue | None]:
        loop, hass = self._loop, self._hass
        self.error = None
        try:
            async with asyncio.timeout(GIVE_UP_SECONDS):
                if (earlier := hass.data.get(SOLVING)) and not earlier.done():
                    await asyncio.wait([earlier])
                await self._history.async_refresh()
                for key in keys:
                    await self._drivers[key].async_before_plan()
                peaks, used_kw = loop.connection.peaks, self._history.past.used_kw
                # A device that was enabled meanwhile has not looked up what a plan needs.
                devices = {key: each for key, each in loop.devices().items() if key in keys}
                inputs = loop.home, devices, self._prices.book, loop.context(), peaks, used_kw
                terms = self._community.terms_for_plan() if self._community else ()
                solving = async_solve(hass, partial(replan, *inputs, *terms))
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

    @callback
    def _async_report(self) -> None:
        hass, cause = self._hass, cause_of(self._hass, self._prices.error)
        is_estimated = self._loop.outlook is not None and self._loop.outlook.prices[0].estimated
        async_set_issue(hass, Issue.PRICES_ESTIMATED, active=is_estimated, cause=cause)
        async_set_issue(hass, Issue.NO_PRICES, active=self.failure is Issue.NO_PRICES, cause=cause)
        async_set_issue(hass, Issue.PLANNING_FAILED, active=self.failure is Issue.PLANNING_FAILED)
        self._note_method()
        seconds = f"{self._loop.home.time_limit:g}"
        async_set_issue(hass, Issue.FALLBACK_PLANNER, active=self._is_falling_back, seconds=seconds)

    def _note_method(self) -> None:
        """Count by the slot, so that neither one slow solve nor a burst of them on a busy machine is a repair."""
        if self._loop.outlook is None:
            self._fallbacks.clear()
        else:
            slot = self._loop.outlook.scenario.horizon.start
            self._fallbacks = {each for each in self._fallbacks if slot - WATCHED_SLOTS * SLOT < each < slot}
            if self._loop.outlook.plan.method is not self._loop.home.method:
                self._fallbacks.add(slot)
        if len(self._fallbacks) >= TOO_MANY_FALLBACKS:
            self._is_falling_back = True
        elif not self._fallbacks:
            self._is_falling_back = False
