"""Adding and reconfiguring a device as a subentry: what all kinds have in common."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, Self, override

import probatio
from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    SOURCE_USER,
    ConfigEntry,
    ConfigSubentry,
    ConfigSubentryFlow,
    SubentryFlowResult,
)
from homeassistant.const import CONF_DEVICE_ID, CONF_NAME
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import selector

from ... import const
from ...common.hardware import measures_power
from ...common.settings import devices_of
from ...forms.form import Form
from ...forms.texts import Texts
from .actions import async_validated
from .driver import running_driver
from .plug_sensor import CONF_FIND_SENSOR, may_be_of_old_plug, with_plug_sensor

LONGEST_NAME = 100
OWN_ENTITY_KEYS = (const.CONF_SWITCH, const.CONF_SETPOINT, const.CONF_POWER_SENSOR, const.CONF_LEVEL_SENSOR)
"""No two devices share one of these."""
REFERENCE_KEYS = (const.CONF_PROFILE, CONF_DEVICE_ID, const.CONF_OWN_SETTINGS)
"""What ties a device to its brand's profile. No form has a field for them."""


class DeviceFlow(ConfigSubentryFlow):
    """One form, for adding and for reconfiguring."""

    step_id: ClassVar[str] = "user"
    most: ClassVar[int] = const.MAX_DEVICES
    """How many devices of this kind a home may have."""
    has_usual_name: ClassVar[bool] = False
    """Whether the translations have a name to suggest, as `common.name_<kind>`."""
    kept_keys: ClassVar[tuple[str, ...]] = ()
    """The stored settings that outlast a form without a field for them, besides those of a profile."""
    _asked_for_switch: str | None = None
    _draft_home: ConfigEntry | None = None
    _told: Mapping[str, Any] | None = None

    @classmethod
    def for_found(cls, hass: HomeAssistant, home: ConfigEntry, kind_key: str, told: Mapping[str, Any]) -> Self:
        """Return a flow that is never shown, and gives a found device its defaults and checks.

        `home` may be a draft, and `told` is what the device's entities tell.
        """
        flow = cls()
        flow.hass, flow.handler, flow.context = hass, (home.entry_id, kind_key), {"source": SOURCE_USER}
        flow._draft_home, flow._told = home, told
        return flow

    @override
    def _get_entry(self) -> ConfigEntry:
        return self._draft_home or super()._get_entry()

    @abstractmethod
    def form(self) -> Form:
        """Return the fields."""

    @property
    def stored(self) -> Mapping[str, Any]:
        """The device's settings before this form. One that was found has what its entities tell, and a new one none."""
        if self.source == SOURCE_RECONFIGURE:
            return self._get_reconfigure_subentry().data
        return self._told or {}

    @property
    def others(self) -> list[ConfigSubentry]:
        """The home's other devices."""
        own = self._get_reconfigure_subentry() if self.source == SOURCE_RECONFIGURE else None
        return [other for other in devices_of(self._get_entry()).values() if other is not own]

    @property
    def has_meter(self) -> bool:
        """Whether the home has a grid meter."""
        return const.CONF_METER in self._get_entry().options

    @property
    def taken(self) -> set[str]:
        """The entities that the other devices have to themselves."""
        settings = [settings_in_force(self._get_entry(), other) for other in self.others]
        return {data[key] for data in settings for key in OWN_ENTITY_KEYS if key in data}

    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> SubentryFlowResult:
        """Begin with the form."""
        return await self.async_step_settings(user_input)

    async def async_step_reconfigure(self, user_input: dict[str, Any] | None = None) -> SubentryFlowResult:
        """Show the same form, filled in."""
        return await self.async_step_settings()

    async def async_step_settings(self, user_input: dict[str, Any] | None = None) -> SubentryFlowResult:
        """Show the form until it is right."""
        subentry = self._get_reconfigure_subentry() if self.source == SOURCE_RECONFIGURE else None
        if most := self.limit_reached():
            return self.async_abort(reason="too_many", description_placeholders={"most": str(most)})

        form, texts = self.form(), await Texts.async_load(self.hass)
        errors: dict[str, str] = {}
        if user_input is not None:
            values = self.tidied(form, user_input)
            data, errors = await self.async_checked(form, values)
            if not errors:
                title = data.pop(CONF_NAME)
                if subentry is None:
                    return self.async_create_entry(title=title, data=data, description=self._what_next(data))
                return self.async_update_and_abort(self._get_entry(), subentry, title=title, data=data)
        elif subentry is not None:
            values = {CONF_NAME: subentry.title, **subentry.data}
        else:
            values = {CONF_FIND_SENSOR: True}
            if self.has_usual_name:
                values[CONF_NAME] = texts[f"common.name_{self._subentry_type}"]
            values |= await self._async_suggested()
        return self.async_show_form(
            step_id=self.step_id,
            data_schema=form.schema(self, values, errors),
            errors=form.placed(errors),
            description_placeholders=self._placeholders(texts),
        )

    def limit_reached(self) -> int | None:
        """Return the number of devices that a home may have, if there is no room for this one."""
        alike = [other for other in self.others if other.subentry_type == self._subentry_type]
        for count, most in ((len(self.others), const.MAX_DEVICES), (len(alike), self.most)):
            if count >= most:
                return most
        return None

    async def async_checked(self, form: Form, values: dict[str, Any]) -> tuple[dict[str, Any], dict[str, str]]:
        """Return what would be stored for a form's values, and what is wrong with them, by field."""
        data = self._kept(form) | with_plug_sensor(self.hass, self.stored, values, self.taken)
        errors = self._common_errors(form, data) or await self._async_errors(data)
        return data, errors or self._question_about_sensor(self.stored, data)

    def _kept(self, form: Form) -> dict[str, Any]:
        """Return the stored settings that stay as they are. The checks see them along with the answers."""
        keys = {*REFERENCE_KEYS, *self.kept_keys, *(self._told or ())} - form.selectors().keys()
        return {key: value for key, value in self.stored.items() if key in keys}

    def _placeholders(self, texts: Texts) -> dict[str, str]:
        """Return what the form's texts refer to."""
        return {}

    def _what_next(self, values: dict[str, Any]) -> str | None:
        """Return the key of the text that follows adding, if not the usual one."""
        return None

    async def _async_suggested(self) -> dict[str, Any]:
        """Return what is known of a new device."""
        return {}

    async def _async_errors(self, values: dict[str, Any]) -> dict[str, str]:
        """Return what is wrong for this kind of device, by field."""
        return {}

    async def _async_are_valid(self, values: dict[str, Any], *keys: str) -> bool:
        """Tell whether the actions in some fields could be run."""
        try:
            for key in keys:
                await async_validated(self.hass, values.get(key, []))
        except probatio.Invalid, HomeAssistantError:
            return False
        return True

    def _question_about_sensor(self, stored: Mapping[str, Any], data: dict[str, Any]) -> dict[str, str]:
        """Ask once whether a sensor that may be the old plug's is right. Submitting it again says that it is."""
        if not may_be_of_old_plug(self.hass, stored, data) or self._asked_for_switch == data[const.CONF_SWITCH]:
            return {}
        self._asked_for_switch = data[const.CONF_SWITCH]
        return {const.CONF_POWER_SENSOR: "sensor_of_old_plug"}

    def tidied(self, form: Form, user_input: dict[str, Any]) -> dict[str, Any]:
        """Return what was submitted, with times, entities and the name as they are stored."""
        values, registry = form.values(user_input), er.async_get(self.hass)
        for key in values.keys() & _time_keys(form):
            values[key] = cv.time(values[key]).isoformat()
        for key in values.keys() & _entity_keys(form):
            values[key] = er.async_resolve_entity_id(registry, values[key]) or values[key]
        return {**values, CONF_NAME: " ".join(values[CONF_NAME].split())}

    def _common_errors(self, form: Form, values: dict[str, Any]) -> dict[str, str]:
        errors = {}
        if not 0 < len(values[CONF_NAME]) <= LONGEST_NAME:
            errors[CONF_NAME] = "name_length"
        elif any(other.title.casefold() == values[CONF_NAME].casefold() for other in self.others):
            errors[CONF_NAME] = "name_taken"
        for key in values.keys() & _entity_keys(form):
            state, registered = self.hass.states.get(values[key]), er.async_get(self.hass).async_get(values[key])
            if state is None:
                errors[key] = "entity_missing"
            elif key in OWN_ENTITY_KEYS and values[key] in self.taken:
                errors[key] = "entity_taken"
            elif registered and registered.platform == const.DOMAIN:
                errors[key] = "entity_is_ours"
            elif key == const.CONF_POWER_SENSOR and not measures_power(state):
                errors[key] = "not_power"
        return errors


def settings_in_force(entry: ConfigEntry, subentry: ConfigSubentry) -> Mapping[str, Any]:
    """Return a device's stored settings, and while it runs those that its profile supplies too."""
    driver = running_driver(entry, subentry.subentry_id)
    return driver.data if driver else subentry.data


def _time_keys(form: Form) -> set[str]:
    return {key for key, field in form.selectors().items() if isinstance(field, selector.TimeSelector)}


def _entity_keys(form: Form) -> set[str]:
    """Return the settings that name one entity."""
    pickers = {key: field for key, field in form.selectors().items() if isinstance(field, selector.EntitySelector)}
    return {key for key, picker in pickers.items() if not picker.config["multiple"]}
