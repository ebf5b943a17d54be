"""The steps of the set-up that follow the prices: ticking the devices that were found, and their questions.

Nothing is stored, and so nothing is switched, before the last form is submitted.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import Any

import probatio
from homeassistant.config_entries import ConfigEntry, ConfigFlow, ConfigFlowResult, ConfigSubentry
from homeassistant.data_entry_flow import section

from .. import const
from ..compat.draft_entry import draft_entry
from ..forms.fields import FLAG
from ..forms.form import LINKS
from ..forms.selectors import Fields, named
from ..forms.texts import Texts
from .interview import DeviceInterview
from .offers import DeviceOffer, async_obstacles, async_offers, links_of

CONF_DEVICES = "devices"
CONF_LEAVE_OUT = "leave_out"


class FirstDevicesFlow(ConfigFlow):
    """The questions come in rounds, each a form with a section for one device of each kind."""

    _texts: Texts

    def __init__(self) -> None:
        self._data: Mapping[str, Any] = {}
        self._options: Mapping[str, Any] = {}
        self._offered: set[str] = set()
        """The ids of all that the list has shown."""
        self._waiting: list[DeviceOffer] = []
        self._round: dict[str, DeviceInterview] = {}
        """By the key of their kind, which is their section's name."""
        self._may_be_left_out: set[str] = set()
        """The keys of the devices whose answers have been refused. No answer may mend that."""
        self._answered: list[tuple[DeviceOffer, ConfigSubentry]] = []

    async def _async_offer_devices(self, data: Mapping[str, Any], options: Mapping[str, Any]) -> ConfigFlowResult:
        """Go on from the prices."""
        self._data, self._options = data, options
        return await self.async_step_found()

    async def async_step_found(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """List what is found. It is looked for anew each time, since its owner may have mended something."""
        home = self._home(self._answered)
        offers = await async_offers(self.hass, home)
        if not offers:
            return self._create_home()

        keys, errors, words = [], {}, {"obstacles": ""}
        if user_input is not None:
            keys = [key for key in offers if key in user_input.get(CONF_DEVICES, ())]
            ticked = [offers[key] for key in keys]
            if set(user_input.get(CONF_DEVICES, ())) - offers.keys():
                errors = {"base": "device_gone"}
            elif most := _limit_broken_by(ticked):
                errors, words["most"] = {"base": "too_many_devices"}, str(most)
            elif obstacles := await async_obstacles(self.hass, home, ticked, self._texts):
                errors, words["obstacles"] = {"base": "obstacles"}, obstacles
            else:
                self._waiting = ticked
                return await self._async_next_round()

        self._offered = {each for offer in offers.values() for each in offer.found.ids}
        ticks = named(offers, (offer.label(self._texts) for offer in offers.values()))
        schema = probatio.Schema({probatio.Optional(CONF_DEVICES): ticks})
        return self.async_show_form(
            step_id="found",
            data_schema=self.add_suggested_values_to_schema(schema, {CONF_DEVICES: keys}),
            errors=errors,
            description_placeholders=words,
            last_step=False,
        )

    async def async_step_devices(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Take a round's answers once all its sections are right."""
        if user_input is None:
            return self._show_round()
        answered, refused = list(self._answered), []
        for kind_key, interview in list(self._round.items()):
            answers = dict(user_input[kind_key])
            if answers.pop(CONF_LEAVE_OUT, False):
                del self._round[kind_key]
            elif device := await interview.async_answer(self._home(answered), answers):
                answered.append((interview.offer, device))
            else:
                refused.append(interview)
        if refused:
            self._may_be_left_out.update(interview.offer.found.key for interview in refused)
            return self._show_round()
        self._answered = answered
        return await self._async_next_round()

    async def _async_next_round(self) -> ConfigFlowResult:
        home, self._round = self._home(self._answered), {}
        for offer in list(self._waiting):
            if offer.kind.key not in self._round:
                self._waiting.remove(offer)
                self._round[offer.kind.key] = await DeviceInterview.async_begin(self.hass, home, offer, self._texts)
        if not self._round:
            return self._create_home()
        return self._show_round()

    def _show_round(self) -> ConfigFlowResult:
        """Show the sections. The frontend shows no error inside one, so each has its own above it."""
        sections, words = {}, {}
        errors: dict[str, str] = {}
        for kind_key, interview in self._round.items():
            more: Fields = {}
            if interview.offer.found.key in self._may_be_left_out:
                more[probatio.Optional(CONF_LEAVE_OUT)] = FLAG
            sections[probatio.Required(kind_key)] = section(interview.schema(self, more))
            words[f"{kind_key}_device"] = interview.offer.found.name
            words[f"{kind_key}_about"] = interview.about
            if interview.errors:
                errors |= {"base": "see_sections", kind_key: f"in_{kind_key}"}
                words[f"{kind_key}_problem"] = self._problem_of(interview)
        return self.async_show_form(
            step_id="devices",
            data_schema=probatio.Schema(sections),
            errors=errors,
            description_placeholders=words,
            last_step=not self._waiting,
        )

    def _problem_of(self, interview: DeviceInterview) -> str:
        """Say what is wrong in the words of the kind's own form."""
        texts, kind_key, sentences = self._texts, interview.offer.kind.key, []
        for key, error in interview.errors.items():
            problem = texts[f"config_subentries.{kind_key}.error.{error}"]
            label = texts.get(f"config.step.devices.sections.{kind_key}.data.{key}")
            sentences.append(f"{label}: {problem}" if label else problem)
        return " ".join(sentences)

    def _home(self, answered: Iterable[tuple[DeviceOffer, ConfigSubentry]]) -> ConfigEntry:
        """Return the home so far. Its devices have what their profiles supply, as they will when it runs."""
        devices = []
        for offer, device in answered:
            supplied = offer.kind.driver.supplied_for(self.hass, device.data)
            devices.append(replace(device, data=MappingProxyType({**supplied, **device.data})))
        return draft_entry(self._data, self._options, devices)

    def _create_home(self) -> ConfigFlowResult:
        linked: list[tuple[DeviceOffer, ConfigSubentry]] = list(self._answered)
        for index, (offer, device) in enumerate(linked):
            links = links_of(self.hass, self._home(linked), device)
            linked[index] = offer, replace(device, data=MappingProxyType({**device.data, **links}))
        offered = {const.CONF_OFFERED: sorted(self._offered)} if self._offered else {}
        return self.async_create_entry(
            title="Peakless",
            data={**self._data, **offered},
            options=self._options,
            subentries=[device.as_dict() for _, device in linked],
            description="with_devices" if linked else None,
            description_placeholders=LINKS,
        )


def _limit_broken_by(ticked: list[DeviceOffer]) -> int | None:
    """Return how many devices a home may have, in all or of a kind, if more are ticked."""
    if len(ticked) > const.MAX_DEVICES:
        return const.MAX_DEVICES
    for offer in ticked:
        if len([other for other in ticked if other.kind is offer.kind]) > offer.kind.flow.most:
            return offer.kind.flow.most
    return None
