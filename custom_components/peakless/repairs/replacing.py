"""The repair that asks for a missing entity's replacement.

The answer is submitted through the form that the setting belongs to, so that it passes that form's checks.
"""

from contextlib import suppress
from typing import Any

import probatio
from homeassistant.components.repairs import FlowType, RepairsFlow, RepairsFlowResult
from homeassistant.config_entries import SOURCE_RECONFIGURE, ConfigEntry
from homeassistant.const import CONF_ENTITY_ID
from homeassistant.core import HomeAssistant, split_entity_id
from homeassistant.data_entry_flow import FlowManager, FlowResultType, InvalidData, UnknownFlow
from homeassistant.helpers.selector import EntitySelector, EntitySelectorConfig

from ..common.hardware import is_gone
from ..common.renames import Renames, renamed
from ..compat.form_schemas import selectors_in, suggested_values
from ..const import CONF_POWER_SENSOR, CONF_SOURCE, CONF_SWITCH, DOMAIN
from ..devices.base.plugs import power_sensor_of
from ..tracking.missing import form_text, name_of
from ..tracking.uses import OPTIONS, PRICES, EntityUse, uses_by_form


class SettingsForm:
    """One of the forms that an owner opens from the Peakless page."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, form: str) -> None:
        self._entry, entries = entry, hass.config_entries
        self._flows: FlowManager[Any, Any, Any]
        self._handler: str | tuple[str, str]
        self._context = {"source": SOURCE_RECONFIGURE}
        if form == PRICES:
            self.flow_type, self._flows, self._handler = FlowType.CONFIG_FLOW, entries.flow, DOMAIN
            self._context["entry_id"] = entry.entry_id
        elif form == OPTIONS:
            self.flow_type, self._flows, self._handler = FlowType.OPTIONS_FLOW, entries.options, entry.entry_id
        else:
            self.flow_type, self._flows = FlowType.CONFIG_SUBENTRIES_FLOW, entries.subentries
            self._handler = entry.entry_id, entry.subentries[form].subentry_type
            self._context["subentry_id"] = form

    async def async_start(self) -> Any:
        """Start its flow, and return the first step."""
        return await self._flows.async_init(self._handler, context=dict(self._context))

    async def async_fields(self) -> dict[str, Any]:
        """Return the selector of each setting."""
        step = await self._async_open()
        self._close(step)
        return selectors_in(step["data_schema"]) if step["type"] is FlowResultType.FORM else {}

    async def async_submit(self, replacements: Renames) -> Any:
        """Submit the present values with some entities replaced, and return the last step."""
        opened = step = await self._async_open()
        try:
            if step["type"] is FlowResultType.FORM:
                answers = renamed(suggested_values(step["data_schema"]), replacements)
                with suppress(InvalidData):
                    step = await self._flows.async_configure(step["flow_id"], answers)
        finally:
            self._close(opened)
        return step

    async def _async_open(self) -> Any:
        step, source = await self.async_start(), self._entry.data[CONF_SOURCE]
        if step["type"] is FlowResultType.MENU and source in step["menu_options"]:
            return await self._flows.async_configure(step["flow_id"], {"next_step_id": source})
        return step

    def _close(self, step: Any) -> None:
        with suppress(UnknownFlow):
            self._flows.async_abort(step["flow_id"])


class ReplaceFlow(RepairsFlow):
    """One step for each missing entity. Whoever has no replacement is taken to the form itself."""

    def __init__(self, entry: ConfigEntry, form: str) -> None:
        self._entry, self._form = entry, form
        self._replacements: dict[str, str] = {}
        self._asked = ""

    async def async_step_init(self, user_input: dict[str, str] | None = None) -> RepairsFlowResult:
        """Begin with the first entity."""
        return await self.async_step_replace()

    async def async_step_replace(self, user_input: dict[str, str] | None = None) -> RepairsFlowResult:
        """Ask until each has a replacement, and the form takes them."""
        uses = uses_by_form(self._entry).get(self._form, ())
        if not (missing := [use for use in uses if is_gone(self.hass, use.entity_id)]):
            return self.async_create_entry(data={})
        form = SettingsForm(self.hass, self._entry, self._form)
        if user_input is not None:
            if CONF_ENTITY_ID not in user_input:
                return await self._async_hand_over(form)
            self._replacements[self._asked] = user_input[CONF_ENTITY_ID]
            self._follow_plug(missing)
        if unanswered := [use for use in missing if use.entity_id not in self._replacements]:
            return await self._async_ask(form, unanswered)

        step = await form.async_submit(self._replacements)
        if step["type"] is FlowResultType.CREATE_ENTRY or step.get("reason") == "reconfigure_successful":
            return self.async_create_entry(data={})
        if not (errors := step.get("errors")):
            return await self._async_hand_over(form)
        self._replacements.clear()
        cause = form_text(self.hass, self._entry, self._form, "error", next(iter(errors.values())))
        for name, words in (step["description_placeholders"] or {}).items():
            cause = cause.replace(f"{{{name}}}", words)
        return await self._async_ask(form, missing, cause)

    def _follow_plug(self, missing: list[EntityUse]) -> None:
        """Do not ask for a power sensor that went missing with its plug, if the new plug has its own."""
        by_setting = {use.setting: use.entity_id for use in missing}
        if by_setting.get(CONF_SWITCH) != self._asked or CONF_POWER_SENSOR not in by_setting:
            return
        if own := power_sensor_of(self.hass, self._replacements[self._asked]):
            self._replacements.setdefault(by_setting[CONF_POWER_SENSOR], own)

    async def _async_ask(self, form: SettingsForm, missing: list[EntityUse], cause: str = "") -> RepairsFlowResult:
        """Ask for the first one's replacement. `cause` is why the form has refused the last answers."""
        self._asked = missing[0].entity_id
        uses = [use for use in missing if use.entity_id == self._asked]
        fields = await form.async_fields()
        config = EntitySelectorConfig(domain=split_entity_id(self._asked)[0])
        # An action is one of its entity's domain, whereas a field may take other domains too.
        if not any(use.is_scripted for use in uses) and uses[0].setting in fields:
            config = fields[uses[0].setting].config | {"multiple": False}
        labels = (form_text(self.hass, self._entry, self._form, "data", use.setting) for use in uses)
        return self.async_show_form(
            step_id="replace",
            data_schema=probatio.Schema({probatio.Optional(CONF_ENTITY_ID): EntitySelector(config)}),
            errors={"base": "refused"} if cause else None,
            description_placeholders={
                "name": name_of(self._entry, self._form),
                "entity": self._asked,
                "settings": ", ".join(labels),
                "cause": cause,
            },
        )

    async def _async_hand_over(self, form: SettingsForm) -> RepairsFlowResult:
        step = await form.async_start()
        return self.async_abort(reason="open_settings", next_flow=(form.flow_type, step["flow_id"]))
