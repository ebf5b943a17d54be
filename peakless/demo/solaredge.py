"""A SolarEdge hybrid inverter with its battery and meter, as the registers that `solaredge_modbus` reads and writes.

Like the real one, it takes a few seconds to obey, and a remote command lapses after an hour.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import IntEnum
from math import inf

from solver_core.model import HOUR

from .modbus import Registers
from .twins import DemoBattery, DemoPanels

RATED_WATTS = 10_000
OBEYS_AFTER = timedelta(seconds=3)
COMMAND_LASTS = HOUR
LIFETIME_WH = 1e6
"""Where its counters start. SunSpec takes a counter of 0 for one that does not exist."""

BLOCKS = (range(40000, 40297), range(57344, 57364), range(57600, 57736), range(61440, 61444))
"""SunSpec's inverter and meter, the export and storage controls, the battery, and the power control."""
AC_POWER, AC_ENERGY, DC_POWER, STATUS = 40083, 40093, 40100, 40107
METER_POWER, METER_EXPORTED, METER_IMPORTED = 40206, 40226, 40234
EXPORT_MODE, SITE_LIMIT, POWER_LIMIT = 57344, 57346, 61441
CONTROL_MODE, AC_CHARGE_POLICY, DEFAULT_MODE, COMMAND_TIMEOUT, COMMAND_MODE = 57348, 57349, 57354, 57355, 57357
CHARGE_LIMIT, DISCHARGE_LIMIT = 57358, 57360
RATED_ENERGY, MOST_CHARGE, MOST_DISCHARGE, MAXIMUM_ENERGY, AVAILABLE_ENERGY = 57666, 57668, 57670, 57726, 57728
BATTERY_POWER, DISCHARGED, CHARGED, HEALTH, LEVEL, BATTERY_STATUS = 57716, 57718, 57722, 57730, 57732, 57734

TEXTS = {
    40000: "SunS",
    40004: "SolarEdge",
    40020: "SE10K-RWS48BNN4",
    40044: "0004.0021.0018",
    40052: "7E0DE300",
    40123: "SolarEdge",
    40139: "SE-MTR-3Y-400V-A",
    40171: "6060DE30",
    57600: "SolarEdge",
    57616: "Home Battery 48V",
    57648: "BA77DE30",
}
SUNSPEC_MODELS = {40002: (1, 65), 40069: (103, 50), 40121: (1, 65), 40188: (203, 105), 40295: (0xFFFF, 0)}
"""The id and the length of each, by its address."""
NOT_SIMULATED = {
    **dict.fromkeys((*range(40071, 40075), 40096), 0xFFFF),
    **dict.fromkeys((40103, *range(40190, 40194), *range(40207, 40210)), 0x8000),
    **dict.fromkeys((57709, 57715), 0x7FC0),
}
"""Currents, temperatures and single phases, with the word that means "not implemented" for each type of number."""
SLEEPING, PRODUCING = 2, 4
CHARGING, DISCHARGING, IDLE = 3, 4, 7


class StorageControl(IntEnum):
    """Who runs the battery."""

    DISABLED = 0
    SELF_CONSUMPTION = 1
    TIME_OF_USE = 2
    BACKUP_ONLY = 3
    REMOTE = 4


class StorageCommand(IntEnum):
    """What the battery does under remote control."""

    OFF = 0
    CHARGE_FROM_CLIPPED_SOLAR = 1
    CHARGE_FROM_SOLAR = 2
    CHARGE_FROM_SOLAR_AND_GRID = 3
    MAXIMISE_EXPORT = 4
    MINIMISE_IMPORT = 5
    SELF_CONSUMPTION = 7


LOCAL_COMMANDS: dict[int, StorageCommand] = {
    StorageControl.SELF_CONSUMPTION: StorageCommand.SELF_CONSUMPTION,
    StorageControl.TIME_OF_USE: StorageCommand.SELF_CONSUMPTION,
    StorageControl.BACKUP_ONLY: StorageCommand.CHARGE_FROM_SOLAR,
}
"""What it does by itself. It has no programme for the time of use."""


@dataclass(frozen=True)
class InverterOrders:
    """What its control registers ask for, in watts."""

    command: int
    charge_limit: float
    discharge_limit: float
    may_charge_from_grid: bool
    export_limit: float
    output_limit: float


