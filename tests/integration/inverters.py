"""Inverters for the profiles.

Fronius, SolarEdge, Victron and GoodWe are Home Assistant's own integrations and their libraries, over a faked
transport, and what they are set to is read from the registers or topics. Teslemetry's dispatch is newer than the
Home Assistant of these tests, and Huawei Solar is no package, so those two are stand-ins.
"""

import dataclasses
import json
import re
import struct
from collections import defaultdict
from unittest.mock import AsyncMock, Mock, patch

import goodwe
import probatio
from fronius_modbus.testing import build_sunspec_map
from goodwe.protocol import ProtocolResponse
from homeassistant.components.fronius import number as fronius_numbers
from homeassistant.components.goodwe import number as goodwe_numbers
from homeassistant.components.number import NumberEntity
from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.event import async_call_later
from homeassistant.setup import async_setup_component
from modbus_connection import IllegalDataAddressError
from modbus_connection.mock import MockModbusConnection
from pytest_homeassistant_custom_component.common import MockConfigEntry, MockEntityPlatform
from victron_mqtt.testing import create_mocked_hub, finalize_injection, inject_message

HOST = "127.0.0.1"


def words(data):
    return list(struct.unpack(f">{len(data) // 2}H", data))


def signed(word):
    return word - 0x10000 * (word >= 0x8000)


class Inverter:
    """`settings()` is what the hardware is set to, and `history` what it was set to after each write."""

    def __init__(self, hass, patches, web):
        self.hass, self.patches, self.web = hass, patches, web
        self.history = []

    def wrote(self, _event=None):
        self.history.append(self.settings())

    def add_entry(self, **details):
        self.entry = MockConfigEntry(domain=self.domain, **details)
        self.entry.add_to_hass(self.hass)

    async def load(self, **details):
        self.add_entry(**details)
        await self.hass.config_entries.async_setup(self.entry.entry_id)
        await self.hass.async_block_till_done()
        assert self.entry.state is ConfigEntryState.LOADED

    def modbus(self):
        link = MockModbusConnection()
        link.close = AsyncMock()  # It has to outlast a reload.
        self.patches.enter_context(
            patch("homeassistant.components.modbus.connection.ModbusConnection", return_value=link)
        )
        self.unit = link.for_unit(1)
        self.unit.on_write(self.wrote)
        return link

    @property
    def devices(self):
        """The device ids, by the integration's own identifier."""
        found = dr.async_entries_for_config_entry(dr.async_get(self.hass), self.entry.entry_id)
        return {next(iter(device.identifiers))[1]: device.id for device in found}

    def entity(self, ending):
        found = er.async_entries_for_config_entry(er.async_get(self.hass), self.entry.entry_id)
        (entity_id,) = (entry.entity_id for entry in found if entry.unique_id.endswith(ending))
        return entity_id

    async def reload(self):
        await self.hass.config_entries.async_reload(self.entry.entry_id)
        await self.hass.async_block_till_done()


