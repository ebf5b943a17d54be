"""Brands as data: a YAML file each, in the format of `docs/dev/profiles.md`.

A `BrandProfile` is a checked file. A `Binding` is a profile applied to one device of this home, and builds its actions.
"""

from .binding import Binding
from .library import PROFILES, profiled_integrations
from .readiness import Obstacle, hints, lasting_obstacles, may_command, obstacles
from .schema import BrandProfile
from .search import bind, find

__all__ = [
    "PROFILES",
    "Binding",
    "BrandProfile",
    "Obstacle",
    "bind",
    "find",
    "hints",
    "lasting_obstacles",
    "may_command",
    "obstacles",
    "profiled_integrations",
]
