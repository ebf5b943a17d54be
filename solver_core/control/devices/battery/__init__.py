"""A home battery, steered through its inverter's modes."""

__all__ = ["BatteryReading", "BatteryState", "HomeBattery"]
