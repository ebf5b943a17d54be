"""What a profile says of a battery."""

from collections.abc import Mapping
from typing import Self, override

from pydantic import Field, model_validator

from .. import const
from ..solver_core.model import BatteryMode
from .part import ProfilePart
from .syntax import OneOrMore, ProfileModel, ScriptStep, Steps, Text, roles_in

SHORTEST_EXPIRY_MINUTES = 0.25


class ModeScript(ProfileModel):
    """How to put the inverter in one mode, and how to see that it is."""

    steps: Steps = Field(min_length=1)
    shown: Text | None = None
    needs: OneOrMore = ()
    takes: Mapping[str, float] = {}


class BatteryPart(ProfilePart):
    """Its sensors, ratings and modes."""

    level: str | None = None
    power: str | None = None
    power_is_charge: bool = False
    charging_power: str | None = None
    capacity_kwh: Text | None = None
    charge_kw: Text | None = None
    discharge_kw: Text | None = None
    sets_power: bool | str = False
    lasts_minutes: float = Field(default=0, ge=0, le=1440)
    renewal_is_stored: bool = False
    daily_writes: int | None = Field(default=None, ge=1)
    after_crash: Text
    modes: Mapping[BatteryMode, ModeScript]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if BatteryMode.AUTO not in self.modes or len(self.modes) == 1:
            raise ValueError("a battery has the mode auto, and at least one other")
        if 0 < self.lasts_minutes < SHORTEST_EXPIRY_MINUTES:
            raise ValueError(f"lasts_minutes is at least {SHORTEST_EXPIRY_MINUTES}, or it could not be renewed in time")
        if self.charging_power and (self.power is None or self.power_is_charge):
            raise ValueError("with charging_power, power is the sensor of the discharge")
        return self

    @override
    def scripts(self) -> list[list[ScriptStep]]:
        return [mode.steps for mode in self.modes.values()]

    @override
    def needed_roles(self) -> set[str]:
        """Return those of `auto`, and those that every other mode has."""
        others = [roles_in(script.steps) for mode, script in self.modes.items() if mode is not BatteryMode.AUTO]
        return roles_in(self.modes[BatteryMode.AUTO].steps) | set.intersection(*others)

    @override
    def sensors(self) -> Mapping[str, str]:
        roles = {
            const.CONF_LEVEL_SENSOR: self.level,
            const.CONF_POWER_SENSOR: self.power,
            const.CONF_CHARGING_SENSOR: self.charging_power,
        }
        return {key: role for key, role in roles.items() if role}

    @override
    def roles(self) -> set[str]:
        roles = super().roles() | {role for mode in self.modes.values() for role in (*mode.needs, *mode.takes)}
        if isinstance(self.sets_power, str):
            roles.add(self.sets_power)
        return roles
