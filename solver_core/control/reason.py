"""Why a device does what it does, as facts that the integration puts into one sentence."""

from dataclasses import KW_ONLY, dataclass
from datetime import datetime
from enum import StrEnum, auto


class Why(StrEnum):
    """The kinds of reason. Automations see their values, and each has a sentence in every language."""

    # A job that waits, against starting at once
    CHEAPER = auto()
    CHEAPER_ON_SUN = auto()
    CHEAPER_FOR_PEAK = auto()
    CHEAPER_THAN_OPENING = auto()
    NO_ROOM = auto()
    SAME_COST = auto()
    NOT_WORTH_MOVING = auto()

    # Any run
    ALLOCATED = auto()
    STEERED = auto()
    LOW_PRICE = auto()
    SPARE_SUN = auto()
    DEADLINE = auto()
    LATE = auto()
    NO_BETTER_TIME = auto()
    DUE = auto()
    UNDER_WAY = auto()
    ENDING = auto()
    SHORTEST_RUN = auto()
    STAYS_PUT = auto()
    PLANNED = auto()
    HOT_WATER = auto()
    STAYS_WARM = auto()
    LEGIONELLA = auto()
    NOT_SEEN_HEATING = auto()
    NOT_SEEN_RUNNING = auto()
    EXPORT_COSTS = auto()

    # A programme that runs at once, although it could have waited
    NOT_HELD_JUST_ADDED = auto()
    NOT_HELD_RAN_RECENTLY = auto()
    NOT_HELD_START_MISSED = auto()
    NOT_HELD_INTERRUPTED = auto()
    NOT_HELD_HOLDING_OFF = auto()
    NOT_HELD_HOLD_FAILED = auto()
    NOT_HELD_NOT_IN_CHARGE = auto()
    NOT_HELD_SAVES_LITTLE = auto()
    NOT_HELD_TOO_LATE = auto()
    NOT_HELD_ASKED = auto()

    # A connected appliance
    AWAITS_REMOTE_START = auto()
    DOOR_OPEN = auto()
    DOOR_WAS_OPENED = auto()
    REMOTE_START_ENDED = auto()
    LOAD_UNKNOWN = auto()
    MAY_HAVE_RUN = auto()
    NOT_READY = auto()
    UNREACHABLE = auto()
    OWN_TIMER = auto()
    PAUSED = auto()
    BROKEN_OFF = auto()

    # A battery's modes
    FOLLOWS_HOME = auto()
    CHARGES_FOR_PEAK = auto()
    CHARGES_FOR_PRICE = auto()
    CHARGES_FOR_TARGET = auto()
    CHARGES_SHORT = auto()
    CHARGES_FOR_LIMIT = auto()
    CHARGES_BELOW_ZERO = auto()
    CHARGES_FOR_LATER = auto()
    HOLDS_FOR_PEAK = auto()
    HOLDS_FOR_PRICE = auto()
    HOLDS_FOR_TARGET = auto()
    HOLDS_SHORT = auto()
    HOLDS_FOR_LIMIT = auto()
    HOLDS_BELOW_ZERO = auto()
    HOLDS_FOR_LATER = auto()
    HOLDS_RESERVE = auto()
    SPARES_CAR = auto()
    CHARGES_LATER = auto()
    LETS_SUN_PASS = auto()
    SELLS = auto()
    MAKES_ROOM = auto()
    KEEPS_ROOM = auto()
    DISCHARGES = auto()
    KEEPS_MODE = auto()
    SAME_AS_AUTO = auto()
    SPARES_INVERTER = auto()

    # What goes before the plan
    MANUAL = auto()
    BY_HAND = auto()
    ASKED = auto()
    SHED = auto()
    RELIEVES = auto()
    NOT_OBEYING = auto()
    MINIMUM = auto()
    TESTING = auto()
    AWAITS_TEST = auto()
    NO_READING = auto()
    NO_PLAN = auto()

    # Nothing is planned
    PLANNING = auto()
    NOTHING_TO_DO = auto()
    NOT_STARTED = auto()
    AWAITS_START = auto()
    DRAWS_AGAIN = auto()
    DID_NOT_START = auto()
    STOPPED = auto()
    FINISHED = auto()
    SKIPPED = auto()
    AWAY = auto()
    TARGET_MET = auto()
    AWAITS_SUN = auto()
    SUN_FADES = auto()
    WATCHED = auto()
    PRODUCES = auto()


class Limit(StrEnum):
    """What a home's guard keeps the import within."""

    CONNECTION = auto()
    PEAK = auto()
    BOTH = auto()


@dataclass(frozen=True)
class Reason:
    """One reason, with the figures that its sentence names."""

    why: Why
    _: KW_ONLY
    start: datetime | None = None
    """When the run begins; None if that is now."""
    time: datetime | None = None
    amount: float | None = None
    price: float | None = None
    other_price: float | None = None
    level: float | None = None
    """In percent."""
    limit: Limit | None = None


NOTICEABLE = 0.005
"""A smaller amount, or difference between two prices, is shown as none."""
