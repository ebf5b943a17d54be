"""How a device's action went."""

from enum import StrEnum


class ActionOutcome(StrEnum):
    """The result of one try to run a device's action in Home Assistant."""

    SENT = "sent"
    FAILED = "failed"
    AWAY = "away"
    """Its entities were unavailable, so it had no effect."""
    ABANDONED = "abandoned"
    """It did not end, and may have had its effect."""
