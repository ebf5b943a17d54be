"""A load that runs on spare sun."""

from .surplus import SurplusLoad

__all__ = ["SurplusLoad"]
