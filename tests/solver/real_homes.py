"""Seeded nights of homes as the integration sees them: modes, hedging, a tank, limits and capacity rules."""

from math import pi, sin
from random import Random

from .scenarios import MODES, at, job, scenario, tank

SLOTS = 40
CAPACITY_RULES = ("none", "quarter hours", "hours", "hours in a window", "each slot")


def real_home(seed):
    """Return a home whose limit, or whose peak, is often too low for all that it wants."""
    rng = Random(seed)
    dip = rng.choice([0.05, 0.15, 0.45])
    prices = [round(0.3 - dip * sin(slot / SLOTS * pi) + rng.uniform(-0.02, 0.02), 3) for slot in range(SLOTS)]
    base_kw = [
        kw for _ in range(SLOTS // 2) for kw in [round(rng.choice([0.3, 0.5, 0.9, 3]) * rng.uniform(0.7, 1.3), 2)] * 2
    ]
    peak_sun_kw = rng.choice([0, 0, 5])
    pv_kw = [round(max(peak_sun_kw * sin((slot - 24) / 16 * pi), 0) * (slot > 24), 2) for slot in range(SLOTS)]
    data = scenario(prices, *jobs(rng), minutes=15, export_price=0.06, base_load_kw=base_kw, pv_kw=pv_kw)
    data["now"] = at(rng.choice([0, 0, 7]) / 60)
    data["batteries"] = [battery(rng, name, data["jobs"]) for name in ["house", "garage"][: rng.choice([1, 1, 1, 2])]]
    if rng.random() < 0.8:
        data["doubt_kw"] = [0.3 * base + 0.2 * pv for base, pv in zip(base_kw, pv_kw, strict=True)]
    if limit_kw := rng.choice([None, 3.3, 4.6, 4.6, 7]):
        data["import_limit_kw"] = limit_kw
    if charge := peak_charge(rng, CAPACITY_RULES[seed % len(CAPACITY_RULES)]):
        data["peak_charge"] = charge
    return data


def jobs(rng):
    least_kw, most_kw = rng.choice([(1.38, 7.36), (4.14, 11.04), (3.68, 3.68)])
    hot_by = [{"at": at(rng.choice([3, 8])), "kwh": 7}]
    draw_kw = [2 * (8 <= slot < 12) for slot in range(SLOTS)]
    candidates = [
        job("dishes", "uninterruptible", [2, 0.1, 0.1, 1.8, 0.1], deadline=at(rng.choice([1, 4, 9]))),
        job("pump", "interruptible", [1] * 10, deadline=at(rng.choice([2, 6])), min_on_minutes=rng.choice([15, 45])),
        tank(stored_kwh=4, capacity_kwh=10, draw_kw=draw_kw, loss_per_hour=0.006, min_on_minutes=15, targets=hot_by),
        job("car", "modulating", energy_kwh=rng.uniform(5, 30), min_kw=least_kw, max_kw=most_kw, deadline=at(8)),
    ]
    return [each for each in candidates if rng.random() < 0.75] + [job("oven", "must_run", [2, 1])] * (
        rng.random() < 0.2
    )


def battery(rng, name, jobs):
    modes = rng.choice([MODES[:4], MODES[:4], MODES[:3], MODES, MODES[:2], MODES[:1]])
    has_car = any(each["name"] == "car" for each in jobs)
    return {
        "name": name,
        "capacity_kwh": 10,
        "stored_kwh": round(rng.uniform(0.3, 10), 1),
        "min_kwh": 0.5,
        "charge_kw": 4,
        "discharge_kw": rng.choice([2.5, 4]),
        "charge_efficiency": 0.95,
        "discharge_efficiency": 0.95,
        "end_value_per_kwh": 0.15,
        "modes": modes,
        "fixed_power": rng.random() < 0.2,
        "spares": ["car"] * (has_car and "no_discharge" in modes and rng.random() < 0.2),
        "changes": {"cost": 0.0015, "left": rng.choice([3, 17]), "until": at(rng.choice([4, 10]))},
    }


def peak_charge(rng, rule):
    charge = {"price_per_kw": rng.choice([0.6, 4.4, 13]), "paid_kw": rng.choice([2.5, 5])}
    return {
        "none": None,
        "quarter hours": charge | {"interval": {"minutes": 15}},
        "hours": charge | {"interval": {"minutes": 60, "start": at(-0.5), "drawn_kwh": 0.8}},
        "hours in a window": charge | {"interval": {"minutes": 60}, "exempt_kw": [0] * 12 + [1000] * (SLOTS - 12)},
        "each slot": charge,
    }[rule]
