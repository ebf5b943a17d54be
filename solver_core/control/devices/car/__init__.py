"""A car on its charger."""

__all__ = ["Car", "CarReading", "CarState"]
