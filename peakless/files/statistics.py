"""Reading what a tariff is designed from: a community's statistics, its tariff of today, and the bounds."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from solver_core import ScenarioError
from solver_core.community.pricing import Statistics
from solver_core.community.pricing.bounds import TariffBounds
from solver_core.community.tariff import A_DAY, Tariff
from solver_core.model import MustRun
from solver_core.model.document_keys import keys_of
from solver_core.model.documents import ReadingContext, open_document
from solver_core.model.errors import within

from .documents import read_tariff
from .json_text import fields_of, read_json
from .text import FileError

TODAY_OPTIONS = "give --today-price or --today-tariff"


@dataclass(frozen=True)
class DesignInput:
    """All that a design starts from, in slots of one length."""

    statistics: Statistics
    today: Tariff
    bounds: TariffBounds


def option_for(key: str) -> str:
    """Return the option that stands for a key of `bounds`."""
    return f"--{key.replace('_', '-')}"


def read_design_input(path: Path, today: float | Path | None, bounds: Mapping[str, float]) -> DesignInput:
    """Read a statistics file. A flat price or a tariff's file for `today`, and any `bounds`, replace the file's own.

    A fault in one of those numbers raises a `ScenarioError` for its option.
    """
    data = read_json(path)
    with fields_of(path):
        statistics = Statistics.from_dict(data)
        if all(each.kind == MustRun.kind or not each.most_requests for each in statistics.appliances):
            raise ScenarioError("appliances", "none that can wait has any arrivals, so no tariff can move the load")
        with within("bounds"):
            own_bounds = {} if data.get("bounds") is None else open_document(data["bounds"], "", keys_of(TariffBounds))
    tariff = _today(path, data.get("today"), today, statistics.slots)
    try:
        return DesignInput(statistics, tariff, TariffBounds.read({**own_bounds, **bounds}, tariff))
    except ScenarioError as error:
        if error.field in bounds:
            raise ScenarioError(option_for(error.field), error.cause) from None
        raise FileError(path, f"bounds.{error.field}", error.cause) from None


def _today(path: Path, own: Any, today: float | Path | None, slots: int) -> Tariff:
    """Return today's tariff from the options, or else from `own`, which is what the statistics file has for it."""
    context = ReadingContext(slots, A_DAY)
    if isinstance(today, Path):
        with fields_of(today):
            return _priced(_in_slots(read_tariff(today), slots))
    if today is not None:
        try:
            return _priced(Tariff.read({"price": today}, context))
        except ScenarioError as error:
            raise ScenarioError("--today-price", error.cause) from None
    if own is None:
        raise FileError(path, "today", "the tariff whose mean bill is to be kept is missing", option=TODAY_OPTIONS)
    with fields_of(path), within("today"):
        return _priced(Tariff.read(open_document(own, "", keys_of(Tariff)), context))


def _priced(tariff: Tariff) -> Tariff:
    if (mean := sum(tariff.price) / len(tariff.price)) < 0.001:
        raise ScenarioError("price", f"must be at least 0.001 per kWh on average, not {mean:g}")
    return tariff


def _in_slots(tariff: Tariff, slots: int) -> Tariff:
    if len(tariff.price) > slots:
        raise ScenarioError("slot_minutes", f"is {tariff.slot_minutes}, which is shorter than the statistics' slots")
    rows = (tariff.price, tariff.block_price, tariff.threshold_kw)
    return Tariff(*(tuple(row[slot * len(row) // slots] for slot in range(slots)) for row in rows))
