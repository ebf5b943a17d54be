"""How a device's action went."""

from enum import StrEnum


class ActionOutcome(StrEnum):
    """How a try went."""

    SENT = "sent"
    FAILED = "failed"
    AWAY = "away"
    """Its entities were unavailable, so it had no effect."""
    ABANDONED = "abandoned"
    """It did not end, and may have had its effect."""
