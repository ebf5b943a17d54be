"""Gives each device one name: the title of its subentry, or of the entry for the home itself.

Home Assistant keeps a name that is typed on a device's page apart from that title, and shows it in the entities alone.
Events, repairs, errors and forms use the title, so such a name is moved there.
"""

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr


@callback
def async_follow_device_names(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Adopt the names that were typed while the entry was not loaded, and those that are typed while it is."""

    @callback
    def adopt(event: Event[dr.EventDeviceRegistryUpdatedData] | None = None) -> None:
        for device in dr.async_entries_for_config_entry(dr.async_get(hass), entry.entry_id):
            if device.name_by_user:
                _async_adopt_name(hass, entry, device, device.name_by_user)

    adopt()
    entry.async_on_unload(hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, adopt, event_filter=_is_rename))


@callback
def _is_rename(data: dr.EventDeviceRegistryUpdatedData) -> bool:
    return data["action"] == "update" and "name_by_user" in data["changes"]


@callback
def _async_adopt_name(hass: HomeAssistant, entry: ConfigEntry, device: dr.DeviceEntry, name: str) -> None:
    # A name that stayed in `name_by_user` would hide the next one that is typed into the device's form.
    dr.async_get(hass).async_update_device(device.id, name=name, name_by_user=None)
    if device.config_subentry_id is None:
        hass.config_entries.async_update_entry(entry, title=name)
    else:
        hass.config_entries.async_update_subentry(entry, entry.subentries[device.config_subentry_id], title=name)
