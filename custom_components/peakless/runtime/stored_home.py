"""Reads and writes the home's own file. Whatever is lost of it, the devices go on as in an ordinary house."""

from copy import deepcopy
from typing import Any

from homeassistant.const import STATE_ON, Platform
from homeassistant.core import HomeAssistant, valid_entity_id
from homeassistant.helpers import config_validation as cv

from ..common.renames import Renames, renamed
from ..compat.restore import last_shown
from ..devices.managed import ManagedDevice
from ..devices.releasing.headroom import ReleaseLoad
from ..home import Home
from ..solver_core.control import DeviceState, Peaks
from ..solver_core.control.grid.meter_sign import SignVerdict
from ..storage.codec import checked, decode, encode
from ..storage.damage import LoadReport, Loss
from ..storage.files import Handback, StoredHome
from ..storage.migrations import home_from_1_3
from ..tracking.entity_ids import renames_since


def read_home(hass: HomeAssistant, entry_id: str, found: LoadReport) -> tuple[StoredHome, Renames]:
    """Return what is stored, with today's entity ids, and those that have changed since."""
    empty: dict[str, Any] = {"observe_only": False, "appliances": {}, "in_charge": {}, "to_release": {}}
    empty |= {"peaks": {}, "anchors": {}}
    data = home_from_1_3(found.data or empty)
    anchors = found.records(Loss.RENAMES, data.get("anchors"), lambda _, registry_id: checked(str, registry_id))
    renames = renames_since(hass, anchors)
    stored = StoredHome(
        observe_only=last_shown(hass, Platform.SWITCH, f"{entry_id}_observe_only") == STATE_ON,
        appliances=renamed(found.records(Loss.DEVICES, data.get("appliances"), lambda _, state: state), renames),
        in_charge=renamed(found.records(Loss.RELEASES, data.get("in_charge"), _owed), renames),
        to_release=renamed(found.records(Loss.RELEASES, data.get("to_release"), _owed), renames),
        peaks={},
        meter={},
        loads=renamed(found.records(Loss.RELEASES, data["loads"], _load), renames),
        anchors=anchors,
    )
    with found.part(Loss.PEAKS):
        decode(SignVerdict, data["meter"])
        stored["meter"] = renamed(data["meter"], renames)
    with found.part(Loss.PEAKS):
        decode(Peaks, data["peaks"])
        stored["peaks"] = data["peaks"]
    if found.data:
        with found.part(Loss.OBSERVE_ONLY):
            stored["observe_only"] = checked(bool, data["observe_only"])
    return stored, renames


class HomeSnapshot:
    """Gathers what is stored from the parts of a home."""

    def __init__(self, home: Home) -> None:
        self._home = home
        self._encoded: dict[str, tuple[DeviceState, dict[str, Any]]] = {}

    def __call__(self) -> StoredHome:
        """Return what is stored."""
        home = self._home
        stored_at = {"stored_at": encode(home.clock.now())}
        return {
            "observe_only": home.loop.observe_only,
            "appliances": {key: self._state_of(device) | stored_at for key, device in home.devices.items()},
            "in_charge": home.releases.in_charge(),
            "to_release": dict(home.releases.queue.pending),
            "peaks": encode(home.loop.connection.peaks),
            "meter": home.connection.meter.to_store(),
            "loads": encode(home.releases.loads()),
            "anchors": dict(home.entity_ids.ids),
        }

    def _state_of(self, device: ManagedDevice) -> dict[str, Any]:
        """Encode a state only once. A plan may switch many devices, and the home is stored before each command."""
        state = device.settings.state_to_keep()
        if device.key not in self._encoded or self._encoded[device.key][0] is not state:
            self._encoded[device.key] = state, encode(state)
        return self._encoded[device.key][1]


def _owed(key: str, data: Any) -> bool | Handback:
    """Check a stored release: a position for a switch, or a handback for a subentry."""
    if valid_entity_id(key):
        return checked(bool, data)
    if not cv.SCRIPT_SCHEMA(deepcopy(data["actions"])):
        raise ValueError(f"{key} has no actions")
    return Handback(
        name=checked(str, data["name"]), actions=data["actions"], variables=checked(dict, data["variables"])
    )


def _load(key: str, data: Any) -> Any:
    decode(ReleaseLoad, data)
    return data
