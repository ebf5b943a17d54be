"""The part of a kind that knows its entities: it builds the device from its settings, reads them, and commands them."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from functools import partial
from math import inf
from typing import Any, ClassVar, cast

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.const import CONF_NAME
from homeassistant.core import HomeAssistant, callback

from ... import const
from ...common.hardware import Command, async_command, async_switch, read
from ...common.issues import Issue
from ...common.settings import options_of
from ...history.balance import Metering
from ...profiles import Binding, bind
from ...solver_core.control import Controlled, Device, DeviceReading, DeviceState, OnRelease, Phase, Role, Step
from ...solver_core.control.devices.base.reading import LEAST_DRAW_KW
from ...storage.files import Handback
from . import setpoints
from .commands import CommandQueue
from .host import DriverHost
from .identity import DeviceIdentity

type AnyDriver = Driver[Any, Any]


class Driver[D: Device[Any, Any], S: DeviceState](ABC):
    """One device's hardware. All decisions are its `device`'s."""

    profile_part: ClassVar[str] = ""
    """The part of a brand's profile that describes this kind, if there are profiles for it."""

    def __init__(self, host: DriverHost, identity: DeviceIdentity) -> None:
        self.hass, self.host, self.identity, self.key = host.hass, host, identity, identity.key
        self.supplied = self.supplied_for(self.hass, identity.subentry.data)
        """The settings that its profile gave at this load. Those that its owner has stored go before them."""
        self.data: Mapping[str, Any] = {**self.supplied, **identity.subentry.data}
        """The settings that it works with. The subentry has new ones before the reload that they cause."""
        device = self.device_of(host.entry, identity.name, self.data)
        self.controlled: Controlled[S, Any] = Controlled(device, device.initial(), device.reading_type())
        self._commands = CommandQueue(self.key, host.lifecycle, host.store)

    @property
    def device(self) -> D:
        """Its settings, as the decisions take them."""
        return cast(D, self.controlled.device)

    @device.setter
    def device(self, device: D) -> None:
        self.controlled.device = device

    @property
    def state(self) -> S:
        """Its present state."""
        return self.controlled.state

    @state.setter
    def state(self, state: S) -> None:
        self.controlled.state = state

    @property
    def switch(self) -> str | None:
        """The entity that turns it on and off."""
        return self.data.get(const.CONF_SWITCH)

    @property
    def power_sensor(self) -> str | None:
        """The entity that shows its power."""
        return self.data.get(const.CONF_POWER_SENSOR)

    # Settings

    @classmethod
    @abstractmethod
    def build(cls, data: Mapping[str, Any], options: Mapping[str, Any]) -> D:
        """Make the device from its settings and the home's options. `common_settings` gives those that all have."""

    @classmethod
    def from_profile(cls, binding: Binding) -> dict[str, Any]:
        """Return the settings that a profile supplies. A kind with a `profile_part` adds its actions."""
        return dict(binding.sensors())

    @classmethod
    def binding_for(cls, hass: HomeAssistant, stored: Mapping[str, Any]) -> Binding | None:
        """Return the profile that some stored settings refer to, applied to their device."""
        return bind(hass, cls.profile_part, stored)

    @classmethod
    def supplied_for(cls, hass: HomeAssistant, stored: Mapping[str, Any]) -> dict[str, Any]:
        """Return what their profile adds to some stored settings now. Without one, that is nothing."""
        binding = cls.binding_for(hass, stored)
        return cls.from_profile(binding) if binding else {}

    @classmethod
    def device_of(cls, entry: ConfigEntry, name: str, data: Mapping[str, Any]) -> D:
        """Make the device of a subentry."""
        return cls.build({**data, CONF_NAME: name}, options_of(entry))

    @classmethod
    def objection(cls, data: Mapping[str, Any]) -> str | None:
        """Return the translation key of why it cannot have these settings; None if it can."""
        return None

    def configure(self, data: Mapping[str, Any]) -> None:
        """Take settings that its owner has changed through an entity."""
        self.data = data
        self.device = self.device_of(self.host.entry, self.identity.name, data)

    # Reading

    @abstractmethod
    def read(self) -> DeviceReading:
        """Return what its entities show, as its kind's type of reading."""

    def _read_plug(self) -> DeviceReading:
        """Return its switch and its power. A consumer's power that cannot be true is unknown, and is reported."""
        reading = read(self.hass, self.switch, self.power_sensor, inf)
        if self.power_sensor is None or reading.power_kw is None or self.device.role is not Role.LOAD:
            return reading
        if abs(reading.power_kw) > min(self.host.power_bounds.possible_kw, self.device.highest_kw):
            issue = Issue.FALSE_POWER
        elif reading.power_kw < LEAST_DRAW_KW:
            issue = Issue.NEGATIVE_POWER
        else:
            return reading
        self.host.false_readings.async_report(issue, self.power_sensor)
        return replace(reading, power_kw=None)

    def metering(self, highest_kw: float) -> Metering:
        """Return where its power is recorded."""
        return Metering(name=self.identity.name, highest_kw=highest_kw, key=self.key, power=self.power_sensor)

    def journal_entries(self, now: datetime) -> dict[str, float | None]:
        """Return its present power, for the home's history."""
        return {self.key: self.device.metered_kw(self.state, self.read(), now)}

    # Commanding

    @callback
    def async_carry_out(self, step: Step[S]) -> None:
        """Send a decision's commands. A kind that has others, or repairs of its own, extends this."""
        if self.switch and step.switch is not None:
            self._commands.async_add(partial(self._async_send_position, self.switch, on=step.switch), "switch")
        if step.setpoint is not None:
            self._commands.async_add(partial(self._async_send_setpoint, step.setpoint), "setpoint")

    def setpoint_command(self, setpoint: float) -> Command:
        """Return the action that sets its setpoint. That of a number entity, unless the kind has another."""
        return setpoints.setting(self.hass, self.data[const.CONF_SETPOINT], setpoint)

    async def _async_send_position(self, switch: str, *, on: bool) -> None:
        actuator = self.state.switch
        if actuator.wanted is on:
            await async_switch(self.hass, switch, on=self._position(on))
        elif actuator.sent is on:
            # The decision has changed while this waited its turn. It is not sent, so there is nothing to wait for.
            self.state = replace(self.state, switch=replace(actuator, sent=None, sent_at=None))

    async def _async_send_setpoint(self, setpoint: float) -> None:
        await async_command(self.hass, self.setpoint_command(setpoint))

    def _position(self, on: bool) -> bool:
        """Convert between the device's "on" and its switch's position. They differ only for an inverted switch."""
        return on

    # Handing back

    def handback(self) -> Handback | None:
        """Return what would have to be put back if Peakless were gone now, besides a released switch."""
        own = self.state.own_setpoint
        if own is None or not self.device.may_restore(self.state):
            return None
        return Handback(name=self.identity.name, actions=[self.setpoint_command(own)], variables={})

    def handed_back(self, *, is_checked: bool = False) -> S:
        """Return its state once its handback is left to the queue of releases.

        With `is_checked` the state still knows what was owed, so that the next start can see whether it was put back.
        """
        return self.state if is_checked else replace(self.state, own_setpoint=None)

    # What only some kinds need

    async def async_prepare(self) -> None:  # noqa: B027
        """Look up what has to be known before the first decision."""

    async def async_before_plan(self) -> None:  # noqa: B027
        """Look up what the next plan needs."""

    def before_decision(self) -> None:  # noqa: B027
        """Take in what its entities tell of the device itself."""

    async def async_finish(self) -> None:  # noqa: B027
        """Wait for what must not be cut short when the home stops."""


def common_settings(data: Mapping[str, Any]) -> dict[str, Any]:
    """Return the arguments that every kind of device takes."""
    common = {
        "name": data[CONF_NAME],
        "has_switch": const.CONF_SWITCH in data,
        "has_setpoint": const.CONF_SETPOINT in data,
        "has_meter": const.CONF_POWER_SENSOR in data,
        "threshold_kw": data.get(const.CONF_THRESHOLD, 20) / 1000,
        "phase": Phase(data.get(const.CONF_PHASE, Phase.UNKNOWN)),
        "priority": int(data.get(const.CONF_PRIORITY, 5)),
    }
    if const.CONF_ON_RELEASE in data:
        common["on_release"] = OnRelease(data[const.CONF_ON_RELEASE])
    return common


def running_driver(entry: ConfigEntry, key: str) -> AnyDriver | None:
    """Return a device's driver, for a form or a repair. There is none while the home is not loaded."""
    if entry.state is not ConfigEntryState.LOADED or key not in entry.runtime_data.devices:
        return None
    return cast(AnyDriver, entry.runtime_data.devices[key].driver)
