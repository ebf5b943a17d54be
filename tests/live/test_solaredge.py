"""The simulated inverter is as awkward as the real one, so that the walk and the demo prove something."""

from datetime import UTC, datetime, timedelta

from peakless.demo import solaredge
from peakless.demo.solaredge import SolarEdgeInverter, StorageCommand, StorageControl
from peakless.demo.twins import DemoBattery, DemoPanels

START = datetime(2026, 1, 14, tzinfo=UTC)
HOME_WATTS = 500
CHARGE = {
    solaredge.CONTROL_MODE: StorageControl.REMOTE,
    solaredge.COMMAND_MODE: StorageCommand.CHARGE_FROM_SOLAR_AND_GRID,
}


def powers(writes, seconds, sun_watts=0):
    """The battery's and the panels' power at some seconds after the writes."""
    battery, panels = DemoBattery(), DemoPanels()
    inverter = SolarEdgeInverter(battery, panels)
    for address, word in writes.items():
        inverter.registers[address] = word
        inverter.note_write(address)
    for second in seconds:
        inverter.run(START + timedelta(seconds=second), HOME_WATTS, sun_watts)
        yield battery.watts, panels.watts


def test_a_command_is_obeyed_after_a_delay_and_lapses_after_an_hour():
    seen = powers(CHARGE | {solaredge.AC_CHARGE_POLICY: 1}, (0, 2, 3, 3599, 3600))
    assert [battery for battery, _ in seen] == [-500, -500, 4000, 4000, -500]


def test_it_charges_only_from_the_sun_unless_its_policy_allows_the_grid():
    assert list(powers(CHARGE, (0, 3), sun_watts=1200))[-1] == (1200, -1200)


def test_its_power_limit_holds_back_only_the_sun_that_the_battery_cannot_take():
    assert list(powers({solaredge.POWER_LIMIT: 10}, (0, 3), sun_watts=6000)) == [(4000, -6000), (4000, -5000)]
