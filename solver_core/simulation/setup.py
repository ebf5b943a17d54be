"""The household that a backtest adds to a home's history: its tariff, its devices and its habits."""

from dataclasses import dataclass, field, replace
from datetime import time, timedelta
from typing import Annotated
from zoneinfo import ZoneInfo

from ..control import HomeSettings
from ..model import MINUTE, Method, ScenarioError, Series
from ..model.clock import DAY, SLOT
from ..model.document_keys import keys_of
from ..model.documents import open_document, read, read_key
from ..model.fields import Between, Entries, From, NonNegative
from .tariff import TariffSetup
from .times import WORKDAYS, QuarterHour, day_names, zone_named

FORMAT_VERSION = 1
MAX_APPLIANCES = 10
LEAST_CHARGER_KW, MOST_CHARGER_KW = 1.4, 22.1

_Profile = Annotated[tuple[NonNegative, ...], Entries(DAY // SLOT // 2, may_be_empty=False)]
_REPLAN_MINUTES = From(Annotated[float, Between(SLOT / MINUTE, 360)], lambda minutes: minutes * MINUTE)


def _plausible_profile(profile_kw: Series) -> Series:
    if min(profile_kw[0], profile_kw[-1]) < 0.03 or max(profile_kw) > 25:
        raise ValueError("must begin and end with at least 0.03, and stay below 25; it is in kW")
    return profile_kw


@dataclass(frozen=True, kw_only=True)
class SolarSetup:
    """What becomes of the history's solar power."""

    scale: Annotated[float, Between(0, 100)] = 1.0
    curtails: bool = False


@dataclass(frozen=True, kw_only=True)
class BatterySetup:
    """A home battery that has every mode. Shares are in percent."""

    capacity_kwh: Annotated[float, Between(1, 500)]
    power_kw: Annotated[float, Between(0.5, 100)]
    round_trip: Annotated[float, Between(50, 100)] = 90.0
    lowest: Annotated[float, Between(0, 50)] = 5.0
    wear_per_kwh: NonNegative = 0.0
    grid_charging: bool = True
    selling: bool = False
    price: NonNegative | None = None
    """What it costs to buy."""

    @property
    def efficiency(self) -> float:
        """The share that is left after one way."""
        return float((self.round_trip / 100) ** 0.5)

    @property
    def lowest_kwh(self) -> float:
        """What it never gives."""
        return self.capacity_kwh * self.lowest / 100


@dataclass(frozen=True, kw_only=True)
class CarSetup:
    """A car that is driven on some days, and plugged in whenever it is at home."""

    charger_kw: Annotated[float, Between(LEAST_CHARGER_KW, MOST_CHARGER_KW)]
    kwh_per_trip: Annotated[float, Between(1, 100)]
    """What the charger gives after a usual day."""
    leaves: QuarterHour
    returns: QuarterHour
    days: Annotated[tuple[int, ...], day_names(WORKDAYS)] = WORKDAYS


@dataclass(frozen=True, kw_only=True)
class ApplianceSetup:
    """A programme appliance, and when it is loaded."""

    name: str
    profile_kw: Annotated[Series, From(_Profile, _plausible_profile)]
    asked_at: QuarterHour
    finish_by: QuarterHour
    runs_per_week: Annotated[float, Between(0, 7)]

    @property
    def duration(self) -> timedelta:
        """How long a run takes."""
        return len(self.profile_kw) * SLOT


@dataclass(frozen=True, kw_only=True)
class Setup:
    """A household."""

    zone: Annotated[ZoneInfo, From(str, zone_named)] = field(metadata={"alias": "time_zone"})
    household: Annotated[HomeSettings, From(TariffSetup, TariffSetup.settings)] = field(metadata={"alias": "tariff"})
    prices_come_at: QuarterHour = time(13)
    """When the next day's prices are published."""
    replan_every: Annotated[timedelta, _REPLAN_MINUTES] = field(default=8 * SLOT, metadata={"alias": "replan_minutes"})
    """How long a plan is kept while nothing changes."""
    solar: SolarSetup = SolarSetup()
    battery: BatterySetup | None = None
    car: CarSetup | None = None
    appliances: Annotated[tuple[ApplianceSetup, ...], Entries(MAX_APPLIANCES)] = ()

    @classmethod
    def from_dict(cls, data: object) -> "Setup":
        """Read a set-up from JSON, or raise a `ScenarioError` that names the field and the cause."""
        document = open_document(data, "scenario", [*keys_of(cls), "method"], FORMAT_VERSION)
        setup = read(cls, document)
        if setup.car and setup.car.leaves == setup.car.returns:
            raise ScenarioError("car.returns", "must differ from the time at which it leaves")
        method = read_key(Method, document, "method", Method.EXACT)
        return replace(setup, household=replace(setup.household, method=method))
