"""Gives the trader the home's plan and meter, and the planner what the trader has learnt."""

import logging
from dataclasses import replace
from datetime import datetime
from hashlib import sha256
from typing import Any

from homeassistant.config_entries import SOURCE_REAUTH, ConfigEntry, ConfigSubentry
from homeassistant.const import CONF_CURRENCY, CONF_TOKEN, CONF_URL
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.event import async_track_device_registry_updated_event
from homeassistant.util import dt as dt_util
from yarl import URL

from .. import const
from ..common.lifecycle import Lifecycle
from ..common.signals import async_show
from ..solver_core.community.messages import Opening, Survey
from ..solver_core.community.supply import Blocks, Supply
from ..solver_core.control import ControlLoop, Trading
from ..solver_core.control.scheduling.community_prices import CommunityPrices
from ..solver_core.market import Expectation, LimitPrices, Stance
from ..solver_core.market.messages import Account, Call, Problem, Result, Round, Welcome
from ..solver_core.market.trader import Membership, Trader
from ..solver_core.model import MINUTE, Span
from ..solver_core.model.clock import DAY, SLOT, slot_start
from ..sources.feed import PriceFeed
from ..storage.codec import encode
from ..storage.files import COMMUNITY, StoredFile
from .link import HubLink, LinkState
from .notices import MarketNotices, MarketState
from .organiser import Organiser
from .stored import Standing, read_community

_LOGGER = logging.getLogger(__name__)

PATIENCE = 2 * MINUTE
"""The plan keeps counting on the neighbours through an interruption that is shorter."""
SAVE_SECONDS = 30


