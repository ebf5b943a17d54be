"""All that the integration has to know of a kind of device. Shared code goes by this, and never by the kind's name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from homeassistant.components.repairs import RepairsFlow
from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.core import HomeAssistant

from ...common.issues import Issue
from .driver import AnyDriver
from .entities import DeviceEntityDescription, SettingDescription
from .finder import DeviceFinder
from .flow import DeviceFlow
from .look import Look

type RepairFactory = Callable[[ConfigEntry, str], RepairsFlow]
"""Makes a repair's flow from the entry, and the subentry or entity that the repair is about."""


@dataclass(frozen=True, kw_only=True)
class DeviceKind:
    """A field has a default only where most kinds have nothing to say."""

    key: str
    """The type of its subentries, and its name in the translations. It is stored, so it never changes."""
    model: str
    """What the device registry shows."""
    look: Look
    driver: type[AnyDriver]
    flow: type[DeviceFlow]
    finder: type[DeviceFinder] | None = None
    """Finds the home's devices of this kind. Without one, they are only added by hand."""
    entities: tuple[DeviceEntityDescription, ...]
    public_settings: tuple[str, ...]
    """The numbers, flags and choices that the diagnostics may show. Times of day are the household's routine."""
    private_settings: tuple[str, ...] = ()
    """Its own entities and actions, of which the diagnostics show only whether they are set."""
    has_public_status: bool
    """Whether the diagnostics may show its status. They may not if that tells whether somebody is at home."""
    public_findings: Mapping[str, Callable[[AnyDriver], object]] = field(default_factory=dict)
    """What else the diagnostics show of a device, by its key there."""
    repairs: Mapping[Issue, RepairFactory] = field(default_factory=dict)
    async_ask_owner: Callable[[HomeAssistant, ConfigSubentry], None] | None = None
    """Raises a repair for what only the owner knows, and a device's settings do not say."""

    @property
    def live_settings(self) -> set[str]:
        """The settings that are entities too."""
        return {each.key for each in self.entities if isinstance(each, SettingDescription)}

    def entities_of(self, driver: AnyDriver) -> list[DeviceEntityDescription]:
        """Return the entities that a device has with its settings."""
        unset = self.live_settings - driver.data.keys()
        return [each for each in self.entities if each.key not in unset and each.exists_fn(driver)]
