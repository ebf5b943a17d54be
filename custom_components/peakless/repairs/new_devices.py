"""Offers a device that appears after the set-up, once. An integration with a single entry gets no discovery flow."""

import logging
from collections.abc import Iterable
from hashlib import sha256
from typing import Any

from homeassistant.components.repairs import FlowType, RepairsFlow, RepairsFlowResult
from homeassistant.config_entries import SOURCE_USER, ConfigEntry
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.debounce import Debouncer
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..common.issues import Issue, async_set_issue
from ..common.lifecycle import Lifecycle
from ..compat.energy import DASHBOARD_CHANGED, async_signal_dashboard_changes
from ..const import CONF_OFFERED, DOMAIN
from ..flows.adding import CONF_FOUND
from ..flows.offers import DeviceOffer, async_offers
from ..forms.texts import Texts, as_plain_text
from ..profiles import profiled_integrations

_LOGGER = logging.getLogger(__name__)

SETTLING_SECONDS = 30
"""An integration registers its entities one by one. They are looked at together, after this long."""


class NewDeviceWatcher:
    """Looks at the start, and then only when the Energy dashboard or an integration with a profile changes."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        self._hass, self._entry = hass, entry
        self._integrations = profiled_integrations()
        self._open: dict[str, DeviceOffer] = {}
        """Those with a repair, by its subject."""
        self._soon = Debouncer(hass, _LOGGER, cooldown=SETTLING_SECONDS, immediate=False, function=self._async_look)

    @callback
    def async_start(self, lifecycle: Lifecycle) -> None:
        """Watch until the home stops."""
        hass, on_halt = self._hass, lifecycle.async_on_halt
        on_halt(self._soon.async_shutdown)
        on_halt(hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, self._async_look_soon, self._may_matter))
        on_halt(hass.bus.async_listen(ir.EVENT_REPAIRS_ISSUE_REGISTRY_UPDATED, self._async_decline_ignored))
        on_halt(async_dispatcher_connect(hass, DASHBOARD_CHANGED, self._async_look_soon))
        lifecycle.async_spawn(self._async_look(), "finding devices")

    @callback
    def _may_matter(self, change: er.EventEntityRegistryUpdatedData) -> bool:
        if change["action"] == "remove":
            return bool(self._open)
        entity = er.async_get(self._hass).async_get(change["entity_id"])
        return entity is not None and entity.platform in self._integrations

    @callback
    def _async_look_soon(self, event: object = None) -> None:
        self._soon.async_schedule_call()

    async def _async_look(self) -> None:
        hass, entry = self._hass, self._entry
        await async_signal_dashboard_changes(hass)
        texts = await Texts.async_load(hass)
        offers = (await async_offers(hass, entry)).values()
        # One that is in use needs no offer, nor does it once its owner has deleted it.
        _async_remember(hass, entry, [offer for offer in offers if offer.is_added or _was_offered(entry, offer)])
        new = {_subject_of(offer): offer for offer in offers if not _was_offered(entry, offer)}
        for subject in self._open.keys() - new.keys():
            async_set_issue(hass, Issue.DEVICE_FOUND, subject, active=False)
        self._open = new
        for subject, offer in new.items():
            name, kind = offer.found.name, offer.kind_name(texts)
            async_set_issue(hass, Issue.DEVICE_FOUND, subject, active=True, name=name, kind=kind)

    @callback
    def _async_decline_ignored(self, event: Event[ir.EventIssueRegistryUpdatedData]) -> None:
        """Take ignoring the repair for a no. Home Assistant forgets that when a reload withdraws the repair."""
        if event.data["domain"] != DOMAIN:
            return
        issue = ir.async_get(self._hass).async_get_issue(DOMAIN, event.data["issue_id"])
        if issue and issue.dismissed_version and issue.data and (offer := self._open.get(str(issue.data["subject"]))):
            _async_remember(self._hass, self._entry, [offer])


class NewDeviceFlow(RepairsFlow):
    """Leads to the device's questions, or takes a no."""

    def __init__(self, entry: ConfigEntry, subject: str) -> None:
        self._entry, self._subject = entry, subject

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Say what was found."""
        if (offer := await self._async_offer()) is None:
            return self.async_create_entry(data={})
        device = as_plain_text(offer.label(await Texts.async_load(self.hass)))
        return self.async_show_menu(
            step_id="init", menu_options=["add", "decline"], description_placeholders={"device": device}
        )

    async def async_step_add(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Open the form that adds it. Ending with an abort keeps the repair until it has been added."""
        if (offer := await self._async_offer()) is None:
            return self.async_create_entry(data={})
        step = await self.hass.config_entries.subentries.async_init(
            (self._entry.entry_id, offer.kind.key), context={"source": SOURCE_USER}, data={CONF_FOUND: offer.found.key}
        )
        if "step_id" not in step:
            return self.async_abort(reason="too_many", description_placeholders=step["description_placeholders"])
        return self.async_abort(reason="open_settings", next_flow=(FlowType.CONFIG_SUBENTRIES_FLOW, step["flow_id"]))

    async def async_step_decline(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Do not offer it again."""
        if offer := await self._async_offer():
            _async_remember(self.hass, self._entry, [offer])
        return self.async_create_entry(data={}, description="declined")

    async def _async_offer(self) -> DeviceOffer | None:
        """Return the device, unless it has gone or has been added since the repair was raised."""
        offers = (await async_offers(self.hass, self._entry)).values()
        return next((each for each in offers if _subject_of(each) == self._subject and not each.is_added), None)


def _subject_of(offer: DeviceOffer) -> str:
    """Hide a device's key, which may hold the name of a statistic. The diagnostics show each repair's id."""
    return sha256(offer.found.key.encode()).hexdigest()[:8]


def _was_offered(entry: ConfigEntry, offer: DeviceOffer) -> bool:
    return any(each in entry.data.get(CONF_OFFERED, ()) for each in offer.found.ids)


@callback
def _async_remember(hass: HomeAssistant, entry: ConfigEntry, offers: Iterable[DeviceOffer]) -> None:
    before = set(entry.data.get(CONF_OFFERED, ()))
    offered = before.union(*(offer.found.ids for offer in offers))
    if offered != before:
        hass.config_entries.async_update_entry(entry, data={**entry.data, CONF_OFFERED: sorted(offered)})
