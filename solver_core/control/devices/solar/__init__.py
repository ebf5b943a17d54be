"""A solar inverter."""

__all__ = ["SolarInverter", "SolarReading", "SolarState"]