class Fronius(Inverter):
    """A hybrid inverter, whose limits are percentages of 5 kW, and a second inverter without a battery."""

    domain, main = "fronius", "111"

    async def start(self, negative=True):
        # The lowest limit is -100% in Home Assistant 2026.12, and 0% in 2026.10.
        numbers = fronius_numbers.MODBUS_NUMBER_ENTITY_DESCRIPTIONS
        self.patches.callback(numbers.__setitem__, slice(None), list(numbers))
        for index, number in enumerate(numbers):
            if number.field in ("charge_limit", "discharge_limit"):
                numbers[index] = dataclasses.replace(number, native_min_value=-100 * negative)

        info = {"DT": 1, "PVPower": 5000, "StatusCode": "Running", "ErrorCode": 0, "CustomName": "Roof", "Show": 1}
        details = {"Manufacturer": "BYD", "Model": "Box", "Serial": "B1"}
        logger = {"UniqueID": "240.1", "SWVersion": "1", "HWVersion": "1"}
        answers = {
            "GetInverterInfo": {"1": info | {"UniqueID": "111"}, "2": info | {"UniqueID": "222"}},
            "GetInverterRealtimeData": {"PAC": {"Value": 900, "Unit": "W"}},
            "GetPowerFlowRealtimeData": {
                "Site": {"Mode": "bidirectional", "P_Akku": -700, "P_Grid": 0},
                "Inverters": {},
            },
            "GetStorageRealtimeData": {"0": {"Controller": {"StateOfCharge_Relative": 55, "Details": details}}},
            "GetLoggerInfo": logger,
            "": {},
        }
        self.web.get(re.compile("GetAPIVersion"), json={"APIVersion": 1, "BaseURL": "/solar_api/v1/"})
        head = {"Status": {"Code": 0, "Reason": "", "UserMessage": ""}, "Timestamp": "2026-12-01T12:00:00+00:00"}
        for page, data in answers.items():
            self.web.get(re.compile(f"/v1/{page}"), json={"Head": head, "Body": {"Data": data, "LoggerInfo": logger}})

        link = self.modbus()
        registers = build_sunspec_map([], storage_wcha_max=5000, storage_soc=55, storage_min_reserve=7)
        self.storage = max(registers) - 27  # The last model, before the end marker.
        assert registers[self.storage] == 124
        self.unit.holding.update(registers | {self.storage + 12: 10000, self.storage + 13: 10000})
        link.for_unit(2).holding.update(build_sunspec_map([]))
        data = {"host": HOST, "is_logger": True, "modbus_port": 502, "auto_revert_power_limit": False}
        await self.load(data=data, unique_id="240.1", minor_version=3)

    def settings(self):
        enabled, reserve, out, into, grid = (self.unit.holding[self.storage + at] for at in (5, 7, 12, 13, 17))
        assert reserve == 700
        return {
            "charge": signed(into) / 100 if enabled & 1 else None,
            "discharge": signed(out) / 100 if enabled & 2 else None,
            "grid": grid,
        }


class SolarEdge(Inverter):
    domain, main = "solaredge_modbus", "SE1"

    def put(self, address, value):
        """Strings are in reading order, and floats have their low word first."""
        values = words(value) if isinstance(value, bytes) else words(struct.pack(">f", value))[::-1]
        self.unit.holding.update(enumerate(values, address))

    async def start(self, control=1, batteries=1):
        self.modbus()
        self.put(40000, b"SunS\0\1\0\x41SolarEdge\0")
        self.put(40052, b"SE1\0")
        self.unit.holding.update({40069: 103, 40070: 50, 40121: 0xFFFF, 57348: control, 57349: 0, 57354: 1, 57357: 7})
        self.unit.fail_read(61696, IllegalDataAddressError())
        for address, value in {57358: 5000, 57360: 4000}.items():
            self.put(address, value)
        for offset in range(0, 256 * batteries, 256):
            for address, value in {57666: 9700, 57716: 700, 57732: 55}.items():
                self.put(address + offset, value)
        await self.load(data={"type": "tcp", "host": HOST, "port": 1502, "unit_id": 1}, unique_id="SE1")

    def settings(self):
        held = self.unit.holding
        charge, discharge = struct.unpack("<ff", struct.pack("<4H", *(held[57358 + word] for word in range(4))))
        if held[57348] != 4:
            return {"control": held[57348], "grid": held[57349]}
        return {"default": held[57354], "command": held[57357], "in": charge, "out": discharge, "grid": held[57349]}


