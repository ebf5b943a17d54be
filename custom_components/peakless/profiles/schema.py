"""The schema of a profile's file. `docs/dev/profiles.md` says what each key means."""

from typing import Literal, Self

from pydantic import Field, model_validator

from .appliance_part import AppliancePart
from .battery_part import BatteryPart
from .part import ProfilePart
from .solar_part import SolarPart
from .syntax import ASPECTS, DEVICE, ENTRY, OneOrMore, ProfileModel, Release, ShortStep, Text, placeholders, short_steps

SETTABLE = ("number", "select", "switch", "time")


class ProfileSource(ProfileModel):
    """The integration's code that the profile was written from."""

    version: Text
    repository: str | None = Field(default=None, pattern=r"^[\w.-]+/[\w.-]+$")


class ReadOnlySetting(ProfileModel):
    """A setting of the integration with which it has its controls, and yet writes nothing."""

    setting: str
    value: bool | str = True
    default: bool | str | None = None


class EntityRole(ProfileModel):
    """How to find one entity, and what is particular to it."""

    platform: Literal["sensor", "binary_sensor", "number", "select", "switch", "button", "time"]
    key: OneOrMore = ()
    translation_key: OneOrMore = ()
    since: Release | None = None
    optional: bool = False
    any_entry: bool = False
    several: bool = False
    usual: Text | None = None
    never_own: OneOrMore = ()
    range: tuple[float, float] | None = None
    shows_within: float = Field(default=0, ge=0, le=60)
    comes_and_goes: bool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.key) == bool(self.translation_key):
            raise ValueError("an entity has either a key or a translation_key")
        if self.never_own and self.usual is None and not self.optional:
            raise ValueError("never_own needs a usual state to restore instead")
        return self


class BrandProfile(ProfileModel):
    """One brand, as one integration shows it."""

    name: Text
    integration: OneOrMore
    source: ProfileSource
    since: Release | None = None
    manufacturer: OneOrMore = ("*",)
    model: OneOrMore = ("*",)
    instead_of: str | None = None
    unique_id: str = "*{}"
    entities: dict[str, EntityRole]
    enable_control: Text | None = None
    read_only: ReadOnlySetting | None = None
    prepare: tuple[Text, ...] = ()
    caveats: tuple[Text, ...] = ()
    battery: BatteryPart | None = None
    solar: SolarPart | None = None
    appliance: AppliancePart | None = None

    @property
    def parts(self) -> dict[str, ProfilePart]:
        """Those that it has, by their key."""
        parts = {"battery": self.battery, "solar": self.solar, "appliance": self.appliance}
        return {key: part for key, part in parts.items() if part is not None}

    def notes_for(self, part: str) -> dict[str, tuple[str, ...]]:
        """Return what the owner of one part has to `prepare`, and its `caveats`. Panels have notes of their own."""
        if self.solar and self.parts[part] is self.solar:
            return {"caveats": self.solar.caveats}
        return {"prepare": self.prepare, "caveats": self.caveats}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.parts:
            raise ValueError("a profile has a battery, solar or an appliance")
        if self.read_only and not self.enable_control:
            raise ValueError("read_only needs enable_control, which tells how to leave it")
        named = {role for part in self.parts.values() for role in part.roles()}
        if unknown := named - self.entities.keys():
            raise ValueError(f"not among the entities: {', '.join(sorted(unknown))}")
        if unused := self.entities.keys() - named:
            raise ValueError(f"entities that nothing uses: {', '.join(sorted(unused))}")
        for part in self.parts.values():
            _check_aspects(part)
            for steps in part.scripts():
                for step in short_steps(steps):
                    _check_step(step, self.entities[step.role].platform)
        return self


def _check_aspects(part: ProfilePart) -> None:
    for name, aspect in placeholders(part.model_dump()):
        is_known = aspect in ((None, "serial_number") if name == DEVICE else ASPECTS)
        if name != ENTRY and not is_known:
            raise ValueError(f"${name} has no {aspect}")


def _check_step(step: ShortStep, platform: str) -> None:
    if platform not in (("button",) if step.press else SETTABLE):
        raise ValueError(f"{step.role} is a {platform}, which this step cannot write")
    if step.watts is not None and platform != "number":
        raise ValueError(f"{step.role} is a {platform}, and takes no watts")
    if platform in ("select", "time") and not isinstance(step.to, str | None):
        raise ValueError(f"put the value for {step.role} in quotes, or YAML reads it as {step.to}")
