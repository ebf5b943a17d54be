"""Finding the devices that a profile is for, and the entity for each of its roles.

Only the registries are read. They are complete from the start, while other integrations are still loading.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from math import inf
from typing import Any

from homeassistant.const import CONF_DEVICE_ID
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from .. import const
from .binding import Binding
from .library import PROFILES, profiled_integrations
from .schema import BrandProfile, EntityRole

type Entities = Sequence[er.RegistryEntry]

_SWITCHED_OFF = (er.RegistryEntryDisabler.CONFIG_ENTRY, er.RegistryEntryDisabler.DEVICE)


@callback
def find(hass: HomeAssistant, part: str) -> list[Binding]:
    """Return each battery, array or appliance that a profile recognises, unless its owner has disabled the device."""
    entities, found = _by_integration(hass), []
    for key, profile in PROFILES.items():
        if part in profile.parts:
            found += _Search(hass, key, part, entities).bindings()
    outdone = {(each.profile.instead_of, each.config_entry_id) for each in found}
    return [each for each in found if (each.key, each.config_entry_id) not in outdone]


@callback
def bind(hass: HomeAssistant, part: str, stored: Mapping[str, Any]) -> Binding | None:
    """Return the binding that a device's settings refer to; None without a known profile.

    That of a device which is gone has no entities.
    """
    key = stored.get(const.CONF_PROFILE, "")
    if key not in PROFILES or part not in PROFILES[key].parts:
        return None
    search = _Search(hass, key, part, _by_integration(hass))
    if anchor := search.anchor_at(stored.get(CONF_DEVICE_ID)):
        return search.binding(anchor, stored)
    return Binding(hass, key, PROFILES[key], part, None, {}, stored)


def _by_integration(hass: HomeAssistant) -> Mapping[str, Entities]:
    entities, domains = defaultdict(list), profiled_integrations()
    for entity in er.async_get(hass).entities.values():
        if entity.platform in domains:
            entities[entity.platform].append(entity)
    return entities


class _Search:
    """Looks for one part of one profile. An anchor is the entity by which a device is recognised."""

    def __init__(self, hass: HomeAssistant, key: str, part: str, entities: Mapping[str, Entities]) -> None:
        self._hass, self._key, self._part, self._profile = hass, key, part, PROFILES[key]
        self._devices = dr.async_get(hass)
        self._entities = [each for domain in self._profile.integration for each in entities.get(domain, ())]
        self._by_entry: dict[str | None, list[er.RegistryEntry]] = defaultdict(list)
        for entity in self._entities:
            self._by_entry[entity.config_entry_id].append(entity)
        self.anchors = [anchor for group in self._by_entry.values() for anchor in self._anchors_among(group)]

    def _anchors_among(self, entities: Entities) -> Entities:
        for name in self._profile.parts[self._part].recognise:
            alternatives = _matches(self._profile, self._profile.entities[name], entities)
            if anchors := [each for matches in alternatives for each in matches if self._is_of_brand(each)]:
                return list({each.device_id: each for each in anchors}.values())
        return []

    def _is_of_brand(self, entity: er.RegistryEntry) -> bool:
        """Tell whether its device has the profile's manufacturer and model. A child device goes by its parent's."""
        devices = (self._devices.async_get(each) for each in self._lineage(entity.device_id))
        device = next((each for each in devices if isinstance(each, dr.DeviceEntry)), None)
        manufacturer, model = (device.manufacturer, device.model) if device else (None, None)
        return _fits(manufacturer, self._profile.manufacturer) and _fits(model, self._profile.model)

    def bindings(self) -> list[Binding]:
        """Return one for each device that is in use."""
        anchors = [each for each in self.anchors if each.disabled_by not in _SWITCHED_OFF]
        if (role := self._profile.parts[self._part].found_with) is None:
            return list(map(self.binding, anchors))
        # Any such device could steer the batteries. The one that does has its control enabled.
        likely = [each for each in anchors if not each.disabled] or anchors
        return [binding for binding in map(self.binding, likely) if binding.matches[role]]

    def anchor_at(self, device_id: str | None) -> er.RegistryEntry | None:
        """Return the anchor of a stored device. Another device never stands in, since it may be another battery."""
        return next((anchor for anchor in self.anchors if anchor.device_id == device_id), None)

    def binding(self, anchor: er.RegistryEntry, stored: Mapping[str, Any] | None = None) -> Binding:
        """Return the profile as it applies to an anchor's device."""
        roles = self._profile.parts[self._part].roles()
        matches = {name: self._entities_for(self._profile.entities[name], anchor) for name in roles}
        return Binding(self._hass, self._key, self._profile, self._part, anchor, matches, stored or {})

    def _entities_for(self, role: EntityRole, anchor: er.RegistryEntry) -> Entities:
        """Return the first of a role's alternatives that leaves no doubt or, without one, the first that matches."""
        pool = self._entities if role.any_entry else self._by_entry[anchor.config_entry_id]
        if self._profile.parts[self._part].is_one_device:
            pool = [each for each in pool if each.device_id == anchor.device_id]
        alternatives = [self._nearest(each, anchor) for each in _matches(self._profile, role, pool)]
        found = [each for each in alternatives if each]
        if not found:
            return []
        return next((each for each in found if len(each) == 1), found[0])

    def _nearest(self, entities: Entities, anchor: er.RegistryEntry) -> Entities:
        """Return those that are nearest to an anchor, but none that may as well be another inverter's."""
        others = [each for each in self.anchors if each.config_entry_id == anchor.config_entry_id and each != anchor]
        by_distance = defaultdict(list)
        for entity in entities:
            distance = self._distance(entity.device_id, anchor.device_id)
            if all(distance < self._distance(entity.device_id, other.device_id) for other in others):
                by_distance[distance].append(entity)
        return by_distance[min(by_distance, default=inf)]

    def _distance(self, one: str | None, other: str | None) -> float:
        """Return how many links of the device tree lie between two devices."""
        above_other = self._lineage(other)
        for links, device_id in enumerate(self._lineage(one)):
            if device_id in above_other:
                return links + above_other.index(device_id)
        return inf

    def _lineage(self, device_id: str | None) -> list[str]:
        """Return a device, the one through which it is connected, and so on."""
        lineage: list[str] = []
        while device_id and device_id not in lineage and (device := self._devices.async_get(device_id)):
            lineage.append(device_id)
            device_id = device.via_device_id if isinstance(device, dr.DeviceEntry) else device.parent_device_id
        return lineage


def _matches(profile: BrandProfile, role: EntityRole, entities: Entities) -> list[Entities]:
    """Return the entities that fit each of a role's alternatives."""
    of_platform = [each for each in entities if each.domain == role.platform]
    if role.translation_key:
        return [[each for each in of_platform if each.translation_key == key] for key in role.translation_key]
    patterns = [profile.unique_id.format(key) for key in role.key]
    return [[each for each in of_platform if fnmatchcase(str(each.unique_id), pattern)] for pattern in patterns]


def _fits(name: str | None, patterns: Sequence[str]) -> bool:
    return any(fnmatchcase(str(name or "").casefold(), pattern.casefold()) for pattern in patterns)
