"""The found devices of all kinds, as the forms and the repair offer them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.core import HomeAssistant

from ..devices.base.finder import DeviceFinder
from ..devices.base.found import FoundDevice
from ..devices.base.kind import DeviceKind
from ..devices.registry import DEVICE_KINDS
from ..forms.texts import Texts, as_plain_text


@dataclass(frozen=True)
class DeviceOffer:
    """A found device with its kind."""

    kind: DeviceKind
    found: FoundDevice
    is_added: bool
    is_only_one: bool
    """Whether no other of its kind was found."""

    def finder(self, hass: HomeAssistant, home: ConfigEntry) -> DeviceFinder:
        """Return its kind's finder, for the home as it is now."""
        assert self.kind.finder is not None
        return self.kind.finder(hass, home, self.kind.key)

    def kind_name(self, texts: Texts) -> str:
        """Return what it is, such as "Battery"."""
        return texts[f"common.found_kind_{self.kind.key}"]

    def label(self, texts: Texts) -> str:
        """Return its line in a list: what it is, and where it was found."""
        words = {"kind": self.kind_name(texts), "name": self.found.name}
        if self.found.binding is None:
            return texts["common.found_in_dashboard"].format_map(words)
        brand = self.found.binding.profile.name
        if brand.split()[0].strip(",").casefold() in self.found.name.casefold():
            return texts["common.found_by_name"].format_map(words)
        return texts["common.found_with_profile"].format(brand=brand, **words)


async def async_offers(
    hass: HomeAssistant, home: ConfigEntry, kinds: Iterable[DeviceKind] = DEVICE_KINDS.values()
) -> dict[str, DeviceOffer]:
    """Return all that is found, by its key, in the order of the kinds."""
    offers: dict[str, DeviceOffer] = {}
    for kind in kinds:
        if kind.finder is not None:
            finder = kind.finder(hass, home, kind.key)
            devices = await finder.async_find()
            offers |= {each.key: DeviceOffer(kind, each, finder.is_added(each), len(devices) == 1) for each in devices}
    return offers


async def async_obstacles(hass: HomeAssistant, home: ConfigEntry, offers: Iterable[DeviceOffer], texts: Texts) -> str:
    """Return what has to be mended before some devices can be added, in Markdown; nothing if they all can."""
    paragraphs = []
    for offer in offers:
        if obstacles := await offer.finder(hass, home).async_obstacles(offer.found, texts):
            paragraphs += [f"**{as_plain_text(offer.label(texts))}**", "\n".join(f"- {each}" for each in obstacles)]
    if not paragraphs:
        return ""
    # It follows a sentence of the form's own, and begins a new paragraph.
    return "\n\n".join(["", *paragraphs, texts["common.found_mend"]])


def links_of(hass: HomeAssistant, home: ConfigEntry, device: ConfigSubentry) -> dict[str, Any]:
    """Return the settings that would tie a device to others of the home."""
    kind = DEVICE_KINDS[device.subentry_type]
    if kind.finder is None:
        return {}
    return kind.finder(hass, home, kind.key).links(device.data)
