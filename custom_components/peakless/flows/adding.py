"""Adding a device to a home that is set up: those that were found come first, and then the kind's own form."""

from functools import cache
from typing import Any, override

import probatio
from homeassistant.config_entries import SOURCE_USER, SubentryFlowResult
from homeassistant.core import callback
from homeassistant.helpers import selector

from ..devices.base.flow import DeviceFlow
from ..devices.registry import DEVICE_KINDS
from ..forms.texts import Texts
from .interview import DeviceInterview
from .offers import async_obstacles, async_offers, links_of

CONF_FOUND = "found"
BY_HAND = "by_hand"


class FoundFirstFlow(DeviceFlow):
    """Goes before a kind's own flow. One that is started with `found` as its data has that device chosen."""

    _is_by_hand = False
    _interview: DeviceInterview
    _added_as: str | None = None
    """The name of the found device that this flow has added."""

    @override
    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> SubentryFlowResult:
        # A kind's own form may be submitted to this step, also when it is reconfigured.
        if self._is_by_hand or self.source != SOURCE_USER:
            return await super().async_step_user(user_input)
        if most := self.limit_reached():
            return self.async_abort(reason="too_many", description_placeholders={"most": str(most)})
        return await self.async_step_choose(user_input)

    async def async_step_choose(self, user_input: dict[str, Any] | None = None) -> SubentryFlowResult:
        """Offer the found devices that are not in use. They are looked for anew, since one may have been mended."""
        home, texts = self._get_entry(), await Texts.async_load(self.hass)
        found = await async_offers(self.hass, home, [DEVICE_KINDS[self._subentry_type]])
        offers = {key: offer for key, offer in found.items() if not offer.is_added}
        chosen = (user_input or {}).get(CONF_FOUND)
        if chosen == BY_HAND or not (offers or chosen):
            self._is_by_hand = True
            return await self.async_step_user()

        errors, obstacles = {}, ""
        if chosen in offers:
            obstacles = await async_obstacles(self.hass, home, [offers[chosen]], texts)
            if not obstacles:
                self._interview = await DeviceInterview.async_begin(self.hass, home, offers[chosen], texts)
                return await self.async_step_found()
            errors = {"base": "obstacles"}
        elif chosen:
            errors, chosen = {"base": "device_gone"}, None

        labels = {key: offer.label(texts) for key, offer in offers.items()} | {BY_HAND: texts["common.found_by_hand"]}
        options = [selector.SelectOptionDict(value=key, label=label) for key, label in labels.items()]
        field = selector.SelectSelector({"options": options, "mode": selector.SelectSelectorMode.LIST})
        return self.async_show_form(
            step_id="choose",
            data_schema=probatio.Schema({probatio.Required(CONF_FOUND, default=chosen or next(iter(labels))): field}),
            errors=errors,
            description_placeholders={"obstacles": obstacles},
            last_step=False,
        )

    async def async_step_found(self, user_input: dict[str, Any] | None = None) -> SubentryFlowResult:
        """Ask what the chosen device's entities do not tell."""
        home, interview = self._get_entry(), self._interview
        # The form may have been open in two windows.
        if interview.offer.finder(self.hass, home).is_added(interview.offer.found):
            return self.async_abort(reason="already_added")
        if most := self.limit_reached():
            return self.async_abort(reason="too_many", description_placeholders={"most": str(most)})
        if user_input is not None and (device := await interview.async_answer(home, user_input)):
            data = {**device.data, **links_of(self.hass, home, device)}
            self._added_as = device.title
            return self.async_create_entry(title=device.title, data=data, description=self._what_next(data))
        schema = interview.schema(self)
        return self.async_show_form(
            step_id="found",
            data_schema=schema,
            errors={key if key in schema.schema else "base": error for key, error in interview.errors.items()},
            description_placeholders={"device": interview.offer.found.name, "about": interview.about},
            last_step=True,
        )

    @callback
    @override
    def async_remove(self) -> None:
        """Tie the home's other devices to the new one, as panels to their battery. Only now does it have an id."""
        if self._added_as is None:
            return
        home = self._get_entry()
        new_ids = [each.subentry_id for each in self.others if each.title == self._added_as]
        for other in self.others:
            links = {key: value for key, value in links_of(self.hass, home, other).items() if value in new_ids}
            self.hass.config_entries.async_update_subentry(home, other, data={**links, **other.data})


@cache
def flow_of(kind_key: str) -> type[DeviceFlow]:
    """Return the flow that adds and reconfigures a kind of device."""
    kind = DEVICE_KINDS[kind_key]
    if kind.finder is None:
        return kind.flow
    return type(kind.flow.__name__, (FoundFirstFlow, kind.flow), {})
