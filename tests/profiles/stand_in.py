"""A device that is made from nothing but its profile, out of Home Assistant's own entity classes.

It shows that a profile's steps run, agree with each other and put things back. It cannot show that the integration has
those entities: `installed.py` holds core profiles against that.
"""

import re
from datetime import time

from homeassistant.components.binary_sensor import BinarySensorEntity
from homeassistant.components.button import ButtonEntity
from homeassistant.components.number import NumberEntity
from homeassistant.components.select import SelectEntity
from homeassistant.components.sensor import SensorEntity
from homeassistant.components.switch import SwitchEntity
from homeassistant.components.time import TimeEntity
from homeassistant.core import Context
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.script import Script
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import MockConfigEntry, MockEntityPlatform

from custom_components.peakless.devices.base.actions import async_validated
from custom_components.peakless.profiles import PROFILES, find
from custom_components.peakless.profiles.syntax import every_step, expression_of, placeholders, short_steps


class Played(Entity):
    """`held` is what it shows, and `show` changes that as the device itself would."""

    _attr_should_poll = False

    def __init__(self, stand_in, role, value):
        self.stand_in, self.role, self.held = stand_in, role, value

    def show(self, value):
        self._attr_available = value != "unavailable"
        if self._attr_available:
            self.held = value
        self.async_write_ha_state()

    def write(self, value):
        self.stand_in.writes.append((self.role, value))
        self.show(value)

    native_value = current_option = property(lambda self: self.held)
    is_on = property(lambda self: self.held in ("on", True))


class PlayedSensor(Played, SensorEntity): ...


class PlayedFlag(Played, BinarySensorEntity): ...


class PlayedNumber(Played, NumberEntity):
    async def async_set_native_value(self, value):
        self.write(value)


class PlayedSelect(Played, SelectEntity):
    async def async_select_option(self, option):
        self.write(option)


class PlayedSwitch(Played, SwitchEntity):
    async def async_turn_on(self):
        self.write("on")

    async def async_turn_off(self):
        self.write("off")


class PlayedButton(Played, ButtonEntity):
    async def async_press(self):
        self.write("pressed")


class PlayedTime(Played, TimeEntity):
    async def async_set_value(self, value):
        self.write(value)


def fitting(pattern):
    """Return a name that fits a shell pattern."""
    return re.sub(r"\[!.+?\]|[*?]", "x", re.sub(r"\[([^!]).*?\]", r"\1", pattern))


