"""Reads the community's file part by part. The hub sends its parts again, but only the home has the readings."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from ..solver_core.community.supply import Supply
from ..solver_core.market import wire
from ..solver_core.market.messages import Reading
from ..solver_core.market.settlement import INTERVAL_MINUTES
from ..solver_core.market.trader import Membership
from ..solver_core.model import MINUTE
from ..storage.codec import checked, decode
from ..storage.damage import LoadReport, Loss


@dataclass(frozen=True, kw_only=True)
class Standing:
    """Whom the hub's terms and figures in the file are for, and when they came."""

    admitted: str | None = None
    """A hash of the token that the hub has last welcomed. None once it has refused the home."""
    accounted_at: datetime | None = None
    """When the month's figures were last sent."""


def read_community(found: LoadReport, standing: Standing) -> tuple[Membership, Supply, Standing]:
    """Return what can be read of the membership and of the organiser's terms. `standing` is for an older file."""
    data, readings = dict(found.data), []
    with found.part(Loss.MARKET):
        if "standing" in data:
            standing = decode(Standing, data.pop("standing"))
    with found.part(Loss.READINGS):
        for each in checked(list, data.pop("outbox", [])):
            with found.part(Loss.READINGS):
                readings.append(_reading(each))
    terms = found.records(Loss.MARKET, data.pop("supply", {}), _of_supply)
    membership: Membership = decode(Membership, found.records(Loss.MARKET, data, _of_membership))
    if readings and membership.welcome is None:
        found.lose("it is unknown which hub they are for", Loss.READINGS)
        readings.clear()
    return replace(membership, outbox=tuple(readings)), decode(Supply, terms), standing


def _reading(data: Any) -> Reading:
    reading: Reading = decode(Reading, data)
    # The hub would refuse the whole message, and with it every reading that waits behind this one.
    return wire.read(wire.write(reading), [Reading])


def _of_membership(name: str, data: Any) -> Any:
    part: Membership = decode(Membership, {name: data})
    learnt = part.expectation
    if learnt.interval / MINUTE not in INTERVAL_MINUTES:
        raise ValueError(f"no market has an interval of {learnt.interval}")
    sums = [fit.earlier.weight for curve in (learnt.buying, learnt.selling, learnt.prices) for fit in curve.values()]
    if part.tally:
        sums += [part.tally.import_wh, part.tally.export_wh]
    if any(each < 0 for each in sums):
        raise ValueError(f"{name} has a negative weight or energy")
    return data


def _of_supply(name: str, data: Any) -> Any:
    decode(Supply, {name: data})
    return data
