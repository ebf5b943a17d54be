"""Finding the devices of one kind: what all kinds have in common."""

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.const import CONF_DEVICE_ID
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from ... import const
from ...common.settings import devices_of
from ...compat.energy import async_energy_sources
from ...forms.texts import Texts
from ...profiles import Binding, find, hints, obstacles
from .brand_notes import owner_notes
from .dashboard import Closeness, entities_of, match_sources, statistics_of
from .flow import settings_in_force
from .found import DashboardSource, DeviceQuestions, FoundDevice


class DeviceFinder(ABC):
    """Looks for one kind, and knows what has to be asked of each. It only reads."""

    part: ClassVar[str]
    """The part of a profile that describes this kind."""
    source_type: ClassVar[str | None] = None
    """What the Energy dashboard calls it, if it has any."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, kind_key: str) -> None:
        self.hass, self.entry, self.kind_key = hass, entry, kind_key

    @property
    def added(self) -> list[ConfigSubentry]:
        """The home's devices of this kind."""
        return [each for each in devices_of(self.entry).values() if each.subentry_type == self.kind_key]

    async def async_find(self) -> list[FoundDevice]:
        """Return each device once, whether or not it has been added."""
        bindings = find(self.hass, self.part)
        sources = await async_energy_sources(self.hass, self.source_type) if self.source_type else []
        matches, unmatched = match_sources(self.hass, bindings, sources)
        recognised = [
            FoundDevice(
                ids=(f"{self.kind_key}_{binding.device_id or binding.key}", *map(self._id_of, match.sources)),
                name=binding.name,
                binding=binding,
                sources=tuple(match.sources),
                has_doubtful_sources=match.closeness is Closeness.LIKENESS,
            )
            for binding, match in zip(bindings, matches, strict=True)
        ]
        return recognised + [
            FoundDevice(ids=(self._id_of(source),), name=self._name_of(source), sources=(source,))
            for source in unmatched
            if self.is_of_use(source)
        ]

    def is_of_use(self, source: DashboardSource) -> bool:
        """Tell whether a source leads to anything. The dashboard keeps those of hardware that is long gone."""
        return any(self.hass.states.get(statistic) for statistic in statistics_of(source))

    def is_added(self, found: FoundDevice) -> bool:
        """Tell whether one of the home's devices is this one."""
        return any(self.is_same(found, settings_in_force(self.entry, each)) for each in self.added)

    def is_same(self, found: FoundDevice, settings: Mapping[str, Any]) -> bool:
        """Tell whether a device's settings are about a found one: by its profile, its sensors or its own actions."""
        if found.binding and const.CONF_PROFILE in settings:
            # Two batteries on one site may share entities.
            stored: str = settings.get(CONF_DEVICE_ID) or settings[const.CONF_PROFILE]
            return stored == (found.binding.device_id or found.binding.key)
        traces = {statistic for source in found.sources for statistic in statistics_of(source)}
        if found.binding:
            traces |= self._traces_of(found.binding)
        return not traces.isdisjoint(re.findall(r"[\w.]+", repr(settings)))

    async def async_obstacles(self, found: FoundDevice, texts: Texts) -> list[str]:
        """Return what its owner has to mend before it can be added, each with the way to do that."""
        if found.binding is None:
            return []
        return [texts[f"common.{each.key}"].format_map(each.words) for each in obstacles(found.binding)]

    @abstractmethod
    async def async_questions(self, found: FoundDevice, texts: Texts) -> DeviceQuestions:
        """Return what its entities tell, and what is left to ask."""

    def links(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """Return the settings that tie a new device to others of the home. Few kinds have any."""
        return {}

    def brand_notes(self, binding: Binding, texts: Texts) -> list[str]:
        """Return what a profile tells its owner, that nobody has tried it, and how it could do more."""
        notes = [texts["common.found_untried"].format(brand=binding.profile.name)]
        notes += [texts[f"common.{each.key}"].format_map(each.words) for each in hints(binding)]
        return notes + owner_notes(binding.profile, binding.part, texts)

    def _traces_of(self, binding: Binding) -> set[str]:
        """Return the ids by which an owner's own settings would name a recognised device."""
        if binding.device_id is None:
            return entities_of(binding)
        on_device = er.async_entries_for_device(er.async_get(self.hass), binding.device_id)
        return {binding.device_id, *entities_of(binding), *(each.entity_id for each in on_device)}

    def _id_of(self, source: DashboardSource) -> str:
        """Return an id for a source, which has none: its first counter's registry id, which outlasts a new name."""
        counter = statistics_of(source)[0]
        registered = er.async_get(self.hass).async_get(counter)
        return f"{self.kind_key}_{registered.id if registered else counter}"

    def _name_of(self, source: DashboardSource) -> str:
        """Return the name that it has in the dashboard, or else that of its device or its sensor."""
        if name := source.get("name"):
            return str(name)
        statistics = statistics_of(source)
        for entity in filter(None, map(er.async_get(self.hass).async_get, statistics)):
            device = dr.async_get(self.hass).async_get(entity.device_id) if entity.device_id else None
            if device and (name := device.name_by_user or device.name):
                return name
        return next((state.name for state in map(self.hass.states.get, statistics) if state), statistics[0])
