"""The home's dealings with its organiser: the tariff, the day-ahead round, and the survey of its habits."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.util import dt as dt_util

from .. import const
from ..common.lifecycle import Lifecycle
from ..common.settings import community_charges_of
from ..solver_core.community.messages import Needs, Opening, Shared, Survey
from ..solver_core.community.supply import Blocks, Supply
from ..solver_core.control import ControlLoop, evening_of, habits_of, needs_of
from ..solver_core.control.scheduling.community_prices import CommunityPrices
from ..sources.feed import PriceFeed


class Organiser:
    """What the organiser has published, and what it waits to hear."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        settings: Mapping[str, Any],
        loop: ControlLoop,
        lifecycle: Lifecycle,
        prices: PriceFeed,
        is_member: Callable[[], bool],
    ) -> None:
        self.published = Supply()
        """What the hub has last sent. It is stored."""
        self.follows_tariff: bool = settings.get(const.CONF_FOLLOWS_TARIFF, False)
        """Whether the plan goes by a tariff that only steers. It always goes by one that is billed."""
        self._hass, self._loop, self._lifecycle, self._prices = hass, loop, lifecycle, prices
        self._is_member = is_member
        self._has_own_contract = entry.data[const.CONF_SOURCE] != const.COMMUNITY
        self._charges = community_charges_of(settings)
        self._markup = self._charges.multiplier * (1 + self._charges.vat)
        self._worth_per_kwh: float | None = settings.get(const.CONF_WORTH)
        self._shares_habits: bool = settings.get(const.CONF_SHARES_HABITS, False)
        self._questions: dict[type, Opening | Survey] = {}

    @property
    def supply(self) -> Supply:
        """The terms that hold for the home. There are none while it is no member."""
        return self.published if self._is_member() else Supply()

    @property
    def worth_per_kwh(self) -> float | None:
        """None if it stays out of the rounds. A home that only observes could not keep to an allocation."""
        return None if self._loop.observe_only else self._worth_per_kwh

    def expected(self) -> Supply:
        """Return the terms that a plan counts on."""
        if self.worth_per_kwh is None:
            return self.supply
        return self.supply.taking_part(dt_util.utcnow())

    def prices(self) -> CommunityPrices:
        """Return the prices that take the place of the own contract's in a plan."""
        if not self._has_own_contract:
            # The tariff is this home's price source, so it is in the price book already.
            return CommunityPrices()
        supply = self.expected()
        billed = supply.billed_prices()
        steering = supply.steering_prices() if self.follows_tariff else {}
        return CommunityPrices(
            billed={slot: self.with_charges(price, slot) for slot, price in billed.items()},
            steering={slot: self.with_charges(price, slot) for slot, price in steering.items()},
            hub_prices=billed,
        )

    def with_charges(self, price: float, moment: datetime) -> float:
        """Add to one of the hub's prices what the owner says comes on top."""
        return self._charges.with_charges(price, moment, dt_util.get_default_time_zone())

    def blocks(self) -> Blocks:
        """Return the thresholds that a plan follows."""
        blocks = self.expected().blocks(follows_tariff=self.follows_tariff)
        priced = {slot: each._replace(surcharge=each.surcharge * self._markup) for slot, each in blocks.priced.items()}
        return replace(blocks, priced=priced)

    def premium_per_hour(self, moment: datetime) -> float:
        """Return what a billed allocation costs beyond its energy, spread over its day."""
        return self.supply.premium_per_hour(moment) * self._markup

    @callback
    def async_receive(self, message: object) -> None:
        """Take in a message of the hub."""
        if isinstance(message, Opening | Survey):
            self._questions[type(message)] = message
        before, self.published = self.published, self.published.received(message)
        if self.published != replace(before, month=self.published.month):
            self.async_changed()

    @callback
    def async_changed(self) -> None:
        """Have the prices and the plan follow the terms."""
        if self._loop.is_running:
            self._lifecycle.async_spawn(self._async_replan(), "tariff")

    @callback
    def async_take_questions(self) -> list[Opening | Survey]:
        """Return what is to be answered now. A home that has only just started waits for its first plan."""
        if self._loop.outlook is None and self._loop.can_plan:
            return []
        questions, self._questions = self._questions.values(), {}
        return list(questions)

    async def async_answer(self, question: Opening | Survey, most_wh: int) -> Needs | Shared:
        """Answer from the present plan. That is too much work for the event loop."""
        if isinstance(question, Opening):
            return await self._async_needs(question, most_wh)
        return await self._async_shared(question)

    async def _async_needs(self, opening: Opening, most_wh: int) -> Needs:
        if (worth := self.worth_per_kwh) is None or (outlook := self._loop.outlook) is None:
            return Needs(opening.start)
        self.published = replace(self.published, evening=evening_of(outlook, opening))
        needs = await self._hass.async_add_executor_job(needs_of, outlook, opening, worth, most_wh)
        return needs or Needs(opening.start)

    async def _async_shared(self, survey: Survey) -> Shared:
        outlook = self._loop.outlook
        if not self._shares_habits or outlook is None:
            return Shared(survey.number)
        devices = self._loop.devices().values()
        habits = await self._hass.async_add_executor_job(habits_of, devices, outlook, self._loop.context())
        return Shared(survey.number, habits)

    async def _async_replan(self) -> None:
        if not self._has_own_contract:
            await self._prices.async_refresh()
        self._loop.want_plan()
