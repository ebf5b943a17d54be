"""How a home's batteries answer to their modes, and the few joint orders that are worth trying in each slot.

Batteries that are told different things feed each other, so they are mostly told the same, as far as each can be.
Arrays are by battery first and by slot last.
"""

from typing import NamedTuple

import numpy as np

from ..model import BatteryMode
from .arrays import Floats, Ints
from .problem import Draft, Problem
from .storage import MODES

AUTO, NO_DISCHARGE, CHARGE, NO_CHARGE, DISCHARGE = range(len(MODES))
NEXT_BEST = {CHARGE: NO_DISCHARGE, DISCHARGE: NO_CHARGE, NO_DISCHARGE: AUTO, NO_CHARGE: AUTO}
LEAST_SET_KW = 0.1
DEAD_BAND = 0.05
"""A set power that differs by less than this share of the rating is no change."""


class Outcomes(NamedTuple):
    """What the options come to. The lists are by battery, and each array is by option, load, level and slot."""

    powers_kw: list[Floats]
    gains_kw: list[Floats]
    after_kwh: list[Floats]
    grid_kw: Floats

    @property
    def total_kwh(self) -> Floats:
        """What all batteries hold after the slot."""
        return sum(self.after_kwh[1:], self.after_kwh[0])


class Fleet:
    """The batteries around a guide's jobs. `modes` and `set_kw` are by battery, option and slot."""

    def __init__(self, problem: Problem, guide: Draft) -> None:
        grid_kw = problem.grid_kw(guide)
        self.batteries, self.peak_kw = problem.batteries, problem.site.peak_kw(grid_kw)
        self.site = site = problem.site.around(grid_kw)
        self._hours, self._load_kw = site.hours, problem.load_kw(guide)
        self.guide_kw = np.array([guide.battery_kw[each.name] for each in self.batteries])
        ratings_kw = [max(each.battery.charge_kw, each.battery.discharge_kw) for each in self.batteries]
        self._dead_band_kw = DEAD_BAND * np.array(ratings_kw)

        most_in_kw = np.minimum(site.import_limit_kw, self.peak_kw + site.exempt_kw if site.peak_price else np.inf)
        present_kw = np.array([[each.battery.changes.set_kw] for each in self.batteries])
        options: list[tuple[int | Ints, float | Floats]] = [(AUTO, 0.0), (NO_DISCHARGE, 0.0), (NO_CHARGE, 0.0)]
        for mode, room_kw in ((CHARGE, most_in_kw - self._load_kw), (DISCHARGE, site.export_limit_kw + self._load_kw)):
            rated_kw = np.array([[self._rating(index, mode)] for index in range(len(self.batteries))])
            fitting_kw = rated_kw * np.minimum(room_kw / max(rated_kw.sum(), 1e-9), 1)
            options += [(mode, fitting_kw), (mode, self.guide_kw * (-1 if mode == CHARGE else 1))]
            if any(each.battery.changes.mode is MODES[mode] for each in self.batteries):
                options.append((mode, present_kw))
        if len(self.batteries) > 1:
            resting = np.where(grid_kw - guide.curtailed_kw + self.guide_kw.sum(axis=0) > 0, NO_DISCHARGE, NO_CHARGE)
            own = np.select([self.guide_kw < -1e-6, self.guide_kw > 1e-6], [CHARGE, DISCHARGE], resting)
            options.append((own, np.abs(self.guide_kw)))

        self.modes = np.stack([np.broadcast_to(mode, self.guide_kw.shape) for mode, _ in options], axis=1)
        self.set_kw = np.stack([np.broadcast_to(kw, self.guide_kw.shape) for _, kw in options], axis=1)
        for index in range(len(self.batteries)):
            self._fit(index, guide)
        # Options that have become the same, for want of modes, are tried once.
        orders = [(self.modes[:, n].tobytes(), (self.set_kw[:, n] + 0.0).tobytes()) for n in range(len(options))]
        distinct = [n for n, order in enumerate(orders) if order not in orders[:n]]
        self.modes, self.set_kw = self.modes[:, distinct], self.set_kw[:, distinct]

        # What each option allows, whatever the level: by battery, option, load, level and slot.
        by_option, by_battery = np.s_[:, :, np.newaxis, np.newaxis], np.s_[:, np.newaxis, np.newaxis, np.newaxis]
        modes = self.modes[by_option]
        charge_kw = np.array([[each.battery.charge_kw] for each in self.batteries])[by_battery]
        self._most_in_kw = charge_kw * (modes != NO_CHARGE)
        self._most_out_kw = np.array([each.discharge_kw for each in self.batteries])[by_battery] * (
            modes != NO_DISCHARGE
        )
        self._follows = (modes != CHARGE) & (modes != DISCHARGE)
        # A battery that follows the home stores what its inverter cannot pass, whatever the others do.
        excess_kw = np.array([each.excess_pv_kw for each in self.batteries])[by_battery]
        forced_kw = self.set_kw[by_option] * np.where(modes == CHARGE, -1, 1)
        self._first_kw = np.where(self._follows, -excess_kw, forced_kw)

    def changed(self, modes: Ints, set_kw: Floats, new_modes: Ints, new_set_kw: Floats) -> Floats:
        """Tell for each battery whether going from one order to another takes a command."""
        is_apart = (self._dead_band_kw < np.abs(new_set_kw - set_kw).T).T
        return np.asarray((modes != new_modes) | is_apart, float)

    def run(self, levels: Floats, slots: slice, more_kw: Floats) -> Outcomes:
        """Try each option from levels, given by battery, level and slot, under loads that are higher by `more_kw`."""
        hours = self._hours[slots]
        powers_kw, spans = [], []
        for index, each in enumerate(self.batteries):
            battery, own = each.battery, np.s_[index, ..., slots]
            room_kw = (battery.full_kwh - levels[index]) / (battery.charge_efficiency * hours)
            left_kw = (levels[index] - battery.min_kwh) * battery.discharge_efficiency / hours
            low_kw = -np.minimum(np.maximum(room_kw, 0), self._most_in_kw[own])
            high_kw = np.minimum(np.maximum(left_kw, 0), self._most_out_kw[own])
            follows, first_kw = self._follows[own], np.minimum(np.maximum(self._first_kw[own], low_kw), high_kw)
            powers_kw.append(first_kw)
            spans.append((np.where(follows, low_kw, first_kw), np.where(follows & (first_kw == 0), high_kw, first_kw)))

        grid_kw = (self._load_kw[slots] + more_kw)[:, np.newaxis] + sum(
            each.clipped_kw(kw, slots) - kw for each, kw in zip(self.batteries, powers_kw, strict=True)
        )
        for index, (low_kw, high_kw) in enumerate(spans):
            first_kw = powers_kw[index]
            powers_kw[index] = np.minimum(np.maximum(first_kw + grid_kw, low_kw), high_kw)
            grid_kw = grid_kw - (powers_kw[index] - first_kw)
        gains_kw = [each.gain_kw(kw) for each, kw in zip(self.batteries, powers_kw, strict=True)]
        after_kwh = [kwh + kw * hours for kwh, kw in zip(levels, gains_kw, strict=True)]
        return Outcomes(powers_kw, gains_kw, after_kwh, grid_kw)

    def _rating(self, index: int, mode: int) -> float:
        battery = self.batteries[index].battery
        return battery.charge_kw if mode == CHARGE else battery.discharge_kw

    def _fit(self, index: int, guide: Draft) -> None:
        """Turn one battery's part of the options into what it can be told."""
        battery, modes, set_kw = self.batteries[index].battery, self.modes[index], self.set_kw[index]
        for mode, next_best in NEXT_BEST.items():
            if MODES[mode] not in (battery.modes or BatteryMode):
                modes[modes == mode] = next_best
        for name in battery.spares:
            modes[guide.jobs[name].on & (modes != CHARGE)] = NO_DISCHARGE
        rated_kw = (modes == CHARGE) * battery.charge_kw + (modes == DISCHARGE) * battery.discharge_kw
        set_kw[:] = np.minimum(np.maximum(set_kw, np.inf if battery.fixed_power else LEAST_SET_KW), rated_kw)
