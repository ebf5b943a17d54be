"""Everything that a plan depends on."""

from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any

from .battery import Battery
from .fields import Fields, ScenarioError, Series, keys_of, listed, quote, suggest, to_json
from .horizon import Horizon
from .jobs import MAX_JOBS, Job
from .tariff import BlockRate, PeakCharge, Tier

FORMAT_VERSION = 1
MAX_SLOTS = 2016
MAX_BATTERIES = 10


@dataclass(frozen=True)
class ExportCurtailment:
    """PV that can be turned down by up to `most_kw`, but only as far as more than `above_kw` is exported."""

    most_kw: Series
    above_kw: float = 0.0

    @classmethod
    def read(cls, fields: Fields, slots: int) -> "ExportCurtailment":
        """Read it from JSON."""
        fields.allow(keys_of(cls))
        return cls(fields.series("most_kw", slots, low=0), fields.number("above_kw", 0.0, low=0))


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A home over a horizon, in kW, kWh and currency per kWh. Each series has one value a slot."""

    horizon: Horizon
    import_price: Series
    export_price: Series
    base_load_kw: Series
    pv_kw: Series
    doubt_kw: Series = ()
    """How far the load less the PV may be off, all day in one direction: a standard deviation."""
    pv_curtailable: bool = False
    export_curtailment: ExportCurtailment | None = None
    import_limit_kw: float | None = None
    export_limit_kw: float | None = None
    block_rate: BlockRate | None = None
    peak_charge: PeakCharge | None = None
    local_import: Tier | None = None
    local_export: Tier | None = None
    """What the neighbours are expected to sell and to buy. It makes the grid's prices into effective ones, (5.11)."""
    jobs: tuple[Job, ...] = ()
    batteries: tuple[Battery, ...] = ()

    @classmethod
    def from_dict(cls, data: object) -> "Scenario":
        """Read a scenario from JSON, or raise a `ScenarioError` that names the field and the cause."""
        fields = Fields(data)
        fields.check_version(FORMAT_VERSION)
        fields.allow(["version", "start", "slot_minutes", "now", *(key for key in keys_of(cls) if key != "horizon")])
        prices = fields.numbers("import_price", MAX_SLOTS)
        slots = len(prices)
        horizon = _read_horizon(fields, slots)
        scenario = cls(
            horizon=horizon,
            import_price=prices,
            export_price=fields.series("export_price", slots, 0.0),
            base_load_kw=fields.series("base_load_kw", slots, 0.0),
            pv_kw=fields.series("pv_kw", slots, 0.0, low=0),
            doubt_kw=fields.series("doubt_kw", slots, low=0) if "doubt_kw" in fields else (),
            pv_curtailable=fields.flag("pv_curtailable"),
            export_curtailment=(
                ExportCurtailment.read(fields.child("export_curtailment"), slots)
                if "export_curtailment" in fields
                else None
            ),
            import_limit_kw=fields.optional_number("import_limit_kw", low=0),
            export_limit_kw=fields.optional_number("export_limit_kw", low=0),
            block_rate=BlockRate.read(fields.child("block_rate"), slots) if "block_rate" in fields else None,
            peak_charge=PeakCharge.read(fields.child("peak_charge"), horizon) if "peak_charge" in fields else None,
            local_import=Tier.read(fields.child("local_import"), slots) if "local_import" in fields else None,
            local_export=Tier.read(fields.child("local_export"), slots) if "local_export" in fields else None,
            jobs=tuple(Job.read(job, horizon) for job in fields.children("jobs", MAX_JOBS)),
            batteries=tuple(Battery.read(battery, slots) for battery in fields.children("batteries", MAX_BATTERIES)),
        )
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


def _read_horizon(fields: Fields, slots: int) -> Horizon:
    start = fields.time("start")
    minutes = fields.number("slot_minutes", low=1, high=1440)
    horizon = Horizon(start, minutes, slots, fields.optional_time("now") or start)
    if not start <= horizon.now < horizon.edge(1):
        raise fields.error("now", f"must be in the first slot, {start.isoformat()} to {horizon.edge(1).isoformat()}")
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
