"""Everything that a plan depends on."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Any

from .battery import Battery
from .document_keys import keys_of
from .documents import ReadingContext, open_document, read, read_key
from .errors import ScenarioError, listed, quote, suggest, within
from .fields import Between, Entries, NonNegative, PerSlot, Series
from .horizon import Horizon
from .jobs import MAX_JOBS, Heating, Job, read_job
from .tariff import BlockRate, Interval, PeakCharge, Tier
from .writing import to_json

FORMAT_VERSION = 1
MAX_SLOTS = 2016
MAX_BATTERIES = 10


@dataclass(frozen=True)
class ExportCurtailment:
    """PV that can be turned down by up to `most_kw`, but only as far as more than `above_kw` is exported."""

    most_kw: PerSlot[NonNegative]
    above_kw: NonNegative = 0.0


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A home over a horizon, in kW, kWh and currency per kWh. Each series has one value a slot."""

    horizon: Horizon
    import_price: PerSlot[float]
    export_price: PerSlot[float]
    base_load_kw: PerSlot[float]
    pv_kw: PerSlot[NonNegative]
    doubt_kw: PerSlot[NonNegative] = ()
    """How far the load less the PV may be off, all day in one direction: a standard deviation."""
    pv_curtailable: bool = False
    export_curtailment: ExportCurtailment | None = None
    import_limit_kw: NonNegative | None = None
    export_limit_kw: NonNegative | None = None
    block_rate: BlockRate | None = None
    peak_charge: PeakCharge | None = None
    local_import: Tier | None = None
    local_export: Tier | None = None
    """What the neighbours are expected to sell and to buy. It makes the grid's prices into effective ones, (5.11)."""
    jobs: Annotated[tuple[Job, ...], Entries(MAX_JOBS)] = ()
    batteries: Annotated[tuple[Battery, ...], Entries(MAX_BATTERIES)] = ()

    @classmethod
    def from_dict(cls, data: object) -> "Scenario":
        """Read a scenario from JSON, or raise a `ScenarioError` that names the field and the cause."""
        keys = ["start", "slot_minutes", "now", *(key for key in keys_of(cls) if key != "horizon")]
        document = open_document(data, "scenario", keys, FORMAT_VERSION)
        horizon = _read_horizon(document)
        defaults: dict[type, dict[str, Any]] = {
            cls: {"export_price": 0, "base_load_kw": 0, "pv_kw": 0},
            Heating: {"draw_kw": 0},
            Interval: {"start": horizon.start},
        }
        context = ReadingContext(horizon.slots, "import_price", defaults)
        jobs = []
        for index, job in enumerate(read_key(Annotated[tuple[object, ...], Entries(MAX_JOBS)], document, "jobs", ())):
            with within(f"jobs[{index}]"):
                jobs.append(read_job(job, horizon, context))
        scenario = read(cls, {**document, "horizon": horizon, "jobs": jobs}, context)
        if scenario.peak_charge and scenario.peak_charge.interval:
            with within("peak_charge.interval"):
                scenario.peak_charge.interval.check(horizon)
        _check_names("jobs", scenario.jobs)
        _check_names("batteries", scenario.batteries)
        _check_order(scenario.jobs)
        _check_batteries(scenario)
        return scenario

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON that `from_dict` reads."""
        data: dict[str, Any] = to_json(self)
        horizon = data.pop("horizon")
        del horizon["slots"]
        return {"version": FORMAT_VERSION, **horizon, **data, "jobs": [job.to_dict() for job in self.jobs]}


def _read_horizon(document: dict[str, Any]) -> Horizon:
    start = read_key(datetime, document, "start")
    minutes = read_key(Annotated[float, Between(1, 1440)], document, "slot_minutes")
    prices = read_key(Annotated[Series, Entries(MAX_SLOTS, may_be_empty=False)], document, "import_price")
    horizon = Horizon(start, minutes, len(prices), read_key(datetime, document, "now", start))
    if not start <= horizon.now < horizon.edge(1):
        raise ScenarioError("now", f"must be in the first slot, {start.isoformat()} to {horizon.edge(1).isoformat()}")
    return horizon


def _check_names(key: str, items: Sequence[Job | Battery]) -> None:
    names = [item.name for item in items]
    for index, name in enumerate(names):
        if (first := names.index(name)) != index:
            raise ScenarioError(f"{key}[{index}].name", f"{quote(name)} is already the name of {key}[{first}]")


def _check_batteries(scenario: Scenario) -> None:
    names = [job.name for job in scenario.jobs]
    if scenario.pv_curtailable and (scenario.export_curtailment or any(each.modes for each in scenario.batteries)):
        cause = "does not go with export_curtailment or with a battery that has modes; use export_curtailment alone"
        raise ScenarioError("pv_curtailable", cause)
    left_kw = scenario.pv_kw
    for index, battery in enumerate(scenario.batteries):
        with within(f"batteries[{index}]"):
            battery.check()
        for name in battery.spares:
            if name not in names:
                raise ScenarioError(f"batteries[{index}].spares", f"no job is named {quote(name)}")
        if battery.hybrid:
            left_kw = tuple(left - own for left, own in zip(left_kw, battery.hybrid.pv_kw, strict=True))
            if min(left_kw) < -1e-6:
                raise ScenarioError(f"batteries[{index}].hybrid.pv_kw", "is more than the scenario's pv_kw holds")


def _check_order(jobs: Sequence[Job]) -> None:
    names = [job.name for job in jobs]
    for index, job in enumerate(jobs):
        if job.after is not None and job.after not in names:
            cause = f"no job is named {quote(job.after)}; {suggest(job.after, names)}"
            raise ScenarioError(f"jobs[{index}].after", cause)
        if job.after is not None and not (leader := jobs[names.index(job.after)]).has_an_end:
            raise ScenarioError(f"jobs[{index}].after", f"a job of kind {leader.kind} has no end to wait for")
    try:
        TopologicalSorter({job.name: [job.after] for job in jobs if job.after}).prepare()
    except CycleError as error:
        circle = error.args[1]
        cause = f"these jobs wait for each other: {listed(circle)}"
        raise ScenarioError(f"jobs[{names.index(circle[0])}].after", cause) from None
