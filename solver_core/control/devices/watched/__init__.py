"""An appliance that is never switched."""

from .watched import WatchedAppliance

__all__ = ["WatchedAppliance"]
