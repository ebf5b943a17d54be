"""Draws further cases like the reference ones and the real homes, to show that the methods are not tuned to them."""

import csv
import json
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from random import Random
from typing import Any

from solver_core.control.scheduling.foreseeing import doubt_kw

Case = dict[str, Any]

SLOT = timedelta(minutes=15)
FEE, VAT, PANELS = 0.15, 1.19, 2
"""As in the reference cases, where the home has twice its real panels."""
SHORTEST_WINDOW = {"uninterruptible": 28, "interruptible": 28, "modulating": 48}


def reference_cases(folder: Path) -> dict[str, Case]:
    """Return the reference cases by name."""
    return {path.stem: json.loads(path.read_bytes()) for path in sorted((folder / "cases").glob("*.json"))}


class RealDays:
    """Draws days of the real prices, and others of the real home."""

    def __init__(self, folder: Path, seed: int) -> None:
        self._rng = Random(seed)
        self._prices = _rows(folder / "data" / "prices" / "de-lu_15min_2025-10_2026-08.csv")
        self._home = _rows(folder / "data" / "homes" / "emhass_1-home_30min_2024-2025.csv")

    def _from(self, clock: str, rows: list[list[str]], count: int) -> list[list[str]]:
        """Return rows from a time of day that have all their prices or loads. The sun's readings are blank at night."""
        firsts = [index for index, row in enumerate(rows[:-count]) if f"T{clock}" in row[0]]
        first = self._rng.choice([first for first in firsts if all(row[1] for row in rows[first : first + count])])
        return rows[first : first + count]


class HomeSiblings(RealDays):
    """Scenarios with a real home's devices and contract, on other days and with other levels."""

    def draw(self, like: Case) -> Case:
        """Return one scenario."""
        slots, clock = len(like["import_price"]), f"{datetime.fromisoformat(like['start']):%H}:00"
        market = [float(row[1]) / 1000 for row in self._from(clock, self._prices, slots)]
        halves = self._from(clock, self._home, slots // 2 + 1)
        prices = [round((price + FEE) * VAT, 5) for price in market]
        load_kw = [float(row[1]) / 1000 for row in halves for _ in range(2)][:slots]
        panels = PANELS * ("batteries" in like)
        pv_kw = [panels * max(float(row[2] or 0), 0) / 1000 for row in halves for _ in range(2)][:slots]
        case: Case = like | {"import_price": prices, "base_load_kw": load_kw, "pv_kw": pv_kw}
        if len(set(like["export_price"])) > 1:
            case["export_price"] = market
        if "block_rate" in like:
            case["block_rate"] = like["block_rate"] | {"price": [price + 0.1 for price in prices]}
        if "batteries" in like:
            case |= {"doubt_kw": list(doubt_kw(tuple(load_kw), tuple(pv_kw))), "export_curtailment": {"most_kw": pv_kw}}
            case["batteries"] = [self._battery(each, prices) for each in like["batteries"]]
        return case

    def _battery(self, like: Case, prices: list[float]) -> Case:
        stored_kwh = round(self._rng.uniform(like["min_kwh"], like["capacity_kwh"]), 1)
        return like | {"stored_kwh": stored_kwh, "end_value_per_kwh": 0.9 * max(min(prices[-96:]), 0)}


class Siblings(RealDays):
    """Cases with a family's equipment, on other days, with other appliances from all the cases, in other windows."""

    def __init__(self, folder: Path, seed: int) -> None:
        super().__init__(folder, seed)
        self._cases = reference_cases(folder)
        self._jobs = [job for case in self._cases.values() for job in case["jobs"]]

    def of_each_family(self, count: int) -> Iterator[tuple[str, Case]]:
        """Yield names and cases."""
        for family in dict.fromkeys(name.partition("-")[0] for name in self._cases):
            for number in range(1, count + 1):
                yield f"{family}-s{number}", self.draw(family)

    def draw(self, family: str, homes: int = 1, slots: int | None = None) -> Case:
        """Return one case. With `homes`, it has that many times the appliances, and all else to match."""
        model = self._cases[f"{family}-1"]
        slots = slots or len(model["import_price"])
        days, halves = self._from("12:00", self._prices, slots), self._from("12:00", self._home, slots // 2)
        start, market = datetime.fromisoformat(days[0][0]), [float(row[1]) / 1000 for row in days]
        panels = homes * PANELS * ("pv_kw" in model)
        case: Case = model | {
            "start": start.isoformat(),
            "import_price": [round((price + FEE) * VAT, 5) for price in market],
            "export_price": market,
            "base_load_kw": [round(homes * float(row[1]) / 1000, 3) for row in halves for _ in range(2)],
            "pv_kw": [round(panels * max(float(row[2] or 0), 0) / 1000, 3) for row in halves for _ in range(2)],
            "jobs": [self._job(job, home, start, slots) for home in range(homes) for job in model["jobs"]],
            "batteries": [_scaled(battery, homes) for battery in model.get("batteries", [])],
        }
        if block := model.get("block_rate"):
            case["block_rate"] = _scaled(block, homes) | {"price": [2 * price for price in case["import_price"]]}
        if peak := model.get("peak_charge"):
            case["peak_charge"] = peak | {"paid_kw": homes * peak["paid_kw"]}
        return case | {key: homes * model[key] for key in ("import_limit_kw", "export_limit_kw")}

    def _job(self, like: Case, home: int, start: datetime, slots: int) -> Case:
        job: Case = self._rng.choice([job for job in self._jobs if job["kind"] == like["kind"]])
        opens = self._rng.randrange(slots // 3)
        closes = self._rng.randint(opens + SHORTEST_WINDOW[job["kind"]], slots)
        window = {"earliest": (start + opens * SLOT).isoformat(), "deadline": (start + closes * SLOT).isoformat()}
        return job | window | {"name": f"{like['name']}_{home}"}


def _rows(path: Path) -> list[list[str]]:
    with path.open(encoding="utf-8") as file:
        return list(csv.reader(file))[1:]


def _scaled(part: Case, times: int) -> Case:
    is_amount = {key: key.endswith(("_kw", "_kwh")) and "_per_" not in key for key in part}
    return {key: value * times if is_amount[key] else value for key, value in part.items()}
