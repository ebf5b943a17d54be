"""Measures the forecasts of base load and solar power on real homes, beside "the same time yesterday".

Usage: python -m benchmarks.forecasts FOLDER, where the folder has data/homes/.
"""

import csv
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from peakless.files import HomeHistory, read_home_history
from solver_core.forecasting.load import base_load_kw
from solver_core.forecasting.past import SLOTS_A_DAY, Floats, Slots
from solver_core.forecasting.sun_bias import corrected, from_history
from solver_core.model import HOUR, MINUTE, Horizon
from solver_core.model.clock import DAY, SLOT

AHEAD = 36 * HOUR
LEADS = {"0-1 h": slice(0, 4), "1-6 h": slice(4, 24), "6-24 h": slice(24, 96), "24-36 h": slice(96, None)}
EVERY = 7 * HOUR
TYPED_KW = 0.3
YESTERDAY = "Yesterday"
TUNED_ON, HELD_OUT = ("h01", "h03", "h05", "h09", "h11", "h16"), ("h02", "h04", "h08", "h10", "h13", "h17")
"""The constants were chosen on these CityLearn homes, and on the EMHASS home in odd months."""

Forecast = Callable[[datetime], Floats]
Errors = dict[str, Floats]
"""By forecast: kW too many, with a row for each time at which it was made and a column for each slot ahead."""


@dataclass(frozen=True)
class MeasuredHome:
    """A home's history, and the months in which forecasts are made."""

    history: HomeHistory
    zone: ZoneInfo
    months: range = range(1, 13)

    def origins(self, every: timedelta) -> list[datetime]:
        """Return the times at which forecasts are made, from the second day on."""
        first, last = min(self.history.load_kw).replace(minute=0) + DAY, max(self.history.load_kw)
        times = (first + n * every for n in range((last - first) // every))
        return [each for each in times if each.month in self.months]


def emhass(folder: Path, months: range) -> MeasuredHome:
    """Read the EMHASS home."""
    (path,) = (folder / "data/homes").glob("emhass_*.csv")
    return MeasuredHome(read_home_history(path), ZoneInfo("Europe/Paris"), months)


def citylearn(folder: Path, name: str) -> MeasuredHome:
    """Read one of the CityLearn homes."""
    (path,) = (folder / "data/homes").glob("citylearn_17-homes_*.csv")
    sizes = csv.DictReader(path.with_name("citylearn_homes.csv").read_text(encoding="utf-8").splitlines())
    kwp = next(float(row["pv_kwp"]) for row in sizes if row["home"] == name)
    history = read_home_history(path, load=f"{name}_load_kwh", pv=f"{name}_pv_w_per_kwp", pv_kwp=kwp)
    return MeasuredHome(history, ZoneInfo("America/Los_Angeles"))


def load_errors(home: MeasuredHome, every: timedelta = EVERY) -> Errors:
    """Return the errors of the base load, with four weeks of history and with only the last day."""
    load_kw = home.history.load_kw

    def forecast(used_kw: Mapping[datetime, float], now: datetime) -> Floats:
        return np.array(base_load_kw(used_kw, TYPED_KW, Horizon(now, SLOT / MINUTE, AHEAD // SLOT, now), home.zone))

    forecasts: dict[str, Forecast] = {
        "Peakless": lambda now: forecast(load_kw, now),
        "Peakless, one day old": lambda now: forecast(_between(load_kw, now - DAY, now), now),
    }
    return _errors(load_kw, forecasts, home.origins(every))


def sun_errors(home: MeasuredHome, every: timedelta = EVERY) -> Errors:
    """Return the errors of the solar power from its history alone and, if the home has one, from its forecast."""
    pv_kw, said_kw = home.history.pv_kw, home.history.pv_forecast_kw
    forecasts: dict[str, Forecast] = {"From history": lambda now: _ahead(from_history(pv_kw, now), now)}
    if said_kw:
        forecasts |= {
            "Raw forecast": lambda now: _ahead(said_kw, now),
            "Corrected": lambda now: _ahead(corrected(_between(said_kw, now, now + AHEAD), said_kw, pv_kw, now), now),
        }
    return _errors(pv_kw, forecasts, home.origins(every))


def mae_and_rmse(errors: Floats, lead: slice = slice(None)) -> tuple[float, float]:
    """Return both in W."""
    return 1000 * float(np.nanmean(abs(errors[:, lead]))), 1000 * float(np.nanmean(errors[:, lead] ** 2)) ** 0.5


def _errors(true_kw: Mapping[datetime, float], forecasts: Mapping[str, Forecast], origins: list[datetime]) -> Errors:
    """Score all forecasts on the same slots: those that were measured, and for which each has a value."""

    def yesterday(now: datetime) -> Floats:
        # More than a day ahead, yesterday has not happened yet, so it is the day before.
        return np.resize(_ahead(true_kw, now - DAY)[:SLOTS_A_DAY], AHEAD // SLOT)

    truth = np.array([_ahead(true_kw, now) for now in origins])
    errors = {
        name: np.array([forecast(now) for now in origins]) - truth
        for name, forecast in {YESTERDAY: yesterday, **forecasts}.items()
    }
    is_scored = np.isfinite(list(errors.values())).all(axis=0)
    return {name: np.where(is_scored, each, np.nan) for name, each in errors.items()}


def _ahead(kw: Mapping[datetime, float], now: datetime) -> Floats:
    return Slots.between(now, now + AHEAD).values(kw)


def _between(kw: Mapping[datetime, float], start: datetime, end: datetime) -> dict[datetime, float]:
    return {slot: kw[slot] for slot in Slots.between(start, end).starts if slot in kw}


def _rows(title: str, homes: Sequence[Errors]) -> Iterator[str]:
    for name in homes[0]:
        errors = np.concatenate([home[name] for home in homes])
        cells = ["{:.0f} / {:.0f}".format(*mae_and_rmse(errors, lead)) for lead in (*LEADS.values(), slice(None))]
        wins = sum(all(np.less(mae_and_rmse(home[name]), mae_and_rmse(home[YESTERDAY]))) for home in homes)
        beats = "" if name == YESTERDAY else f"{wins} of {len(homes)}"
        cells = [title if name == YESTERDAY else "", name, *cells, f"{1000 * np.nanmean(errors):+.0f}", beats]
        yield f"| {' | '.join(cells)} |"


def main(folder: Path) -> None:
    """Print two Markdown tables of MAE / RMSE in W, by lead time."""
    groups = {
        "EMHASS, held out": [emhass(folder, range(2, 13, 2))],
        "EMHASS, tuned on": [emhass(folder, range(1, 13, 2))],
        "CityLearn, held out": [citylearn(folder, name) for name in HELD_OUT],
        "CityLearn, tuned on": [citylearn(folder, name) for name in TUNED_ON],
    }
    for subject, measure in (("Base load", load_errors), ("Solar power", sun_errors)):
        print(f"\n| {subject} | Forecast | {' | '.join(LEADS)} | All | Bias | Homes in which both are lower |")
        print(f"| --- | --- |{' ---: |' * (len(LEADS) + 3)}")
        for title, homes in groups.items():
            print(*_rows(title, [measure(home) for home in homes]), sep="\n", flush=True)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