class Community:
    """The runtime data of the community's subentry."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        subentry: ConfigSubentry,
        loop: ControlLoop,
        lifecycle: Lifecycle,
        prices: PriceFeed,
    ) -> None:
        self._hass, self._entry, self.loop, self._lifecycle = hass, entry, loop, lifecycle
        self.key, data = subentry.subentry_id, subentry.data
        self.currency: str = entry.data[CONF_CURRENCY]
        self.planned_prices = CommunityPrices()
        """Those of the last plan, with what was billed in the day before it."""
        self.trader = Trader(Membership(), self._stance_in)
        self.organiser = Organiser(hass, entry, data, loop, lifecycle, prices, lambda: self.is_member)
        self.link = HubLink(
            self._hass, data[CONF_URL], data[CONF_TOKEN], self.currency, self._async_receive, self._async_link_changed
        )
        self.notices = MarketNotices(self._hass, subentry.title)
        self.problem: str | None = None
        self._data = data
        self._token_hash = sha256(data[CONF_TOKEN].encode()).hexdigest()
        self._standing = Standing(admitted=self._token_hash, accounted_at=dt_util.utcnow())
        self._store = StoredFile(self._hass, self._entry.entry_id, COMMUNITY)
        self._heard_at, self._is_counted_on = dt_util.utcnow(), True
        self._device = dr.async_get(self._hass).async_get_or_create(
            config_entry_id=self._entry.entry_id,
            config_subentry_id=self.key,
            identifiers={(const.DOMAIN, self.key)},
            entry_type=dr.DeviceEntryType.SERVICE,
            manufacturer="Peakless",
            model="Energy community",
            name=subentry.title,
            configuration_url=URL(f"{data[CONF_URL]}/").with_query(key=data[const.CONF_PAGE_KEY]),
        )

    async def async_load(self) -> None:
        """Bring back what was learnt, and the readings that wait."""
        async with self._store.async_reading() as found:
            restored = await self._hass.async_add_executor_job(read_community, found, self._standing)
            self.trader.state, self.organiser.published, self._standing = restored
        if found.faults:
            await self.async_save()

    @callback
    def async_start(self) -> None:
        """Connect, unless the owner has disabled the community's device."""
        self._heard_at = dt_util.utcnow()
        self._lifecycle.async_on_halt(
            async_track_device_registry_updated_event(self._hass, self._device.id, self._async_toggled)
        )
        self._lifecycle.async_on_halt(lambda: self._store.async_delay_save(self._snapshot, 1))
        if not self._device.disabled:
            self._lifecycle.async_spawn(self.link.async_run(), "hub", eager=False)

    async def async_save(self) -> None:
        """Store the membership now."""
        await self._store.async_save(await self._hass.async_add_executor_job(self._snapshot))

    @property
    def is_member(self) -> bool:
        """Whether what the hub has sent holds for the home. It does while the hub is merely away."""
        if self._device.disabled or self._standing.admitted != self._token_hash:
            return False
        welcome = self.trader.state.welcome
        return welcome is None or welcome.currency == self.currency

    @property
    def has_current_bill(self) -> bool:
        """Whether the last bill can still be shown. A removal cancels part of it, and a new month starts from zero."""
        sent = self._standing.accounted_at
        if sent is None or not self.is_member:
            return False
        return f"{dt_util.as_local(sent):%Y-%m}" == f"{dt_util.now():%Y-%m}"

    def market(self) -> tuple[Trading, Expectation] | None:
        """Return what a plan may count on; None while the home goes by the grid's prices."""
        is_on = self._is_counted_on and self.is_member
        return (self._trading(), self.trader.state.expectation) if is_on else None

    def terms_for_plan(self) -> tuple[tuple[Trading, Expectation] | None, Blocks, CommunityPrices]:
        """Return the market, the thresholds and the prices for a plan that is being made, and remember the prices."""
        # The hub sends nothing from before today or before its last change, but the card draws the last hour.
        present = slot_start(self.loop.clock.now())
        past = {slot: price for slot, price in self.planned_prices.billed.items() if present - DAY <= slot < present}
        prices = self.organiser.prices()
        self.planned_prices = replace(prices, billed={**prices.billed, **past})
        return self.market(), self.organiser.blocks(), self.planned_prices

    def market_state(self) -> MarketState:
        """Return whether there is a local price now and, if not, why."""
        state, now = self.trader.state, dt_util.utcnow()
        return self.notices.market_state(state.welcome, state.expectation.result_at(now), now)

    def limits_at(self, moment: datetime) -> LimitPrices | None:
        """Return the home's limit prices in the slot that holds a moment."""
        start, outlook = slot_start(moment), self.loop.last_outlook
        return self._trading().limits_in(outlook.billed, Span(start, start + SLOT)) if outlook else None

    @callback
    def async_count(self) -> None:
        """Take in the meter, and send the reading of an interval that has ended."""
        if self._device.disabled:
            return
        now = dt_util.utcnow()
        if self.trader.count(now, self.loop.connection.common.grid_kw, self.limits_at(now)):
            self._store.async_delay_save(self._snapshot, 1)
            self._lifecycle.async_spawn(self.link.async_send(self.trader.readings()), "readings")
            async_show(self._hass, self.key)
        self._async_review(now)

    @callback
    def async_answer(self) -> None:
        """Answer what the organiser has asked, if there is a plan to answer from."""
        if welcome := self.trader.state.welcome:
            for question in self.organiser.async_take_questions():
                self._lifecycle.async_spawn(self._async_send_answer(question, welcome.most_wh), "answer")

    async def _async_send_answer(self, question: Opening | Survey, most_wh: int) -> None:
        await self.link.async_send(await self.organiser.async_answer(question, most_wh))

    def _trading(self) -> Trading:
        welcome = self.trader.state.welcome
        return Trading(
            home=self.loop.home,
            zone=dt_util.get_default_time_zone(),
            kept_per_kwh=self._data[const.CONF_KEPT],
            keeps_network_charges=self._data[const.CONF_KEEPS_NETWORK],
            selling_fee_per_kwh=self._data[const.CONF_SELLING_FEE],
            supplied=self.planned_prices.hub_prices,
            member_since=welcome.since if welcome else None,
            member_until=welcome.until if welcome else None,
        )

    def _stance_in(self, span: Span) -> Stance | None:
        if (outlook := self.loop.last_outlook) is None:
            return None
        return self._trading().stance(outlook.billed, outlook.plan, span, curtails=outlook.curtails)

    @callback
    def _async_receive(self, message: object) -> object | None:
        if isinstance(message, Welcome):
            self._async_admitted(message)
        results, welcome = self.trader.state.expectation.results, self.trader.state.welcome
        reply = self.trader.receive(message)
        if isinstance(message, Call | Round):
            return reply
        if isinstance(message, Account):
            self._standing = replace(self._standing, accounted_at=dt_util.utcnow())
        self.notices.async_receive(message)
        self.organiser.async_receive(message)
        self.async_answer()
        if isinstance(message, Problem) and message.cause != self.problem:
            _LOGGER.warning("The community's hub has refused something: %s", message.cause)
            self.problem = message.cause
        if isinstance(message, Result) and message not in results:
            self.loop.want_plan()
        self._store.async_delay_save(self._snapshot, SAVE_SECONDS)
        async_show(self._hass, self.key)
        if isinstance(message, Welcome) and welcome is not None:
            self._async_follow_name(welcome.community, message.community)
        return reply

    @callback
    def _async_follow_name(self, old: str | None, new: str | None) -> None:
        """Take the community's new name, unless the owner has given it one of their own."""
        entry = self._entry
        subentry = entry.subentries.get(self.key)
        if subentry is not None and subentry.title == old and new:
            self._hass.config_entries.async_update_subentry(entry, subentry, title=new)

    @callback
    def _async_admitted(self, welcome: Welcome) -> None:
        """Forget the terms of an earlier membership. The hub sends the present ones next."""
        before = self.trader.state.welcome
        if self.is_member and before is not None and before.membership == welcome.membership:
            return
        self._standing = Standing(admitted=self._token_hash)
        self.organiser.published = Supply()
        self.organiser.async_changed()

    @callback
    def _async_turned_away(self) -> None:
        """Become an ordinary home, and stay one through a restart at which the hub does not answer."""
        self._standing = Standing(admitted=None)
        self._lifecycle.async_spawn(self.async_save(), "membership")
        self.notices.async_forget()
        self.organiser.async_changed()

    @callback
    def _async_link_changed(self) -> None:
        hass, entry = self._hass, self._entry
        if self.link.state in (LinkState.REFUSED, LinkState.OTHER_CURRENCY):
            self._async_turned_away()
        if self.link.state is LinkState.REFUSED:
            entry.async_start_reauth(hass)
        elif self.link.state is LinkState.CONNECTED:
            self.problem = None
            for flow in entry.async_get_active_flows(hass, {SOURCE_REAUTH}):
                hass.config_entries.flow.async_abort(flow["flow_id"])
        self._async_review(dt_util.utcnow())
        async_show(self._hass, self.key)

    @callback
    def _async_review(self, now: datetime) -> None:
        """Plan anew when the market comes or goes."""
        if self.link.state is LinkState.CONNECTED:
            self._heard_at = now
        is_counted_on = abs(now - self._heard_at) < PATIENCE
        if is_counted_on != self._is_counted_on:
            self._is_counted_on = is_counted_on
            self.organiser.async_changed()

    @callback
    def _async_toggled(self, event: Event[dr.EventDeviceRegistryUpdatedData]) -> None:
        if event.data["action"] == "update" and "disabled_by" in event.data["changes"]:
            self._hass.config_entries.async_schedule_reload(self._entry.entry_id)

    def _snapshot(self) -> dict[str, Any]:
        """Return what is stored. No part is ever changed, so any thread may call this."""
        supply, standing = encode(self.organiser.published), encode(self._standing)
        return {**encode(self.trader.state), "supply": supply, "standing": standing}
