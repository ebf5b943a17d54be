"""What is remembered of a battery."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

from ....model import Span
from ...scheduling.schedule import Schedule
from ..base.rating_check import RatingCheck
from ..base.state import DeviceState
from ..base.write_budget import WriteBudget
from .floor import FloorFinder
from .gauge import Gauge
from .inverter_link import InverterLink, Order
from .self_test.record import SelfTestRecord
from .sign import BatterySignCheck
from .sun_in_hold import SunInHold


@dataclass(frozen=True, kw_only=True)
class BatterySchedule(Schedule):
    """A battery's part of a plan. Its bookings are the spells outside `auto`."""

    at_floor: tuple[Span, ...] = ()
    """When it rests in `auto` at its lowest level. This is only shown, and never obeyed."""


@dataclass(frozen=True, kw_only=True)
class BatteryState(DeviceState):
    """A battery's state."""

    schedule: BatterySchedule | None = None
    gauge: Gauge = field(default_factory=Gauge)
    sign: BatterySignCheck = field(default_factory=BatterySignCheck)
    own_floor: FloorFinder = field(default_factory=FloorFinder)
    rating: RatingCheck = field(default_factory=RatingCheck)
    level_source: int | None = None
    power_source: int | None = None
    """Which sensors the checks above are about. They begin anew for another sensor, sign or scale."""
    planned: Order = field(default_factory=Order)
    """What the plan or its owner wants, before the reserve, a charging car and the guard are taken into account."""
    link: InverterLink = field(default_factory=InverterLink)
    writes: WriteBudget = field(default_factory=WriteBudget)
    at_reserve: bool = False
    sun_in_hold: SunInHold = field(default_factory=SunInHold)
    run_until: datetime | None = None
    changed_by_person_at: datetime | None = None
    """When a person last changed its mode or a setting."""
    charges_unasked_since: datetime | None = None
    """Since when it has been charging from the grid against its last order."""
    repeats_for_guard: int = 0
    """How often that order was sent again because the guard needs the charging to end."""
    self_test: SelfTestRecord = field(default_factory=SelfTestRecord)
    own_settings: Mapping[str, str] = field(default_factory=dict)
    """What the entities that `auto` restores showed before the inverter last left `auto`."""