class SolarEdgeInverter:
    """Runs a battery and panels by its registers, and shows there what they do."""

    def __init__(self, battery: DemoBattery, panels: DemoPanels) -> None:
        self._battery, self._panels = battery, panels
        self.registers = Registers((address, 0) for block in BLOCKS for address in block)
        self._set_factory_values()
        self.obeyed = self._orders()
        self.writes = 0
        self._at: datetime | None = None
        self._written: set[int] = set()
        self._obeys_at: datetime | None = None
        self._lapses_at: datetime | None = None
        self._grid_watts = 0.0
        self._counters = dict.fromkeys((AC_ENERGY, METER_EXPORTED, METER_IMPORTED, DISCHARGED, CHARGED), LIFETIME_WH)

    def note_write(self, address: int) -> None:
        """Remember a write until time next passes."""
        self._written.add(address)
        self.writes += 1

    def run(self, now: datetime, home_watts: float, sun_watts: float) -> None:
        """Catch up with the clock, and set the battery's and the panels' power for a home that draws `home_watts`."""
        self._count(max((now - (self._at or now)) / HOUR, 0))
        self._at = now
        self._take_orders(now)

        orders = self.obeyed
        most_export = min(orders.export_limit, orders.output_limit - home_watts)
        watts = max(self._wanted_watts(home_watts, sun_watts), -orders.discharge_limit, -(home_watts + most_export))
        watts = min(watts, orders.charge_limit)
        self._battery.answer("charge" if watts > 0 else "discharge", abs(watts), home_watts - sun_watts)
        self._panels.answer(sun_watts, home_watts + self._battery.watts, most_export)
        self._grid_watts = home_watts - self._output_watts
        self._show()

    @property
    def _output_watts(self) -> float:
        """The battery is on the DC side, so the inverter's own readings cannot tell it from the panels."""
        return -self._panels.watts - self._battery.watts

    def _set_factory_values(self) -> None:
        registers, battery = self.registers, self._battery
        for address, text in TEXTS.items():
            registers.put_text(address, text)
        for address, header in SUNSPEC_MODELS.items():
            registers.update(enumerate(header, address))
        registers.update(NOT_SIMULATED)
        registers[CONTROL_MODE] = StorageControl.SELF_CONSUMPTION
        registers[DEFAULT_MODE] = StorageCommand.SELF_CONSUMPTION
        registers[POWER_LIMIT] = 100
        registers.put(COMMAND_TIMEOUT, "I", COMMAND_LASTS.seconds)
        registers.put(HEALTH, "f", 100)
        for address in (RATED_ENERGY, MAXIMUM_ENERGY, AVAILABLE_ENERGY):
            registers.put(address, "f", battery.capacity_wh)
        for address in (MOST_CHARGE, MOST_DISCHARGE):
            registers.put(address, "f", battery.rated_watts)
        self._drop_command()

    def _drop_command(self) -> None:
        self.registers[COMMAND_MODE] = self.registers[DEFAULT_MODE]
        for address in (CHARGE_LIMIT, DISCHARGE_LIMIT):
            self.registers.put(address, "f", self._battery.rated_watts)

    def _take_orders(self, now: datetime) -> None:
        if COMMAND_MODE in self._written:
            self._lapses_at = now + COMMAND_LASTS
        if self._written and self._obeys_at is None:
            self._obeys_at = now + OBEYS_AFTER
        self._written.clear()

        if self._lapses_at and now >= self._lapses_at:
            self._drop_command()
            self._lapses_at, self._obeys_at = None, now
        if self._obeys_at and now >= self._obeys_at:
            self.obeyed, self._obeys_at = self._orders(), None

    def _orders(self) -> InverterOrders:
        registers = self.registers
        command: int = LOCAL_COMMANDS.get(registers[CONTROL_MODE], StorageCommand.OFF)
        charge_limit = discharge_limit = inf
        if registers[CONTROL_MODE] == StorageControl.REMOTE:
            command = registers[COMMAND_MODE]
            charge_limit, discharge_limit = registers.read_float(CHARGE_LIMIT), registers.read_float(DISCHARGE_LIMIT)
        limits_export = registers[EXPORT_MODE] & 0b111
        return InverterOrders(
            command=command,
            charge_limit=charge_limit,
            discharge_limit=discharge_limit,
            may_charge_from_grid=registers[AC_CHARGE_POLICY] != 0,
            export_limit=registers.read_float(SITE_LIMIT) if limits_export else inf,
            output_limit=RATED_WATTS * registers[POWER_LIMIT] / 100,
        )

    def _wanted_watts(self, home_watts: float, sun_watts: float) -> float:
        """Return what the battery would charge with, were it not for the limits."""
        match self.obeyed.command:
            case StorageCommand.CHARGE_FROM_SOLAR_AND_GRID if self.obeyed.may_charge_from_grid:
                return inf
            case StorageCommand.CHARGE_FROM_SOLAR_AND_GRID | StorageCommand.CHARGE_FROM_SOLAR:
                return sun_watts
            case StorageCommand.MAXIMISE_EXPORT:
                return -inf
            case StorageCommand.MINIMISE_IMPORT:
                return min(sun_watts - home_watts, 0)
            case StorageCommand.SELF_CONSUMPTION:
                return sun_watts - home_watts
            case _:
                return 0

    def _count(self, hours: float) -> None:
        flows = {
            AC_ENERGY: self._output_watts,
            METER_IMPORTED: self._grid_watts,
            METER_EXPORTED: -self._grid_watts,
            CHARGED: self._battery.watts,
            DISCHARGED: -self._battery.watts,
        }
        for address, watts in flows.items():
            self._counters[address] += max(watts, 0) * hours

    def _show(self) -> None:
        registers, battery = self.registers, self._battery
        for address in (AC_POWER, DC_POWER):
            registers.put(address, "h", round(self._output_watts))
        registers[STATUS] = PRODUCING if self._output_watts else SLEEPING
        # Its meter counts export as positive, and its battery charging.
        registers.put(METER_POWER, "h", round(-self._grid_watts))
        registers.put(BATTERY_POWER, "f", round(battery.watts))
        registers.put(LEVEL, "f", round(battery.level, 1))
        registers[BATTERY_STATUS] = IDLE
        if battery.watts:
            registers[BATTERY_STATUS] = CHARGING if battery.watts > 0 else DISCHARGING

        for address in (CHARGED, DISCHARGED):
            registers.put(address, "Q", int(self._counters[address]))
        for address in (AC_ENERGY, METER_EXPORTED, METER_IMPORTED):
            # SunSpec has the high word first.
            registers[address], registers[address + 1] = divmod(int(self._counters[address]), 0x10000)
