"""All that Peakless has in its charge, and the releases that a change of settings or a shutdown calls for."""

from collections.abc import Callable
from dataclasses import replace

from homeassistant.core import HomeAssistant, callback

from ...common.hardware import is_gone
from ...solver_core.control import HomeSettings, Meter, Role
from ...storage.codec import decode
from ...storage.files import Handback, Owed, StoredHome
from ..base.driver import AnyDriver
from .device_release import DeviceRelease
from .headroom import Headroom, ReleaseLoad
from .queue import ReleaseQueue


class HomeReleases:
    """The queue of releases, the connection's room for them, and each device's part."""

    def __init__(
        self,
        hass: HomeAssistant,
        settings: HomeSettings,
        read_meter: Callable[[], Meter],
        stored: StoredHome,
        on_change: Callable[[], None] = lambda: None,
    ) -> None:
        self._hass, self._stored = hass, stored
        self._stored_loads: dict[str, ReleaseLoad] = {
            key: decode(ReleaseLoad, load) for key, load in stored["loads"].items()
        }
        self._devices: dict[str, DeviceRelease] = {}
        self._headroom = Headroom(hass, settings, read_meter, self.loads)
        self.queue = ReleaseQueue(hass, dict(stored["to_release"]), self._headroom, on_change)

    def add(self, driver: AnyDriver) -> DeviceRelease:
        """Take a device in, and return its part."""
        self._devices[driver.key] = DeviceRelease(driver, self.queue, self._headroom)
        return self._devices[driver.key]

    def in_charge(self) -> Owed:
        """Return how each thing that is under our control would be released."""
        return {key: owed for device in self._devices.values() for key, owed in device.owed().items()}

    def loads(self) -> dict[str, ReleaseLoad]:
        """Return each consumer under the keys of its releases, and those whose release outlasts their settings."""
        loads = {key: load for key, load in self._stored_loads.items() if key in self.queue.pending}
        for device in self._devices.values():
            loads |= device.loads()
        return loads

    def queue_orphans(self) -> None:
        """Release the switches and setpoints whose device was deleted or given another. Add all devices first."""
        orphans = self._orphans()
        self.queue.pending |= orphans
        # What the owner had on an old switch or setpoint must not be put back on the one that replaces it.
        for key in orphans.keys() & self._devices.keys():
            driver = self._devices[key].driver
            driver.state = driver.handed_back()
        if not any(isinstance(owed, bool) for owed in orphans.values()):
            return
        known = self._stored["in_charge"] | self._stored["to_release"]
        for device in self._devices.values():
            if device.driver.switch not in known:
                device.driver.state = replace(device.driver.state, own_position=None)

    @callback
    def async_take_back_setpoints(self) -> None:
        """Go on with the setpoints that were still waiting for room when Peakless was enabled again."""
        for key in self.queue.pending.keys() & self._devices.keys() & self._stored_loads.keys():
            if setpoint := self._stored_loads[key].setpoint:
                self._devices[key].async_take_back(setpoint)

    @callback
    def async_hand_back_inverters(self) -> list[str]:
        """Queue the batteries and solar inverters, and return their keys. The next start checks that they obeyed."""
        keys = [key for key, device in self._devices.items() if device.driver.device.role is not Role.LOAD]
        for key in keys:
            self._devices[key].async_hand_back(is_checked=True)
        return keys

    async def async_release_loads_for_now(self) -> None:
        """Release the loads, cars and tanks, but keep them in our charge, so that the next start goes on with them.

        A machine that is held would start, so it stays held.
        """
        loads, owed = self.loads(), self.queue.pending | self.in_charge()
        can_wait = {key: each for key, each in owed.items() if key in loads and loads[key].can_wait}
        await ReleaseQueue(self._hass, can_wait, self._headroom).async_try_at_once(can_wait)

    def _orphans(self) -> Owed:
        """Return the stored releases that no present device would make."""
        stored, kept = self._stored, self.in_charge()
        orphans = {key: owed for key, owed in stored["in_charge"].items() if not _is_same(owed, kept.get(key))}
        has_successor = bool(kept.keys() - stored["in_charge"].keys())
        if not has_successor:
            return orphans
        # A switch that is gone can no longer be released, and with a successor it need not be.
        gone = {key for key in orphans if key in stored["anchors"] and is_gone(self._hass, key)}
        return {key: owed for key, owed in orphans.items() if key not in gone}


def _is_same(owed: bool | Handback, kept: bool | Handback | None) -> bool:
    """Tell whether a device still answers for a stored release: it has that switch, or the same actions."""
    if kept is None:
        return False
    if isinstance(owed, bool) or isinstance(kept, bool):
        return True
    return owed["actions"] == kept["actions"]
