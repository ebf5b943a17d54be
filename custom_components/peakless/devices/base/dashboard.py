"""Tells which of the Energy dashboard's batteries or arrays a profile has recognised too, so that none counts twice.

The dashboard names only statistics. Their entities lead to a device and a config entry, as a profile's do.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum

from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from ...profiles import Binding
from .found import DashboardSource


class Closeness(IntEnum):
    """What a source shares with a recognised device."""

    NOTHING = 0
    LIKENESS = 1
    """The same make through another integration, such as its cloud, or helpers that belong to no hardware at all."""
    CONFIG_ENTRY = 2
    DEVICE = 3
    ENTITY = 4


@dataclass
class SourceMatch:
    """The sources that belong to one recognised device."""

    closeness: Closeness = Closeness.NOTHING
    sources: list[DashboardSource] = field(default_factory=list)


def statistics_of(source: DashboardSource) -> list[str]:
    """Return a source's counters and sensors, with those that the dashboard makes its own power sensor from."""
    settings = {**source.get("power_config", {}), **source}
    return [settings[key] for key in sorted(settings) if key.startswith("stat_") and settings[key]]


def entities_of(binding: Binding) -> set[str]:
    """Return the entities that play a role for a recognised device, enabled or not."""
    return {entity.entity_id for entity in map(binding.registered, binding.matches) if entity}


def match_sources(
    hass: HomeAssistant, bindings: Sequence[Binding], sources: Sequence[DashboardSource]
) -> tuple[list[SourceMatch], list[DashboardSource]]:
    """Return each binding's sources, and those that are other devices. The closest matches are made first.

    A source that is as close to two bindings is one of them, but nothing tells which. It is in neither list.
    """
    matches, left = [SourceMatch() for _ in bindings], list(sources)
    for closeness in (Closeness.ENTITY, Closeness.DEVICE, Closeness.CONFIG_ENTRY, Closeness.LIKENESS):
        # One inverter may have a source for each string of panels. A looser tie is to a device without a source.
        takers = [
            (binding, match)
            for binding, match in zip(bindings, matches, strict=True)
            if closeness >= Closeness.DEVICE or not match.sources
        ]
        near = [
            (source, [match for binding, match in takers if _closeness(hass, binding, source) is closeness])
            for source in left
        ]
        near = [(source, owners) for source, owners in near if owners]
        if closeness is Closeness.LIKENESS and len(near) > len(takers):
            break
        for source, owners in near:
            left.remove(source)
            if len(owners) == 1:
                owners[0].sources.append(source)
                owners[0].closeness = max(owners[0].closeness, closeness)
    return matches, left


def _closeness(hass: HomeAssistant, binding: Binding, source: DashboardSource) -> Closeness:
    statistics = statistics_of(source)
    if entities_of(binding).intersection(statistics):
        return Closeness.ENTITY
    entities = list(filter(None, map(er.async_get(hass).async_get, statistics)))
    device_ids = {entity.device_id for entity in entities if entity.device_id}
    if device_ids & _devices_of(binding):
        return Closeness.DEVICE
    devices = list(filter(None, map(dr.async_get(hass).async_get, device_ids)))
    entry_ids = {each.config_entry_id for each in (*entities, *devices) if each.config_entry_id}
    if binding.config_entry_id in entry_ids:
        return Closeness.CONFIG_ENTRY
    if not devices or _make_of(hass, binding.device_id) & set().union(*(_make_of(hass, each) for each in device_ids)):
        return Closeness.LIKENESS
    return Closeness.NOTHING


def _devices_of(binding: Binding) -> set[str | None]:
    """Return the recognised device, and those that it steers as one."""
    steered = binding.matches.get(binding.spec.found_with or "", ())
    return {binding.device_id, *(each.device_id for each in steered)}


def _make_of(hass: HomeAssistant, device_id: str | None) -> set[str]:
    """Return the first word of a device's manufacturer, since integrations differ in the rest. It may have none."""
    device = dr.async_get(hass).async_get(device_id) if device_id else None
    if not isinstance(device, dr.DeviceEntry) or not device.manufacturer:
        return set()
    return set(device.manufacturer.casefold().split()[:1])
