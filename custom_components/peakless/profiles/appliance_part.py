"""What a profile says of a dishwasher, a washer or a dryer."""

from typing import override

from .part import ProfilePart
from .syntax import ScriptStep, Steps, roles_in


class AppliancePart(ProfilePart):
    """How to start it."""

    start: Steps

    @override
    def scripts(self) -> list[list[ScriptStep]]:
        return [self.start]

    @override
    def needed_roles(self) -> set[str]:
        return roles_in(self.start)
