"""What people and automations see of a device."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import StrEnum

from ....model import BatteryMode


class Status(StrEnum):
    """What a device is doing."""

    IDLE = "idle"
    WAITING = "waiting"
    STARTING = "starting"
    RUNNING = "running"
    DONE = "done"
    DID_NOT_START = "did_not_start"
    OVERRIDDEN = "overridden"
    MANUAL = "manual"
    AWAY = "away"
    SHED = "shed"


class Trouble(StrEnum):
    """Something that a device's owner has to look into."""

    NO_READING = "no_reading"
    TEMPERATURE_STANDS = "temperature_stands"
    MODE_NOT_TAKEN = "mode_not_taken"
    CYCLE_OVERDUE = "cycle_overdue"
    NO_FORECAST = "no_forecast"
    RESERVE_WEARS = "reserve_wears"


class Notice(StrEnum):
    """Something that automations are told of."""

    PLANNED = "planned"
    UNPLANNED = "unplanned"
    STARTED = "started"
    FINISHED = "finished"
    DEADLINE_AT_RISK = "deadline_at_risk"
    DID_NOT_START = "did_not_start"


RUN_NOTICES = (Notice.STARTED, Notice.FINISHED)
PLAN_NOTICES = (Notice.PLANNED, Notice.UNPLANNED, *RUN_NOTICES)
DEADLINE_NOTICES = (*PLAN_NOTICES, Notice.DEADLINE_AT_RISK)
"""The notices of a device that only runs, of one that is planned too, and of one that has deadlines as well."""


@dataclass(frozen=True)
class View:
    """What people and automations see."""

    status: Status
    should_run: bool = False
    deadline: datetime | None = None
    at_risk: bool = False
    remaining: timedelta | None = None
    started_at: datetime | None = None
    ended_at: datetime | None = None
    trouble: Trouble | None = None
    run_mode: BatteryMode | None = None
    """The mode that it is in, if its runs have one."""
    details: Mapping[str, str | float | datetime | None] = field(default_factory=dict)
    """What only this kind of device has, by the names that automations see."""


def notices_of(*, was_on: bool, is_on: bool) -> tuple[Notice, ...]:
    """Tell of a run that begins or ends."""
    if is_on and not was_on:
        return (Notice.STARTED,)
    if was_on and not is_on:
        return (Notice.FINISHED,)
    return ()
