"""The household that a backtest adds to a home's history: its tariff, its devices and its habits."""

from dataclasses import dataclass, replace
from datetime import time, timedelta
from zoneinfo import ZoneInfo

from ..control import HomeSettings
from ..model import MINUTE, Method, Series
from ..model.clock import DAY, SLOT
from ..model.fields import Fields, keys_of, quote, suggest
from .tariff import read_tariff
from .times import read_clock, read_weekdays, read_zone

FORMAT_VERSION = 1
MAX_APPLIANCES = 10
LEAST_CHARGER_KW, MOST_CHARGER_KW = 1.4, 22.1


@dataclass(frozen=True, kw_only=True)
class SolarSetup:
    """What becomes of the history's solar power."""

    scale: float = 1.0
    curtails: bool = False

    @classmethod
    def read(cls, fields: Fields) -> "SolarSetup":
        """Read it from JSON."""
        fields.allow(keys_of(cls))
        return cls(scale=fields.number("scale", 1.0, low=0, high=100), curtails=fields.flag("curtails"))


@dataclass(frozen=True, kw_only=True)
class BatterySetup:
    """A home battery that has every mode. Shares are in percent."""

    capacity_kwh: float
    power_kw: float
    round_trip: float = 90.0
    lowest: float = 5.0
    wear_per_kwh: float = 0.0
    grid_charging: bool = True
    selling: bool = False
    price: float | None = None
    """What it costs to buy."""

    @property
    def efficiency(self) -> float:
        """The share that is left after one way."""
        return float((self.round_trip / 100) ** 0.5)

    @property
    def lowest_kwh(self) -> float:
        """What it never gives."""
        return self.capacity_kwh * self.lowest / 100

    @classmethod
    def read(cls, fields: Fields) -> "BatterySetup":
        """Read it from JSON."""
        fields.allow(keys_of(cls))
        return cls(
            capacity_kwh=fields.number("capacity_kwh", low=1, high=500),
            power_kw=fields.number("power_kw", low=0.5, high=100),
            round_trip=fields.number("round_trip", cls.round_trip, low=50, high=100),
            lowest=fields.number("lowest", cls.lowest, low=0, high=50),
            wear_per_kwh=fields.number("wear_per_kwh", 0.0, low=0),
            grid_charging="grid_charging" not in fields or fields.flag("grid_charging"),
            selling=fields.flag("selling"),
            price=fields.optional_number("price", low=0),
        )


@dataclass(frozen=True, kw_only=True)
class CarSetup:
    """A car that is driven on some days, and plugged in whenever it is at home."""

    charger_kw: float
    kwh_per_trip: float
    """What the charger gives after a usual day."""
    leaves: time
    returns: time
    days: tuple[int, ...]

    @classmethod
    def read(cls, fields: Fields) -> "CarSetup":
        """Read it from JSON."""
        fields.allow(keys_of(cls))
        car = cls(
            charger_kw=fields.number("charger_kw", low=LEAST_CHARGER_KW, high=MOST_CHARGER_KW),
            kwh_per_trip=fields.number("kwh_per_trip", low=1, high=100),
            leaves=read_clock(fields, "leaves"),
            returns=read_clock(fields, "returns"),
            days=read_weekdays(fields, "days", range(5)),
        )
        if car.leaves == car.returns:
            raise fields.error("returns", "must differ from the time at which it leaves")
        return car


@dataclass(frozen=True, kw_only=True)
class ApplianceSetup:
    """A programme appliance, and when it is loaded."""

    name: str
    profile_kw: Series
    asked_at: time
    finish_by: time
    runs_per_week: float

    @property
    def duration(self) -> timedelta:
        """How long a run takes."""
        return len(self.profile_kw) * SLOT

    @classmethod
    def read(cls, fields: Fields) -> "ApplianceSetup":
        """Read it from JSON."""
        fields.allow(keys_of(cls))
        profile_kw = fields.numbers("profile_kw", DAY // SLOT // 2, low=0)
        if not 0.03 <= min(profile_kw[0], profile_kw[-1]) <= max(profile_kw) <= 25:
            raise fields.error("profile_kw", "must begin and end with at least 0.03, and stay below 25; it is in kW")
        return cls(
            name=fields.text("name"),
            profile_kw=profile_kw,
            asked_at=read_clock(fields, "asked_at"),
            finish_by=read_clock(fields, "finish_by"),
            runs_per_week=fields.number("runs_per_week", low=0, high=7),
        )


@dataclass(frozen=True, kw_only=True)
class Setup:
    """A household."""

    zone: ZoneInfo
    household: HomeSettings
    prices_come_at: time = time(13)
    """When the next day's prices are published."""
    replan_every: timedelta = 8 * SLOT
    """How long a plan is kept while nothing changes."""
    solar: SolarSetup = SolarSetup()
    battery: BatterySetup | None = None
    car: CarSetup | None = None
    appliances: tuple[ApplianceSetup, ...] = ()

    @classmethod
    def from_dict(cls, data: object) -> "Setup":
        """Read a set-up from JSON, or raise a `ScenarioError` that names the field and the cause."""
        fields = Fields(data)
        fields.check_version(FORMAT_VERSION)
        devices = ("solar", "battery", "car", "appliances")
        fields.allow(("version", "time_zone", "tariff", "prices_come_at", "method", "replan_minutes", *devices))
        minutes = fields.number("replan_minutes", cls.replan_every / MINUTE, low=SLOT / MINUTE, high=360)
        return cls(
            zone=read_zone(fields, "time_zone"),
            household=replace(read_tariff(fields.child("tariff")), method=_method(fields)),
            prices_come_at=read_clock(fields, "prices_come_at", cls.prices_come_at),
            replan_every=minutes * MINUTE,
            solar=SolarSetup.read(fields.child("solar")) if "solar" in fields else SolarSetup(),
            battery=BatterySetup.read(fields.child("battery")) if "battery" in fields else None,
            car=CarSetup.read(fields.child("car")) if "car" in fields else None,
            appliances=tuple(map(ApplianceSetup.read, fields.children("appliances", MAX_APPLIANCES))),
        )


def _method(fields: Fields) -> Method:
    name, known = fields.text("method") if "method" in fields else Method.FAST, [each.value for each in Method]
    if name not in known:
        raise fields.error("method", f"{quote(name)} is unknown; {suggest(name, known)}")
    return Method(name)
