"""Notices that an entity in the settings has been removed or disabled. One that is unavailable is not missing."""

from datetime import datetime

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.translation import async_get_cached_translations

from ..common.hardware import is_gone
from ..common.issues import Issue, async_set_issue
from ..const import DOMAIN
from ..solver_core.control import ControlLoop
from ..solver_core.model import MINUTE
from .entity_ids import EntityIdTracker
from .uses import OPTIONS, PRICES, EntityUse, uses_by_form

PATIENCE = MINUTE
"""Some integrations remove their entities when they reload, and then make them anew."""
PATIENCE_IF_UNREGISTERED = 30 * MINUTE
"""An entity that is not in the registry leaves no trace in a restart, and may be back only with its next value."""


def name_of(entry: ConfigEntry, form: str) -> str:
    """Return the name of what a form sets up."""
    return entry.subentries[form].title if form in entry.subentries else entry.title


def form_text(hass: HomeAssistant, entry: ConfigEntry, form: str, kind: str, key: str) -> str:
    """Return a form's label (`data`) or `error` in the server's language, whichever step or section has it."""
    category = {PRICES: "config", OPTIONS: "options"}.get(form, "config_subentries")
    start = f"component.{DOMAIN}.{category}."
    if subentry := entry.subentries.get(form):
        start += f"{subentry.subentry_type}."
    texts = async_get_cached_translations(hass, hass.config.language, category, DOMAIN)
    return next((text for at, text in texts.items() if at.startswith(start) and at.endswith(f".{kind}.{key}")), key)


class MissingEntities:
    """Keeps one repair for each form that names such entities."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, loop: ControlLoop, tracker: EntityIdTracker) -> None:
        self._hass, self._entry, self._loop, self._tracker = hass, entry, loop, tracker
        self._uses = uses_by_form(entry)
        self._entity_ids = {use.entity_id for uses in self._uses.values() for use in uses}
        self._gone_since: dict[str, datetime] = {}

    @callback
    def async_check(self, now: datetime) -> None:
        """Raise and withdraw the repairs."""
        before = self._gone_since
        self._gone_since = {each: before.get(each, now) for each in self._entity_ids if is_gone(self._hass, each)}
        if not (before or self._gone_since):
            return
        for form, uses in self._uses.items():
            is_in_use = form not in self._loop.controlled or form in self._loop.enabled()
            self._async_report(form, [use for use in uses if is_in_use and self._is_overdue(use.entity_id, now)])

    def _is_overdue(self, entity_id: str, now: datetime) -> bool:
        patience = PATIENCE if entity_id in self._tracker.ids else PATIENCE_IF_UNREGISTERED
        return now - self._gone_since.get(entity_id, now) >= patience

    @callback
    def _async_report(self, form: str, missing: list[EntityUse]) -> None:
        hass, entry = self._hass, self._entry
        async_set_issue(
            hass,
            Issue.ENTITY_MISSING,
            form,
            active=bool(missing),
            name=name_of(entry, form),
            entities=", ".join(dict.fromkeys(use.entity_id for use in missing)),
            settings=", ".join(dict.fromkeys(form_text(hass, entry, form, "data", use.setting) for use in missing)),
        )