class Victron(Inverter):
    domain, main = "victron_gx", "123_system_0"

    async def start(self, charge_limit=True, solar=None):
        self.hub = await create_mocked_hub()
        self.values = {"ForceCharge": 0, "MaxDischargePower": None} | ({"MaxChargePower": None} if charge_limit else {})
        echo = self.hub._client.publish.side_effect  # noqa: SLF001

        def publish(topic, payload):
            if topic.startswith("W/") and "Firmware" not in topic:
                self.values[topic.removeprefix("W/123/hub4/0/Overrides/")] = json.loads(payload)["value"]
                self.wrote()
            echo(topic, payload)
            return Mock(rc=0)

        self.hub._client.publish.side_effect = publish  # noqa: SLF001
        self.patches.enter_context(
            patch("homeassistant.components.victron_gx.hub.VictronVenusHub", return_value=self.hub)
        )
        self.patches.enter_context(patch.object(self.hub, "connect"))
        await self.load(data={"host": HOST, "installation_id": "123"}, unique_id="123")
        topics = {f"hub4/0/Overrides/{name}": value for name, value in self.values.items()} | {
            "hub4/0/Overrides/Setpoint": None,
            "settings/0/Settings/CGwacs/MaxChargePower": -1,
            "system/0/Dc/Battery/Soc": 55,
            "system/0/Dc/Battery/Power": 700,
            "system/0/Dc/Pv/Power": solar,
            "battery/512/Soc": 12,
        }
        for topic, value in topics.items():
            await inject_message(self.hub, f"N/123/{topic}", json.dumps({"value": value}))
        await finalize_injection(self.hub, disconnect=False)
        await self.hass.async_block_till_done()

    def settings(self):
        return dict(self.values)


class GoodWe(Inverter):
    """An ET, whose owner keeps 15% in the battery and charges it with 25 A at most."""

    domain, main = "goodwe", "9010KETU000W0000"

    async def start(self, amperes=25):
        # Home Assistant 2026.12 adds the charge current to the numbers of 2026.10.
        key = "battery_charge_current"
        numbers = {number.key: number for number in goodwe_numbers.NUMBERS}
        current = numbers.pop(key, None) or goodwe_numbers.GoodweNumberEntityDescription(
            key=key,
            native_max_value=100,
            getter=lambda inverter: inverter.read_setting(key),
            setter=lambda inverter, value: inverter.write_setting(key, value),
            filter=lambda _inverter: True,
        )
        offered = [*numbers.values(), *([] if amperes is None else [current])]
        self.patches.enter_context(patch.object(goodwe_numbers, "NUMBERS", offered))

        self.registers = defaultdict(int, {35001: 10000, 35183: 0xFD44, 35182: 0xFFFF, 35184: 3, 37007: 55})
        self.registers |= {45353: 10 * (amperes or 0), 45356: 15} | dict(enumerate(words(self.main.encode()), 35003))

        async def answer(_inverter, command):
            data = b""
            if command.request[1] == 3:
                asked = range(command.first_address, command.first_address + command.value)
                data = struct.pack(f">{len(asked)}H", *(self.registers[address] for address in asked))
            else:
                self.registers[command.first_address] = command.value
                self.wrote()
            return ProtocolResponse(bytes(5) + data + bytes(2), command)

        self.patches.enter_context(patch.object(goodwe.Inverter, "_read_from_socket", answer))
        await self.load(data={"host": HOST, "port": 8899, "model_family": "ET"}, unique_id=self.main, version=2)

    def settings(self):
        return {"reserve": self.registers[45356], "amperes": self.registers[45353] / 10}


class Reading(Entity):
    _attr_should_poll = False

    def __init__(self, unique_id, value, unit):
        self._attr_unique_id, self._attr_state, self._attr_unit_of_measurement = unique_id, value, unit


class Setting(NumberEntity):
    """A number that shows a write a little later, as one does that waits for its coordinator."""

    _attr_should_poll = False

    def __init__(self, unique_id, value, most, wrote=None):
        self._attr_unique_id, self._attr_native_value, self._attr_native_max_value = unique_id, value, most
        self.held, self.wrote = value, wrote

    async def async_set_native_value(self, value):
        self.held = value
        self.wrote()
        async_call_later(self.hass, 0.005, self.show)

    async def show(self, _now):
        self._attr_native_value = self.held
        self.async_write_ha_state()


