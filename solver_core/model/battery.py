"""A home battery."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from .fields import Fields, Series, keys_of, quote, suggest
from .jobs import MAX_JOBS
from .target import Target


class BatteryMode(StrEnum):
    """What an inverter can be told."""

    AUTO = "auto"
    """Cover the home's use and store its surplus."""
    NO_DISCHARGE = "no_discharge"
    CHARGE = "charge"
    NO_CHARGE = "no_charge"
    DISCHARGE = "discharge"

    @property
    def is_forced(self) -> bool:
        """Whether the battery keeps to a power, whatever the home does."""
        return self in (BatteryMode.CHARGE, BatteryMode.DISCHARGE)


@dataclass(frozen=True)
class Hybrid:
    """An inverter whose AC limit the battery shares with some of the scenario's PV."""

    limit_kw: float
    pv_kw: Series

    @classmethod
    def read(cls, fields: Fields, slots: int) -> "Hybrid":
        """Read a hybrid inverter from JSON."""
        fields.allow(keys_of(cls))
        return cls(fields.number("limit_kw", low=0), fields.series("pv_kw", slots, low=0))


@dataclass(frozen=True, kw_only=True)
class Changes:
    """What holds a battery back from changing its mode or its set power. It is no part of a plan's cost."""

    cost: float = 0.0
    """The saving that makes one change worth it."""
    mode: BatteryMode = BatteryMode.AUTO
    set_kw: float = 0.0
    """The mode and the power that it has now."""
    left: float | None = None
    until: datetime | None = None
    """It has only `left` changes before `until`. A return to `auto` is always possible."""
    per_hour: float = 0.0
    """The changes that an hour outside `auto` counts as, for its renewals."""

    @classmethod
    def read(cls, fields: Fields) -> "Changes":
        """Read it from JSON."""
        fields.allow(keys_of(cls))
        return cls(
            cost=fields.number("cost", 0.0, low=0),
            mode=_mode(fields, "mode", fields.text("mode")) if "mode" in fields else BatteryMode.AUTO,
            set_kw=fields.number("set_kw", 0.0, low=0),
            left=fields.optional_number("left", low=0),
            until=fields.optional_time("until"),
            per_hour=fields.number("per_hour", 0.0, low=0),
        )


@dataclass(frozen=True, kw_only=True)
class Battery:
    """Powers are on the AC side. A battery that starts outside its limits never moves further out."""

    name: str
    capacity_kwh: float
    stored_kwh: float
    charge_kw: float
    discharge_kw: float
    min_kwh: float = 0.0
    max_kwh: float | None = None
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    wear_per_kwh: float = 0.0
    end_value_per_kwh: float = 0.0
    end_kwh: float = 0.0
    targets: tuple[Target, ...] = ()
    hybrid: Hybrid | None = None
    modes: tuple[BatteryMode, ...] = ()
    """The plan has only what these carry out. With none, the battery follows any power."""
    fixed_power: bool = False
    """Whether its forced modes know only its rated powers."""
    spares: tuple[str, ...] = ()
    """The jobs during which it never discharges."""
    changes: Changes = Changes()

    @property
    def full_kwh(self) -> float:
        """The upper limit."""
        return self.capacity_kwh if self.max_kwh is None else self.max_kwh

    @classmethod
    def read(cls, fields: Fields, slots: int) -> "Battery":
        """Read a battery from JSON."""
        fields.allow(keys_of(cls))
        capacity = fields.number("capacity_kwh", low=0)
        battery = cls(
            name=fields.text("name"),
            capacity_kwh=capacity,
            stored_kwh=fields.number("stored_kwh", low=0),
            charge_kw=fields.number("charge_kw", low=0),
            discharge_kw=fields.number("discharge_kw", low=0),
            min_kwh=fields.number("min_kwh", 0.0, low=0),
            max_kwh=fields.optional_number("max_kwh", low=0),
            charge_efficiency=fields.number("charge_efficiency", 1.0, low=0.01, high=1),
            discharge_efficiency=fields.number("discharge_efficiency", 1.0, low=0.01, high=1),
            wear_per_kwh=fields.number("wear_per_kwh", 0.0, low=0),
            end_value_per_kwh=fields.number("end_value_per_kwh", 0.0),
            end_kwh=fields.number("end_kwh", 0.0, low=0),
            targets=Target.read_all(fields),
            hybrid=Hybrid.read(fields.child("hybrid"), slots) if "hybrid" in fields else None,
            modes=tuple(_mode(fields, "modes", mode) for mode in fields.texts("modes", len(BatteryMode))),
            fixed_power=fields.flag("fixed_power"),
            spares=fields.texts("spares", MAX_JOBS),
            changes=Changes.read(fields.child("changes")) if "changes" in fields else Changes(),
        )
        if (battery.modes or battery.fixed_power) and BatteryMode.AUTO not in battery.modes:
            raise fields.error("modes", "must have auto")
        if battery.spares and BatteryMode.NO_DISCHARGE not in battery.modes:
            raise fields.error("spares", "needs no_discharge among the modes")
        for key, kwh in (("stored_kwh", battery.stored_kwh), ("max_kwh", battery.full_kwh)):
            if kwh > capacity:
                raise fields.error(key, f"{kwh:g} is more than capacity_kwh, {capacity:g}")
        if battery.min_kwh > battery.full_kwh:
            raise fields.error("min_kwh", f"{battery.min_kwh:g} is above the upper limit, {battery.full_kwh:g}")
        return battery


def _mode(fields: Fields, key: str, name: str) -> BatteryMode:
    known = [mode.value for mode in BatteryMode]
    if name not in known:
        raise fields.error(key, f"{quote(name)} is unknown; {suggest(name, known)}")
    return BatteryMode(name)
