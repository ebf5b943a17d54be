"""A home battery."""

from dataclasses import dataclass

from .fields import Fields, keys_of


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

    @property
    def full_kwh(self) -> float:
        """The upper limit."""
        return self.capacity_kwh if self.max_kwh is None else self.max_kwh

    @classmethod
    def read(cls, fields: Fields) -> "Battery":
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
        )
        for key, kwh in (("stored_kwh", battery.stored_kwh), ("max_kwh", battery.full_kwh)):
            if kwh > capacity:
                raise fields.error(key, f"{kwh:g} is more than capacity_kwh, {capacity:g}")
        if battery.min_kwh > battery.full_kwh:
            raise fields.error("min_kwh", f"{battery.min_kwh:g} is above the upper limit, {battery.full_kwh:g}")
        return battery
