"""Draws further cases of the reference families, to show that the methods are not tuned to the 24."""

import csv
import json
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from random import Random
from typing import Any

Case = dict[str, Any]

SLOT = timedelta(minutes=15)
FEE, VAT, PANELS = 0.15, 1.19, 2
"""As in the reference cases, where the home has twice its real panels."""
SHORTEST_WINDOW = {"uninterruptible": 28, "interruptible": 28, "modulating": 48}


def reference_cases(folder: Path) -> dict[str, Case]:
    """Return the reference cases by name."""
    return {path.stem: json.loads(path.read_bytes()) for path in sorted((folder / "cases").glob("*.json"))}


class Siblings:
    """Cases with a family's equipment, on other days, with other appliances from all the cases, in other windows."""

    def __init__(self, folder: Path, seed: int) -> None:
        self._cases, self._luck = reference_cases(folder), Random(seed)
        self._jobs = [job for case in self._cases.values() for job in case["jobs"]]
        self._prices = _rows(folder / "data" / "prices" / "de-lu_15min_2025-10_2026-08.csv")
        self._home = _rows(folder / "data" / "homes" / "emhass_1-home_30min_2024-2025.csv")

    def of_each_family(self, count: int) -> Iterator[tuple[str, Case]]:
        """Yield names and cases."""
        for family in dict.fromkeys(name.partition("-")[0] for name in self._cases):
            for number in range(1, count + 1):
                yield f"{family}-s{number}", self.draw(family)

    def draw(self, family: str, homes: int = 1, slots: int | None = None) -> Case:
        """Return one case. With `homes`, it has that many times the appliances, and all else to match."""
        model = self._cases[f"{family}-1"]
        slots = slots or len(model["import_price"])
        days, halves = self._from_noon(self._prices, slots), self._from_noon(self._home, slots // 2)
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

    def _from_noon(self, rows: list[list[str]], count: int) -> list[list[str]]:
        """Return rows that have all their prices or loads. The sun's readings are blank at night."""
        noons = [index for index, row in enumerate(rows[:-count]) if "T12:00" in row[0]]
        first = self._luck.choice([noon for noon in noons if all(row[1] for row in rows[noon : noon + count])])
        return rows[first : first + count]

    def _job(self, like: Case, home: int, start: datetime, slots: int) -> Case:
        job: Case = self._luck.choice([job for job in self._jobs if job["kind"] == like["kind"]])
        opens = self._luck.randrange(slots // 3)
        closes = self._luck.randint(opens + SHORTEST_WINDOW[job["kind"]], slots)
        window = {"earliest": (start + opens * SLOT).isoformat(), "deadline": (start + closes * SLOT).isoformat()}
        return job | window | {"name": f"{like['name']}_{home}"}


def _rows(path: Path) -> list[list[str]]:
    with path.open(encoding="utf-8") as file:
        return list(csv.reader(file))[1:]


def _scaled(part: Case, times: int) -> Case:
    is_amount = {key: key.endswith(("_kw", "_kwh")) and "_per_" not in key for key in part}
    return {key: value * times if is_amount[key] else value for key, value in part.items()}