class StandIn(Inverter):
    async def add(self, identifier, *entities, via=None):
        known = self.devices
        details = {"identifiers": {(self.domain, identifier)}, "name": identifier}
        details |= {"via_device_id": known[via]} if via else {}
        dr.async_get(self.hass).async_get_or_create(config_entry_id=self.entry.entry_id, **details)
        await async_setup_component(self.hass, "number", {})
        for entity in entities:
            entity._attr_device_info = dr.DeviceInfo(**details)  # noqa: SLF001
            domain = "number" if isinstance(entity, Setting) else "sensor"
            platform = MockEntityPlatform(self.hass, domain=domain, platform_name=self.domain)
            platform.config_entry = self.entry
            await platform.async_add_entities([entity])

    def offer(self, action, handler, **ranges):
        fields = {probatio.Required(name): probatio.All(int, probatio.Range(*ends)) for name, ends in ranges.items()}

        async def handle(call):
            handler(**call.data)
            self.wrote()

        schema = probatio.Schema({probatio.Required("device_id"): cv.string} | fields)
        self.hass.services.async_register(self.domain, action, handle, schema)


class Teslemetry(StandIn):
    domain, main = "teslemetry", "1"

    async def start(self, dispatch=True, sites=("1",)):
        self.add_entry()
        self.dispatched = {}
        await self.add("car")
        for site in sites:
            await self.add(
                site,
                Setting(f"{site}-backup_reserve_percent", 20, 100),
                Reading(f"{site}-percentage_charged", 55, "%"),
                Reading(f"{site}-battery_power", -0.7, "kW"),
                Reading(f"{site}-solar_power", 1, "kW"),
                Reading(f"{site}-load_power", 1000, "W"),
            )
            await self.add(f"{site} wall connector", via=site)
        if dispatch:
            self.offer("dispatch_battery_power", self.dispatch, power=(-100_000, 100_000), duration=(1, 86400))
            self.offer("resume_battery_operation", lambda device_id: self.dispatched.pop(self.site(device_id), None))

    def site(self, device_id):
        return next(name for name, known in self.devices.items() if known == device_id)

    def dispatch(self, device_id, power, duration):
        self.dispatched[self.site(device_id)] = (power, duration)

    def settings(self):
        return dict(self.dispatched)


class Huawei(StandIn):
    """Inverters behind the first. Each battery gives 5 kW, and its owner has limited charging to 4.5 kW."""

    domain, main = "huawei_solar", "A"

    async def start(self, elevated=True, inverters="A", storing="A"):
        self.add_entry()
        self.limits, self.forced = {}, {}
        for serial in inverters:
            await self.add(
                serial, Reading(f"{serial}_day_active_power_peak", 1, "W"), via=None if serial == "A" else "A"
            )
            if serial not in storing:
                continue
            level = Reading(f"{serial}_storage_state_of_capacity", 55, "%")
            power = Reading(f"{serial}_storage_charge_discharge_power", 700, "W")
            await self.add(f"{serial}/connected_energy_storage", level, power, via=serial)
            await self.add(
                f"{serial}/battery_1", Reading(f"{serial}_storage_unit_1_state_of_capacity", 9, "%"), via=serial
            )
            if elevated:
                self.limits[serial] = (
                    Setting(f"{serial}_storage_maximum_charging_power", 4500, 5000, self.wrote),
                    Setting(f"{serial}_storage_maximum_discharging_power", 5000, 5000, self.wrote),
                )
                await self.add(serial, *self.limits[serial])
        if elevated:
            ranges = {"power": (0, 5000), "duration": (1, 1440)}
            self.offer("forcible_charge", lambda **data: self.force("charge", **data), **ranges)
            self.offer("forcible_discharge", lambda **data: self.force("discharge", **data), **ranges)
            self.offer("stop_forcible_charge", lambda device_id: self.force(None, device_id))

    def force(self, way, device_id, power=None, duration=None):
        (serial,) = (one for one in self.limits if self.devices[f"{one}/connected_energy_storage"] == device_id)
        self.forced[serial] = way and (way, power, duration)

    def settings(self):
        return {serial: (into.held, out.held, self.forced.get(serial)) for serial, (into, out) in self.limits.items()}
