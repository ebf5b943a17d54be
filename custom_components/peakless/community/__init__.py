"""The home as a member of an energy community."""

from .community import Community

__all__ = ["Community"]
