"""What the provider knows of its homes: how often an average one asks for each appliance, and how long it can wait."""

from dataclasses import dataclass
from math import ceil, fsum
from typing import Any

from ...model import Interruptible, Modulating, MustRun, Series, Uninterruptible
from ...model.fields import Fields, keys_of, quote, suggest, to_json
from ..tariff import A_DAY, MINUTES_A_DAY, read_slot_minutes

FORMAT_VERSION = 1
KINDS = (MustRun.kind, Uninterruptible.kind, Interruptible.kind, Modulating.kind)
HOURS_A_DAY = 24
DAY_ENDS_HOUR = 6

MOST_HOMES = 1_000_000
MOST_APPLIANCES = 64
MOST_REQUESTS = 128
"""Of one home in a day, with each appliance's mean rounded up."""
LEAST_KW, MOST_KW = 0.001, 1000.0
LEAST_KWH = 0.001


@dataclass(frozen=True)
class ApplianceStatistics:
    """One sort of appliance, pooled over all homes. Its series have one value for each slot from local midnight."""

    name: str
    kind: str
    """One of `KINDS`."""
    power_kw: float
    energy_kwh: float
    """Of an average request."""
    arrivals: Series
    """The requests to expect in each slot from an average home on an average day."""
    slack_hours: Series | None = None
    """By slot of arrival, how much longer than its run a request may take on average. None is the thesis's rule."""

    @property
    def most_requests(self) -> int:
        """How many requests a simulated home may make in one day."""
        return ceil(round(fsum(self.arrivals), 6))

    @classmethod
    def read(cls, fields: Fields, slots: int) -> "ApplianceStatistics":
        """Read one entry of `appliances`."""
        fields.allow(keys_of(cls))
        name, kind = fields.text("name"), fields.text("kind")
        if kind not in KINDS:
            raise fields.error("kind", f"{quote(kind)} is unknown; {suggest(kind, KINDS)}")
        power_kw = fields.number("power_kw", low=LEAST_KW, high=MOST_KW)
        energy_kwh = fields.number("energy_kwh", low=LEAST_KWH)
        if (hours := round(energy_kwh / power_kw, 6)) > HOURS_A_DAY:
            raise fields.error("energy_kwh", f"takes {hours:g} hours at {power_kw:g} kW; the limit is {HOURS_A_DAY}")
        # One number for all slots is refused, since it would be taken for the requests of a whole day.
        if len(arrivals := fields.numbers("arrivals", MINUTES_A_DAY, low=0)) != slots:
            raise fields.error("arrivals", f"has {len(arrivals)} values, but {A_DAY} has {slots}")
        slack_hours = fields.series("slack_hours", slots, low=0) if "slack_hours" in fields else None
        return cls(name, kind, power_kw, energy_kwh, arrivals, slack_hours)


@dataclass(frozen=True)
class Statistics:
    """A community of homes that are alike in their chances."""

    homes: int
    base_load_kw: Series
    """Of one home, without the appliances. Its length sets that of the slots."""
    appliances: tuple[ApplianceStatistics, ...]
    day_ends_hour: int = DAY_ENDS_HOUR
    """Where days are divided. Without `slack_hours`, a deadline is uniform up to this hour."""

    @property
    def slots(self) -> int:
        """The number of slots in a day."""
        return len(self.base_load_kw)

    @property
    def slot_minutes(self) -> int:
        """The length of a slot."""
        return MINUTES_A_DAY // self.slots

    @classmethod
    def from_dict(cls, data: object) -> "Statistics":
        """Read a statistics file, or raise a `ScenarioError`. Its `bounds` and `today` are for the design to read."""
        fields = Fields(data, name="statistics", sized_by=A_DAY)
        fields.check_version(FORMAT_VERSION)
        fields.allow(["version", "slot_minutes", *keys_of(cls), "bounds", "today"])
        slots = MINUTES_A_DAY // read_slot_minutes(fields)
        homes = _whole(fields, "homes", None, 1, MOST_HOMES)
        if "appliances" not in fields:
            raise fields.error("appliances", "is required")
        appliances = tuple(
            ApplianceStatistics.read(each, slots) for each in fields.children("appliances", MOST_APPLIANCES)
        )
        if (requests := sum(each.most_requests for each in appliances)) > MOST_REQUESTS:
            cause = f"their arrivals come to {requests} requests a day from one home; the limit is {MOST_REQUESTS}"
            raise fields.error("appliances", cause)
        base_load_kw = fields.series("base_load_kw", slots, 0.0, low=0)
        return cls(homes, base_load_kw, appliances, _whole(fields, "day_ends_hour", DAY_ENDS_HOUR, 0, HOURS_A_DAY))

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON that `from_dict` reads."""
        return {"version": FORMAT_VERSION, "homes": self.homes, "slot_minutes": self.slot_minutes, **to_json(self)}


def _whole(fields: Fields, key: str, default: int | None, low: int, high: int) -> int:
    if (number := fields.number(key, default, low=low, high=high)) != int(number):
        raise fields.error(key, f"must be a whole number, not {number:g}")
    return int(number)
