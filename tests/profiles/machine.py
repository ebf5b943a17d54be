"""A stand-in for an appliance, which is played by what its profile says of it."""

from homeassistant.config_entries import ConfigSubentry

from custom_components.peakless.devices.programme.profile import told_settings
from custom_components.peakless.profiles.appliance_part import POSITIVE

from .stand_in import StandIn

ANSWERS = {"finish_by": "07:00:00", "duration_minutes": 120, "energy_kwh": 1}


class MachineStandIn(StandIn):
    @property
    def part(self):
        return self.profile.appliance

    async def add_to(self, house, **options):
        """Add it to the home as "Washer": ready, shut, and with remote start not allowed."""
        await self.start(**options)
        if self.part.connection:
            self.entities[self.part.connection].show("on")
        self.open(False)
        self.allow(False)
        self.show("ready")
        data = told_settings(self.found("appliance")) | ANSWERS
        subentry = ConfigSubentry(data=data, subentry_type="programme", title="Washer", unique_id=None)
        self.hass.config_entries.async_add_subentry(house.entry, subentry)
        await house.wait(seconds=1)
        return self

    def show(self, activity):
        self.show_states({role: states[0] for role, states in self.part.activities[activity][0].items()})

    def show_states(self, states):
        """Show some of the states that tell its activity, and none for the others."""
        roles = {role for signs in self.part.activities.values() for sign in signs for role in sign}
        for role in [*states, *(roles - states.keys())]:
            state = states.get(role)
            self.entities[role].show(90 if state == POSITIVE else state)

    def allow(self, is_allowed):
        flag = self.part.remote_start
        self.entities[flag.entity].show((flag.allowed if is_allowed else flag.forbidden)[0])

    def open(self, is_open):
        if self.part.door in self.entities:
            is_flag = self.profile.entities[self.part.door].platform == "binary_sensor"
            shut, opened = ("off", "on") if is_flag else ("closed", "open")
            self.entities[self.part.door].show(opened if is_open else shut)

    def show_minutes(self, role, minutes):
        vars(self.entities[role]).update(native_unit_of_measurement="h")
        self.entities[role].show(minutes / 60)
