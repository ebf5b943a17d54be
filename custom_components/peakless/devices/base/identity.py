"""Who a device is to Home Assistant: its subentry, its entry in the device registry, and its repairs."""

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import device_registry as dr

from ...common.issues import Issue, async_set_issue
from ...const import DOMAIN


class DeviceIdentity:
    """A device's name, ids and repairs. Making one puts the device in the registry."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, subentry: ConfigSubentry, model: str) -> None:
        self.subentry, self.key = subentry, subentry.subentry_id
        self._hass, self._registry = hass, dr.async_get(hass)
        self._withdrawn: set[Issue] = set()
        self.device_id = self._registry.async_get_or_create(
            config_entry_id=entry.entry_id,
            config_subentry_id=self.key,
            identifiers={(DOMAIN, self.key)},
            manufacturer="Peakless",
            model=model,
            name=subentry.title,
        ).id

    @property
    def name(self) -> str:
        """What its owner calls the device now."""
        return self.subentry.title

    @property
    def is_enabled(self) -> bool:
        """Whether its owner has left the device enabled."""
        device = self._registry.async_get(self.device_id)
        return device is not None and not device.disabled

    def refusal(self, reason: str) -> ServiceValidationError:
        """Return the error for a wish that this device cannot grant."""
        return ServiceValidationError(
            translation_domain=DOMAIN, translation_key=reason, translation_placeholders={"name": self.name}
        )

    @callback
    def async_set_issue(self, issue: Issue, *, active: bool, **words: str) -> None:
        """Raise or withdraw one of its repairs. Each step asks this for all of them, so withdrawing is done once."""
        if active:
            self._withdrawn.discard(issue)
        elif issue in self._withdrawn:
            return
        else:
            self._withdrawn.add(issue)
        async_set_issue(self._hass, issue, self.key, active=active, name=self.name, **words)
