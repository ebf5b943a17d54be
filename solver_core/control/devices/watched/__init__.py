"""An appliance that is never switched."""

__all__ = ["WatchedAppliance"]
