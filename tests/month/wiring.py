"""How Home Assistant gets to see the hardware: as entities that show it, and that may show something else."""

from homeassistant.components import button, number, select, switch
from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers.entity import Entity

from peakless.demo.premises import MODES

from .clock import HOUR
from .hardware import CHARGER, CONTROLS, CURRENT, DEHUMIDIFIER, EXPORT_LIMIT, MODE, SET_POWER, WASHER_START

ROUTINE_POLL = HOUR
"""A plug is polled when that would bring news, and otherwise only this often."""


class Control(Entity):
    _attr_should_poll = False

    def __init__(self, hardware, entity_id, **attributes):
        self.entity_id, self._hardware, self._shown = entity_id, hardware, None
        self._device = next(device for device, controls in CONTROLS.items() if entity_id in controls)
        for name, value in attributes.items():
            setattr(self, f"_attr_{name}", value)

    @property
    def available(self):
        return self._device not in self._hardware.away

    @property
    def setting(self):
        return self._hardware.settings.get(self.entity_id)

    def show(self):
        if self._shown != (self.available, self.setting):
            self._shown = self.available, self.setting
            self.async_write_ha_state()

    async def _tell(self, value=True):
        self._hardware.tell(self._device, self.entity_id, value)


class Switch(Control, switch.SwitchEntity):
    is_on, async_turn_on = Control.setting, Control._tell  # noqa: SLF001

    async def async_turn_off(self):
        await self._tell(False)


class Number(Control, number.NumberEntity):
    native_value = Control.setting

    async def async_set_native_value(self, value):
        await self._tell(value)


class Select(Control, select.SelectEntity):
    current_option = Control.setting

    async def async_select_option(self, option):
        await self._tell(option)


class Button(Control, button.ButtonEntity):
    async def async_press(self):
        await self._tell()


class Wiring:
    def __init__(self, hardware):
        self.false = {}
        """By sensor, a function from its true state and attributes to those that it shows."""
        self.feeds = {}
        """The state and attributes of the sensors for prices and sun."""
        self._hardware, self._hass, self._controls, self._polled, self._fed = hardware, None, [], {}, {}

    async def connect(self, hass):
        hardware, watts = self._hardware, {"native_max_value": 10_000, "native_unit_of_measurement": "W"}
        controls = [
            Select(hardware, MODE, options=list(MODES)),
            Number(hardware, SET_POWER, **watts),
            Number(hardware, EXPORT_LIMIT, **watts),
            Number(hardware, CURRENT, native_min_value=6, native_max_value=32, native_unit_of_measurement="A"),
            Switch(hardware, CHARGER),
            Switch(hardware, DEHUMIDIFIER),
            Button(hardware, WASHER_START),
        ]
        for each in controls:
            await hass.data["entity_components"][each.entity_id.partition(".")[0]].async_add_entities([each])
        self._hass, self._controls, self._polled, self._fed = hass, controls, {}, {}
        self.report()

    def disconnect(self):
        self._hass, self._controls = None, []

    def report(self):
        """Bring every entity up to date."""
        if (hass := self._hass) is None:
            return
        for control in self._controls:
            control.show()
        for sensor, reading in self._hardware.readings().items():
            hass.states.async_set(sensor, *(self.false[sensor](*reading) if sensor in self.false else reading))
        for sensor, reading in self.feeds.items():
            if self._fed.get(sensor) is not reading:
                self._fed[sensor] = reading
                hass.states.async_set(sensor, *reading)
        for entry in hass.config_entries.async_entries("tplink"):
            if entry.state is ConfigEntryState.LOADED:
                self._poll(entry)

    def _poll(self, entry):
        coordinator = entry.runtime_data.parent_coordinator
        plug = self._hardware.plugs[coordinator.device.alias.removesuffix(" plug")]
        news = plug.shows, self._hardware.clock.now.timestamp() // ROUTINE_POLL.total_seconds()
        if self._polled.get(plug) != news:
            self._polled[plug] = news
            entry.async_create_background_task(self._hass, coordinator.async_refresh(), "poll")