class StandIn:
    """`writes` has each (role, value) that was written and each (action, data) that was called, in order."""

    def __init__(self, hass, key, name=None, profile=None):
        self.hass, self.key, self.profile = hass, key, profile or PROFILES[key]
        self.name = name or self.profile.name
        self.entities, self.writes = {}, []
        self.scripts = [step for part in self.profile.parts.values() for steps in part.scripts() for step in steps]
        self._dumped = [part.model_dump() for part in self.profile.parts.values()]

    async def start(self, without=(), disabled=(), read_only=False, **values):
        """Add the device. Keywords give a role another first value."""
        profile, domain = self.profile, self.profile.integration[0]
        self.entry = MockConfigEntry(domain=domain, title=self.name, data=self._settings(read_only))
        self.entry.add_to_hass(self.hass)
        self._device = dr.DeviceInfo(
            identifiers={(domain, self.name)},
            name=self.name,
            manufacturer=fitting(profile.manufacturer[0]),
            model=fitting(profile.model[0]),
            serial_number="S1",
        )
        await async_setup_component(self.hass, "homeassistant", {})
        for role in profile.entities:
            if role not in without:
                await self.add(role, values.get(role), is_enabled=role not in disabled)
        for action in {step["action"] for step in every_step(self.scripts) if "action" in step}:
            if action.split(".")[0] in profile.integration:
                self.hass.services.async_register(*action.split("."), self._called)
        return self

    async def add(self, role, value=None, *, is_enabled=True):
        """Add one entity, as the integration also does when that has been enabled."""
        described = self.profile.entities[role]
        entity = self.entities[role] = getattr(self, f"_{described.platform}")(role, described)
        if value is not None:
            entity.held = value
        unique_id = fitting(self.profile.unique_id.format(described.key[0])) if described.key else f"{role}!"
        vars(entity).update(
            unique_id=unique_id.replace("x", f"x{self.name}", 1) if unique_id[0] == "x" else unique_id,
            name=role,
            has_entity_name=True,
            device_info=self._device,
            translation_key=next(iter(described.translation_key), None),
            entity_registry_enabled_default=is_enabled,
        )
        await async_setup_component(self.hass, described.platform, {})
        platform = MockEntityPlatform(self.hass, domain=described.platform, platform_name=self.entry.domain)
        platform.config_entry = self.entry
        await platform.async_add_entities([entity])

    def found(self, part):
        (binding,) = (each for each in find(self.hass, part) if each.config_entry_id == self.entry.entry_id)
        return binding

    def entity_id(self, role):
        return self.entities[role].entity_id

    def settings(self):
        platforms = ("number", "select", "switch", "time")
        roles = [role for role in self.entities if self.profile.entities[role].platform in platforms]
        return {role: self.entities[role].held for role in roles}

    async def runner(self, actions):
        """Return a function that runs built actions with some variables, without their waits, and gives the writes."""
        validated = await async_validated(self.hass, actions)
        for step in every_step(validated):
            for key in step.keys() & {"delay", "timeout"}:
                step[key] = (await async_validated(self.hass, [{"delay": 0}]))[0]["delay"]
        script = Script(self.hass, validated, self.key, "peakless")

        async def run(variables):
            self.writes.clear()
            await script.async_run(variables, Context())
            return list(self.writes)

        return run

    async def _called(self, call):
        self.writes.append((f"{call.domain}.{call.service}", dict(call.data)))

    def _settings(self, read_only):
        settings = {aspect: "1" for name, aspect in placeholders(self.scripts) if name == "entry" and aspect}
        if setting := self.profile.read_only:
            *path, last = setting.setting.split(".")
            inner = settings
            for key in path:
                inner = inner.setdefault(key, {})
            inner[last] = setting.value if read_only else not setting.value
        return settings

    def _aspects(self, role):
        return {aspect for name, aspect in placeholders(self._dumped) if name == role}

    def _sensor(self, role, described):
        parts = self.profile.parts.values()
        settings = {key for part in parts for key, each in part.sensors().items() if each == role}
        if "level_sensor" in settings:
            value, unit = 55, "%"
        elif settings or "watts" in self._aspects(role):
            value, unit = (0 if settings else 5000), "W"
        elif "kwh" in self._aspects(role):
            value, unit = 10, "kWh"
        else:
            value, unit = (50 if "number" in self._aspects(role) else None), None
        sensor = PlayedSensor(self, role, described.usual or value)
        vars(sensor).update(native_unit_of_measurement=unit, device_class="power" if unit == "W" else None)
        return sensor

    def _number(self, role, described):
        low, high = described.range or (0, 100)
        usual = {"min": low, "max": high}.get(described.usual, described.usual)
        number = PlayedNumber(self, role, round(low + 0.6 * (high - low)) if usual is None else float(usual))
        is_power = any(step.role == role and step.watts is not None for step in short_steps(self.scripts))
        is_power = is_power or self._aspects(role) & {"watts", "max_watts"}
        if self.profile.solar and self.profile.solar.limit_number == role:
            unit = "%" if high <= 200 else "W"
        else:
            unit = "W" if is_power else None
        if unit == "W" and high <= 200:
            unit = "kW"
        step = 0.1 if unit == "kW" else 1
        vars(number).update(
            native_min_value=low, native_max_value=high, native_unit_of_measurement=unit, native_step=step
        )
        return number

    def _select(self, role, described):
        options = [described.usual or "the owner's", *described.never_own]
        for step in short_steps(self.scripts):
            if step.role == role and step.to is not None:
                computed = expression_of(step.to)
                options += re.findall(r"'([^']*)'", computed) if computed else [step.to]
        select = PlayedSelect(self, role, options[0])
        vars(select).update(options=list(dict.fromkeys(options)))
        return select

    def _switch(self, role, described):
        return PlayedSwitch(self, role, described.usual or "off")

    def _binary_sensor(self, role, described):
        return PlayedFlag(self, role, described.usual or "off")

    def _button(self, role, _described):
        return PlayedButton(self, role, None)

    def _time(self, role, described):
        return PlayedTime(self, role, time.fromisoformat(described.usual or "01:30"))
