"""What a profile says of a dishwasher, a washer or a dryer."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, Self, override

from pydantic import BeforeValidator, Field, model_validator

from ..common.hardware import as_number
from ..solver_core.control.devices.base.activity import Activity
from .part import ProfilePart
from .syntax import OneOrMore, ProfileModel, ScriptStep, Steps, listed, roles_in

POSITIVE = "above 0"
"""Stands for any such number among the states of a sign."""

type Sign = Annotated[dict[str, OneOrMore], Field(min_length=1)]
"""For some roles, the states of which each has to show one."""


class RemoteStart(ProfileModel):
    """The entity that shows whether the machine may be started. Any other state leaves that unknown."""

    entity: str
    allowed: OneOrMore = ("on",)
    forbidden: OneOrMore = ("off",)


class AppliancePart(ProfilePart):
    """How to start it, and how to read what it does."""

    is_one_device: ClassVar[bool] = True

    start: Steps
    activities: dict[Activity, Annotated[tuple[Sign, ...], BeforeValidator(listed)]]
    remote_start: RemoteStart
    door: str | None = None
    connection: str | None = None
    programme: str | None = None
    length: str | None = None
    remaining: str | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if missing := {Activity.READY, Activity.RUNNING} - self.activities.keys():
            raise ValueError(f"the activities lack {' and '.join(sorted(missing))}")
        return self

    @override
    def scripts(self) -> list[list[ScriptStep]]:
        return [self.start]

    @override
    def needed_roles(self) -> set[str]:
        return roles_in(self.start) | self.read_roles()

    def read_roles(self) -> set[str]:
        """Return the roles whose states tell what it does."""
        signs = {role for signs in self.activities.values() for sign in signs for role in sign}
        others = (self.door, self.connection, self.programme, self.length, self.remaining)
        return {self.remote_start.entity, *signs, *filter(None, others)}

    def activity(self, states: Mapping[str, str]) -> Activity | None:
        """Return the first activity of which the roles' states show a sign; None if they show none."""
        for activity, signs in self.activities.items():
            if any(_is_shown(sign, states) for sign in signs):
                return activity
        return None


def _is_shown(sign: Sign, states: Mapping[str, str]) -> bool:
    return all(_is_among(states.get(role), wanted) for role, wanted in sign.items())


def _is_among(state: str | None, wanted: tuple[str, ...]) -> bool:
    return state in wanted or (POSITIVE in wanted and (as_number(state) or 0) > 0)
