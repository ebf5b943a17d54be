"""What a profile says of an inverter's panels."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal, Self, override

from pydantic import Field, model_validator

from .. import const
from .part import ProfilePart
from .syntax import ScriptStep, Steps, Text


class SolarPart(ProfilePart):
    """Their sensor and rating, and how to curtail them. They are planned with even where that cannot be done."""

    needs_control: ClassVar[bool] = False

    caveats: tuple[Text, ...] = ()
    power: str | None = None
    charging_power: str | None = None
    rated_kw: Text | None = None
    shares_inverter: bool = True
    limits: Literal["export", "production"] = "export"
    battery_power: str | None = None
    limit_number: str | None = None
    limit: Steps = Field(default_factory=list)
    release: Steps = Field(default_factory=list)

    @model_validator(mode="before")
    @classmethod
    def _recognised_by_power(cls, keys: dict[str, Any]) -> dict[str, Any]:
        return {"recognise": keys.get("power"), **keys}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.limit) != bool(self.release) or (self.limit and self.limit_number):
            raise ValueError("panels are curtailed by limit_number, or by both limit and release")
        return self

    @property
    def curtails_by_share(self) -> bool:
        """Whether its steps need the inverter's true rating, since they set a percentage of it."""
        return "rated_w" in str(self.limit)

    @override
    def scripts(self) -> list[list[ScriptStep]]:
        return [self.limit, self.release]

    @override
    def needed_roles(self) -> set[str]:
        return set()

    @override
    def sensors(self) -> Mapping[str, str]:
        roles = {const.CONF_POWER_SENSOR: self.power, const.CONF_CHARGING_SENSOR: self.charging_power}
        return {key: role for key, role in roles.items() if role}

    @override
    def roles(self) -> set[str]:
        return super().roles() | self.written_roles() | set(filter(None, [self.battery_power]))

    @override
    def written_roles(self) -> set[str]:
        return {self.limit_number} if self.limit_number else super().written_roles()

    @override
    def restored_roles(self) -> set[str]:
        return {self.limit_number} if self.limit_number else super().restored_roles()
