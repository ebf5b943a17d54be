"""Homes that are simulated with the plant's battery, which shares nothing with the ledger's model."""

import random
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from math import pi, sin

from solver_core.accounting.ledger import Ledger
from solver_core.accounting.rates import MeterRates
from solver_core.accounting.sample import Sample
from solver_core.control.devices.base.energy import Consumption, Pack, StorageLevel
from solver_core.model import BatteryMode
from solver_core.plant import SimulatedBattery, settle_grid

MIDNIGHT = datetime(2027, 1, 11, tzinfo=UTC)
STEP = timedelta(seconds=150)
PER_HOUR = 24
PACK = Pack(capacity_kwh=10, lowest_kwh=0.5, charge_kw=4, discharge_kw=4, round_trip=0.9025)


def battery_of(capacity_kwh=10, **differences):
    """Return a half-full battery that is as `PACK` says, but for the differences."""
    as_typed = {"rated_kw": 4, "lowest": 5, "efficiency": 0.95}
    return SimulatedBattery(capacity_kwh=capacity_kwh, stored_kwh=capacity_kwh / 2, **as_typed | differences)


def ledger_of(hours, describe, *, start=MIDNIGHT, ledger=None, zone=UTC, since=0):
    """Count a home from `since` to `hours`. `describe` gives a sample's fields for an hour, or None for no sample."""
    ledger = ledger or Ledger.opened(start)
    for step in range(round(since * PER_HOUR), round(hours * PER_HOUR) + 1):
        if (fields := describe(step / PER_HOUR)) is not None:
            ledger = ledger.counted(Sample(at=start + step * STEP, **fields), zone)
    return ledger


@dataclass
class Story:
    """What happens to a home, by the hour. Each day's programme is (asked, started, kW by half hour)."""

    prices: list
    base_kw: list
    sun_kw: list
    modes: list
    programmes: list
    export_price: float = 0.08

    @classmethod
    def of(cls, seed, days):
        dice, hours = random.Random(seed), range(24 * days + 1)
        peaks_kw = [dice.choice([0, 2, 6]) for _ in range(days + 1)]
        modes = []
        while len(modes) < len(hours):
            modes += ["auto"] * dice.randint(3, 12)
            modes += [dice.choice(["charge", "charge", "no_discharge", "no_charge", "discharge"])] * dice.randint(1, 3)
        asked = [24 * day + dice.randint(12, 22) for day in range(days - 1)]
        return cls(
            prices=[dice.uniform(0.05, 0.5) for _ in hours],
            base_kw=[dice.uniform(0.2, 1.2) for _ in hours],
            sun_kw=[peaks_kw[hour // 24] * max(sin(pi * (hour % 24 - 6) / 12), 0) for hour in hours],
            modes=modes,
            programmes=[(at, at + dice.randint(0, 10), [dice.uniform(0.1, 2.5) for _ in range(4)]) for at in asked],
        )


@dataclass
class Simulated:
    """One home in a story. Left alone, its programmes start when they are asked and its battery stays in `auto`."""

    story: Story
    battery: SimulatedBattery = field(default_factory=battery_of)
    is_left_alone: bool = False
    level_digits: int = 6
    has_battery_meter: bool = True
    bill: float = 0.0

    def __call__(self, hour):
        """Describe the home, and let one step pass."""
        story, battery, whole, use = self.story, self.battery, int(hour), Consumption(kw=0.0)
        for asked, started, profile_kw in story.programmes:
            start = asked if self.is_left_alone else started
            if asked <= hour < start + 2:
                kw = profile_kw[int(2 * (hour - start))] if hour >= start else 0.0
                use = Consumption(kw=kw, request="run", pace=float(hour >= start), may_pause=False)
        need_kw = story.base_kw[whole] + use.kw - story.sun_kw[whole]
        mode, level = "auto" if self.is_left_alone else story.modes[whole], battery.level
        battery.command(BatteryMode(mode), 3)
        grid_kw = settle_grid(need_kw, battery, hours=1 / PER_HOUR)
        battery.advance(1 / PER_HOUR)
        self.billed, self.level = self.bill, level
        self.bill += grid_kw / PER_HOUR * (story.prices[whole] if grid_kw > 0 else story.export_price)
        storage = StorageLevel(
            pack=PACK,
            stored_kwh=round(level, self.level_digits) / 10,
            kw=-battery.kw if self.has_battery_meter else None,
            is_steered=mode != "auto",
        )
        rates = MeterRates(import_price=story.prices[whole], export_price=story.export_price, mean_price=0.275)
        return {
            "rates": rates,
            "grid_kw": grid_kw,
            "uses": {"washer": use},
            "storage": storage,
            "sun_kw": story.sun_kw[whole],
        }


def compared(story, days, twin=None, **sensors):
    """Return the ledger's totals, the real home's bill, and the true saving against a home that is left alone."""
    real = Simulated(story, battery_of(**(twin or {})), **sensors)
    alone = Simulated(story, battery_of(**(twin or {})), is_left_alone=True)
    ledger = ledger_of(24 * days, real)
    for step in range(24 * days * PER_HOUR + 1):
        alone(step / PER_HOUR)
    extra_kwh = (real.level - alone.level) / 100 * real.battery.capacity_kwh
    return ledger.total, real.billed, alone.billed - real.billed + extra_kwh * real.battery.efficiency * 0.275
