"""Offers a battery that has actions of its own the profile of the inverter that those actions command."""

from collections.abc import Mapping
from typing import Any

from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.core import HomeAssistant, callback

from ... import const
from ...common.issues import Issue, async_set_issue
from ...common.renames import ids_in
from ...profiles import Binding, bind, find
from ...solver_core.control import ActionOutcome
from ...solver_core.model import MINUTE, BatteryMode
from ..base.driver import running_driver
from ..base.repairs import change_setting
from .keys import (
    CONF_EXPIRY,
    CONF_KEEPS_ACTIONS,
    CONF_MODE_ACTIONS,
    CONF_MODE_TEMPLATE,
    CONF_POWER_IS_CHARGE,
    CONF_RENEWAL_IS_STORED,
    CONF_SETS_POWER,
)
from .profile import offered_modes, supplied_settings

REPLACED = (*CONF_MODE_ACTIONS, CONF_MODE_TEMPLATE, CONF_SETS_POWER, CONF_EXPIRY, CONF_RENEWAL_IS_STORED)
"""The settings that describe the actions, and go with them."""


@callback
def async_offer_profile(hass: HomeAssistant, battery: ConfigSubentry) -> None:
    """Raise the repair, unless its owner has declined."""
    if battery.data.get(CONF_KEEPS_ACTIONS):
        return
    if binding := commanded_by(hass, battery.data):
        words = {"name": battery.title, "brand": binding.profile.name}
        async_set_issue(hass, Issue.PROFILE_OFFERED, battery.subentry_id, active=True, **words)


def commanded_by(hass: HomeAssistant, stored: Mapping[str, Any]) -> Binding | None:
    """Return the one battery with a profile whose controls, or whose device, the stored actions name."""
    actions = [stored[mode] for mode in CONF_MODE_ACTIONS if stored.get(mode)]
    if not actions:
        return None
    named, text = set(ids_in(actions)), repr(actions)

    def is_named(binding: Binding) -> bool:
        controls = filter(None, map(binding.registered, binding.spec.written_roles()))
        return any(each.entity_id in named for each in controls) or repr(binding.device_id or "no device") in text

    found = [binding for binding in find(hass, "battery") if is_named(binding)]
    return found[0] if len(found) == 1 else None


def with_profile(binding: Binding, stored: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings without what the profile supplies. Sensors and a budget that the owner chose stay."""
    supplied = supplied_settings(binding)
    replaced = [*REPLACED]
    for keys in (
        (const.CONF_LEVEL_SENSOR,),
        (const.CONF_POWER_SENSOR, CONF_POWER_IS_CHARGE),
        (const.CONF_DAILY_WRITES,),
    ):
        if all(stored.get(key) == supplied.get(key) for key in keys):
            replaced += keys
    return {key: value for key, value in stored.items() if key not in replaced} | binding.reference()


class AdoptProfileFlow(RepairsFlow):
    """Asks whether to replace the actions. They may have been edited, so that is never done unasked."""

    def __init__(self, entry: ConfigEntry, subject: str) -> None:
        self._entry, self._key = entry, subject

    async def async_step_init(self, user_input: dict[str, str] | None = None) -> RepairsFlowResult:
        """Offer both ways."""
        battery = self._entry.subentries.get(self._key)
        if battery is None or (binding := commanded_by(self.hass, battery.data)) is None:
            return self.async_abort(reason="gone")
        words = {"name": battery.title, "brand": binding.profile.name}
        return self.async_show_menu(step_id="init", menu_options=["adopt", "keep"], description_placeholders=words)

    async def async_step_adopt(self, user_input: dict[str, str] | None = None) -> RepairsFlowResult:
        """Store the reference. What the inverter shows is taken for its owner's, so it has to show `auto`."""
        battery, driver = self._entry.subentries.get(self._key), running_driver(self._entry, self._key)
        if battery is None or driver is None or (binding := commanded_by(self.hass, battery.data)) is None:
            return self.async_abort(reason="gone")
        link = driver.state.link
        is_in_auto = link.order.mode is BatteryMode.AUTO and link.outcome is ActionOutcome.SENT
        may_lag = link.sent_at is not None and driver.host.loop.clock.now() - link.sent_at < MINUTE
        if not is_in_auto or may_lag:
            return self.async_abort(reason="not_in_auto")
        data = with_profile(binding, battery.data)
        adopted = bind(self.hass, "battery", data)
        if adopted is None or len(offered_modes(adopted)) <= 1:
            return self.async_abort(reason="not_ready")
        if driver.objection({**supplied_settings(adopted), **data}):
            return self.async_abort(reason="needs_hold")
        self.hass.config_entries.async_update_subentry(self._entry, battery, data=data)
        return self.async_create_entry(data={})

    async def async_step_keep(self, user_input: dict[str, str] | None = None) -> RepairsFlowResult:
        """Remember not to ask again."""
        change_setting(self.hass, self._entry, self._key, CONF_KEEPS_ACTIONS, True)
        return self.async_create_entry(data={})
