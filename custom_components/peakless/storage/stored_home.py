"""Reads the home's own file. Whatever is lost of it, the devices go on as in an ordinary house."""

from copy import deepcopy
from dataclasses import replace
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from homeassistant.config_entries import ConfigSubentry
from homeassistant.const import STATE_ON, Platform
from homeassistant.core import CoreState, HomeAssistant, valid_entity_id
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import restore_state

from ..const import DOMAIN
from ..devices import DRIVERS, Driver
from ..devices.releasing.headroom import ReleaseLoad
from ..solver_core.control import ControlContext, Device, DeviceReading, DeviceState, Mode, Peaks
from ..solver_core.control.grid.meter_sign import SignVerdict
from ..solver_core.model import MINUTE, Horizon
from ..solver_core.model.clock import DAY, SLOT, slot_start
from ..tracking.renames import Renames, renamed, renames_since
from .codec import checked, decode
from .damage import LoadReport, Loss
from .files import Handback, StoredHome
from .migrations import home_from_1_3

if TYPE_CHECKING:
    from ..home import Home


def read_home(hass: HomeAssistant, entry_id: str, found: LoadReport) -> tuple[StoredHome, Renames]:
    """Return what is stored, with today's entity ids, and those that have changed since."""
    empty: dict[str, Any] = {"observe_only": False, "appliances": {}, "in_charge": {}, "to_release": {}}
    data = {"peaks": {}, "anchors": {}} | home_from_1_3(found.data or empty)
    anchors = found.records(Loss.RENAMES, data["anchors"], lambda _, registry_id: checked(str, registry_id))
    renames = renames_since(hass, anchors)
    stored = StoredHome(
        observe_only=_last_shown(hass, Platform.SWITCH, f"{entry_id}_observe_only") == STATE_ON,
        appliances=found.records(Loss.DEVICES, data.get("appliances"), lambda _, state: state),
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


def restored_driver(home: Home, subentry: ConfigSubentry, stored: StoredHome, found: LoadReport) -> Driver[Any]:
    """Make a driver with its stored state or, if it cannot go on from that, with the one for a lost state."""
    key, devices = subentry.subentry_id, dr.async_entries_for_config_entry(dr.async_get(home.hass), home.entry.entry_id)
    is_known = key in stored["appliances"] or any((DOMAIN, key) in device.identifiers for device in devices)
    driver = DRIVERS[subentry.subentry_type](home, subentry)
    device = driver.device
    if key in stored["appliances"]:
        with found.part(Loss.DEVICE, subentry.title):
            state = decode(type(driver.state), stored["appliances"][key])
            _rehearse(device, state, home.context())
            driver.begin_with(_on_time(home, device, device.resumed(state)))
            return driver
    state = device.recovered() if is_known else device.initial()
    if _last_shown(home.hass, Platform.SELECT, f"{key}_mode") == Mode.MANUAL:
        state = device.with_mode(state, Mode.MANUAL, home.context())
    driver.begin_with(state)
    return driver


def _on_time[S: DeviceState](home: Home, device: Device[S], state: S) -> S:
    """Allow for a computer that has no clock of its own, and starts with a time that it has saved."""
    context = home.context()
    gap, state = context.now - (state.stored_at or context.now), replace(state, stored_at=None)
    if is_behind := gap < timedelta():
        state = device.after_jump(state, gap, context)
    is_start = home.hass.state is not CoreState.running
    return device.after_absence(state, context.now) if is_behind or is_start else state


def _owed(key: str, data: Any) -> bool | Handback:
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


def _rehearse[S: DeviceState](device: Device[S], state: S, context: ControlContext) -> None:
    """Raise now what values that do not fit together would raise at every step."""
    device.demand(state, Horizon(slot_start(context.now), SLOT / MINUTE, DAY // SLOT, context.now), context)
    device.step(state, DeviceReading(), context)


def _last_shown(hass: HomeAssistant, platform: Platform, unique_id: str) -> str | None:
    """Return what one of our entities showed last. Home Assistant keeps that, so an owner's "hands off" is not lost."""
    entity_id = er.async_get(hass).async_get_entity_id(platform, DOMAIN, unique_id)
    states = restore_state.async_get(hass)
    # Home Assistant 2026.10 has only the mapping.
    look_up = getattr(states, "async_get_stored_state", None) or states.last_states.get
    last = look_up(entity_id) if entity_id else None
    return last.state.state if last else None
