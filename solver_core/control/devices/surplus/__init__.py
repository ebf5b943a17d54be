"""A load that runs on spare sun."""

__all__ = ["SurplusLoad"]
