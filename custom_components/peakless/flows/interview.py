"""Asks the owner of one found device what its entities do not tell, and makes its subentry.

The answers go through the kind's own form, unseen, which adds the defaults and makes the checks.
"""

from collections.abc import Mapping
from itertools import count
from types import MappingProxyType
from typing import Any, Self

import probatio
from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.const import CONF_NAME
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import FlowHandler

from ..common.settings import devices_of
from ..devices.base.flow import LONGEST_NAME, DeviceFlow
from ..devices.base.found import DeviceQuestions
from ..forms.form import Form
from ..forms.selectors import Fields
from ..forms.texts import Texts
from .offers import DeviceOffer

NEEDS_ANSWER = "needs_answer"
NUMBER_ROOM = 3
"""How many characters a name that is suggested leaves for a number after it."""


class DeviceInterview:
    """One device's questions, which are a form of their own or a section of the set-up's."""

    def __init__(self, hass: HomeAssistant, home: ConfigEntry, offer: DeviceOffer, questions: DeviceQuestions) -> None:
        self.offer, self._hass, self._questions = offer, hass, questions
        self.errors: dict[str, str] = {}
        """What was wrong with the last answers, by field."""
        self._shown = dict(questions.suggested)
        self._form = self._flow(home).form()
        self._distrust_impossible_values()

    @classmethod
    async def async_begin(cls, hass: HomeAssistant, home: ConfigEntry, offer: DeviceOffer, texts: Texts) -> Self:
        """Read the device, and suggest a name that the home does not have yet."""
        questions = await offer.finder(hass, home).async_questions(offer.found, texts)
        questions.suggested[CONF_NAME] = _free_name(home, offer, texts)
        return cls(hass, home, offer, questions)

    @property
    def name(self) -> str:
        """What it is going to be called."""
        return str(self._shown[CONF_NAME])

    @property
    def about(self) -> str:
        """What its owner has to know, in Markdown."""
        return "\n\n".join(self._questions.notes)

    def schema(self, shown_in: FlowHandler[Any, Any, Any], more: Fields | None = None) -> probatio.Schema:
        """Return the questions, with the last answers or else the likely ones.

        One that has to be answered is optional here, since the frontend fills a required number with its minimum.
        """
        questions = self._questions
        fields: Fields = {}
        for marker, field in self._form.fields().items():
            if marker in questions.needed:
                fields[probatio.Optional(str(marker))] = field
            elif marker == CONF_NAME or marker in questions.optional:
                fields[marker] = field
        return Form({**fields, **questions.own_fields, **(more or {})}).schema(shown_in, self._shown)

    async def async_answer(self, home: ConfigEntry, answers: Mapping[str, Any]) -> ConfigSubentry | None:
        """Return the device, or else None and leave the reasons in `errors`."""
        questions, flow = self._questions, self._flow(home)
        self._shown = dict(answers)
        needed = [key for key in self._form.selectors() if key in questions.needed]
        self.errors = {key: NEEDS_ANSWER for key in needed if answers.get(key) in (None, [])}
        if self.errors:
            return None
        form = self._form
        submitted = form.schema(flow, {})(form.submitted({**questions.told, **answers}))
        data, self.errors = await flow.async_checked(form, flow.tidied(form, submitted))
        if self.errors:
            for key in self.errors.keys() & form.selectors().keys():
                self._ask(key)
            return None
        data |= {key: value for key, value in answers.items() if key in questions.own_fields}
        title = data.pop(CONF_NAME)
        return ConfigSubentry(
            data=MappingProxyType(data), subentry_type=self.offer.kind.key, title=title, unique_id=None
        )

    def _flow(self, home: ConfigEntry) -> DeviceFlow:
        kind = self.offer.kind
        return kind.flow.for_found(self._hass, home, kind.key, self._questions.told)

    def _distrust_impossible_values(self) -> None:
        """Ask for what an entity tells if its field would not take it, such as a capacity of 65,535 kWh."""
        for key, field in self._form.selectors().items():
            for values in (self._questions.told, self._shown):
                try:
                    if key in values:
                        field(values[key])
                except probatio.Invalid:
                    del values[key]
                    if values is self._questions.told:
                        self._questions.needed.append(key)

    def _ask(self, key: str) -> None:
        """Show a setting that the checks have refused, so that the owner can put it right."""
        questions = self._questions
        if key in questions.told:
            self._shown[key] = questions.told.pop(key)
            questions.needed.append(key)
        else:
            questions.optional.append(key)


def _free_name(home: ConfigEntry, offer: DeviceOffer, texts: Texts) -> str:
    """Prefer "Battery" for the only battery: its own name is often the inverter's, which the panels have too."""
    taken = {each.title.casefold() for each in devices_of(home).values()}
    name = " ".join(offer.found.name.split())[: LONGEST_NAME - NUMBER_ROOM]
    if offer.kind.flow.has_usual_name and offer.is_only_one:
        name = texts[f"common.name_{offer.kind.key}"]
    if name.casefold() not in taken:
        return name
    return next(each for number in count(2) if (each := f"{name} {number}").casefold() not in taken)
