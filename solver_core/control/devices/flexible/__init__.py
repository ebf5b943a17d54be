"""A load that needs so many hours or kWh in a daily window."""

__all__ = ["FlexibleLoad", "FlexibleState"]
