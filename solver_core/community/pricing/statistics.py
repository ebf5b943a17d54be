"""What the provider knows of its homes: how often an average one asks for each appliance, and how long it can wait."""

from dataclasses import dataclass
from functools import partial
from math import ceil, fsum
from typing import Annotated, Any

from ...model import Interruptible, Modulating, MustRun, Uninterruptible
from ...model.document_keys import keys_of
from ...model.documents import open_document, read
from ...model.errors import ScenarioError, one_of, within
from ...model.fields import Between, Entries, From, NonNegative, PerSlot
from ...model.writing import to_json
from ..tariff import A_DAY, MINUTES_A_DAY, day_context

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
    kind: Annotated[str, From(str, partial(one_of, KINDS))]
    power_kw: Annotated[float, Between(LEAST_KW, MOST_KW)]
    energy_kwh: Annotated[float, Between(low=LEAST_KWH)]
    """Of an average request."""
    arrivals: Annotated[tuple[NonNegative, ...], Entries(MINUTES_A_DAY)]
    """The requests to expect in each slot from an average home on an average day.

    One number for all slots is refused, since it would be taken for the requests of a whole day.
    """
    slack_hours: PerSlot[NonNegative] | None = None
    """By slot of arrival, how much longer than its run a request may take on average. None is the thesis's rule."""

    @property
    def most_requests(self) -> int:
        """How many requests a simulated home may make in one day."""
        return ceil(round(fsum(self.arrivals), 6))

    def check(self, slots: int) -> None:
        """Raise a `ScenarioError` unless it fits a day of so many slots."""
        if (hours := round(self.energy_kwh / self.power_kw, 6)) > HOURS_A_DAY:
            cause = f"takes {hours:g} hours at {self.power_kw:g} kW; the limit is {HOURS_A_DAY}"
            raise ScenarioError("energy_kwh", cause)
        if len(self.arrivals) != slots:
            raise ScenarioError("arrivals", f"has {len(self.arrivals)} values, but {A_DAY} has {slots}")


@dataclass(frozen=True)
class Statistics:
    """A community of homes that are alike in their chances."""

    homes: Annotated[int, Between(1, MOST_HOMES)]
    base_load_kw: PerSlot[NonNegative]
    """Of one home, without the appliances. Its length sets that of the slots."""
    appliances: Annotated[tuple[ApplianceStatistics, ...], Entries(MOST_APPLIANCES)]
    day_ends_hour: Annotated[int, Between(0, HOURS_A_DAY)] = DAY_ENDS_HOUR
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
        document = open_document(data, "statistics", ["slot_minutes", *keys_of(cls), "bounds", "today"], FORMAT_VERSION)
        statistics = read(cls, {"base_load_kw": 0, **document}, day_context(document))
        for index, appliance in enumerate(statistics.appliances):
            with within(f"appliances[{index}]"):
                appliance.check(statistics.slots)
        if (requests := sum(each.most_requests for each in statistics.appliances)) > MOST_REQUESTS:
            cause = f"their arrivals come to {requests} requests a day from one home; the limit is {MOST_REQUESTS}"
            raise ScenarioError("appliances", cause)
        return statistics

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON that `from_dict` reads."""
        return {"version": FORMAT_VERSION, "homes": self.homes, "slot_minutes": self.slot_minutes, **to_json(self)}
