"""From what each device tells of itself to one sample of the home."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from ..control import Device, DeviceReading
from ..control.devices.base.energy import Consumption, Generation, Pack, StorageLevel
from ..model.frozen import replace
from .rates import MeterRates
from .sample import Sample

Seen = tuple[Device[Any, Any], Any, DeviceReading]
"""A device, its state, and the reading that led to that."""


def sample_of(
    devices: Mapping[str, Seen],
    grid_kw: float | None,
    rates: MeterRates | None,
    now: datetime,
    *,
    has_meter: bool = True,
) -> Sample:
    """Describe a home. Without a meter nothing tells where solar or battery power goes, so both are left out."""
    told = {key: device.accounted(state, reading, grid_kw, now) for key, (device, state, reading) in devices.items()}
    uses = {key: each for key, each in told.items() if isinstance(each, Consumption)}
    sample = Sample(at=now, rates=rates, has_meter=has_meter, grid_kw=grid_kw, uses=uses)
    if not has_meter:
        return sample
    if batteries := [each for each in told.values() if isinstance(each, StorageLevel)]:
        sample = replace(sample, storage=_as_one(batteries))
    if inverters := [each for each in told.values() if isinstance(each, Generation)]:
        withheld_kw = sum(each.withheld_kw for each in inverters)
        sample = replace(sample, sun_kw=_sum([each.kw for each in inverters]), withheld_kw=withheld_kw)
    return sample


def _as_one(batteries: Sequence[StorageLevel]) -> StorageLevel:
    packs = [each.pack for each in batteries]
    capacity_kwh = sum(pack.capacity_kwh for pack in packs)
    return StorageLevel(
        pack=Pack(
            capacity_kwh=capacity_kwh,
            lowest_kwh=sum(pack.lowest_kwh for pack in packs),
            charge_kw=sum(pack.charge_kw for pack in packs),
            discharge_kw=sum(pack.discharge_kw for pack in packs),
            round_trip=sum(pack.capacity_kwh * pack.round_trip for pack in packs) / capacity_kwh,
            wear_per_kwh=sum(pack.capacity_kwh * pack.wear_per_kwh for pack in packs) / capacity_kwh,
        ),
        stored_kwh=_sum([each.stored_kwh for each in batteries]),
        kw=_sum([each.kw for each in batteries]),
        is_steered=any(each.is_steered for each in batteries),
    )


def _sum(values: Sequence[float | None]) -> float | None:
    """Add up values, unless one of them is unknown."""
    known = [value for value in values if value is not None]
    return sum(known) if len(known) == len(values) else None
