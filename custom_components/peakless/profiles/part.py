"""What a profile says of anything that Peakless can run: its battery, its panels or its appliance."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import ClassVar

from .syntax import OneOrMore, ProfileModel, ScriptStep, Text, placeholders, roles_in, roles_read, short_steps


class Check(ProfileModel):
    """Something that has to be so at set-up."""

    holds: Text
    otherwise: Text


class ProfilePart(ProfileModel):
    """Each part is found, and added, by itself."""

    needs_control: ClassVar[bool] = True
    """Whether it is of no use to Peakless unless it can be commanded."""
    is_one_device: ClassVar[bool] = False
    """Whether all its entities are the recognised device's own. A washer without a door must not get the fridge's."""

    recognise: OneOrMore
    found_with: str | None = None
    checks: tuple[Check, ...] = ()

    @abstractmethod
    def scripts(self) -> list[list[ScriptStep]]:
        """Return all its sequences of steps."""

    @abstractmethod
    def needed_roles(self) -> set[str]:
        """Return the roles that it cannot run without, unless the profile calls them optional."""

    def sensors(self) -> Mapping[str, str]:
        """Return the roles that stand in for a setting, by that setting's key. The owner may choose another entity."""
        return {}

    def roles(self) -> set[str]:
        """Return every role that it names."""
        scripted = {role for steps in self.scripts() for role in roles_in(steps)}
        named = {*self.recognise, *self.sensors().values(), *filter(None, [self.found_with])}
        return scripted | named | self.needed_roles() | roles_read(self.model_dump())

    def written_roles(self) -> set[str]:
        """Return the roles that it changes."""
        return {step.role for steps in self.scripts() for step in short_steps(steps)}

    def restored_roles(self) -> set[str]:
        """Return the roles of which it has to know the owner's setting."""
        restored = {step.role for steps in self.scripts() for step in short_steps(steps) if step.restore}
        return restored | {name for name, aspect in placeholders(self.scripts()) if aspect == "own"}
