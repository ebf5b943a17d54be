"""A hot-water tank."""

__all__ = ["Tank", "TankReading", "TankState"]
