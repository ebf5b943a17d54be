"""Communities and tariffs for the tests of tariff design."""

import numpy as np

from solver_core.community.pricing import ApplianceStatistics, Statistics
from solver_core.community.pricing.bounds import TariffBounds
from solver_core.community.pricing.statistics import KINDS
from solver_core.community.tariff import Tariff


def at(*hours, rate=1.0):
    return tuple(rate * (hour in hours) / len(hours) for hour in range(24))


def appliance(kind="interruptible", kw=2.0, kwh=4.0, arrivals=at(18), slack=None, name="it"):  # noqa: B008
    return ApplianceStatistics(name, kind, kw, kwh, arrivals, None if slack is None else (float(slack),) * 24)


def community(*appliances, homes=10, base_kw=0.0, day_ends_hour=6):
    return Statistics(homes, (base_kw,) * 24, appliances, day_ends_hour)


def evening(homes=10):
    """Homes that want everything in the evening, and can wait until the day ends."""
    car, dishes = appliance(kw=3, kwh=6, arrivals=at(17, 18, 19)), appliance("uninterruptible", 1, 2, at(18, 19, 20))
    return community(car, dishes, homes=homes, base_kw=0.3)


def flat(price=0.3):
    return Tariff((price,) * 24, (price,) * 24, (0.0,) * 24)


def bounds(today=None, **given):
    return TariffBounds.read(given, today or flat())


def random_statistics(random, homes=12):
    """Runs of any length, at any time, up to three times a day, with any slack or none."""
    slots = int(random.choice([24, 24, 24, 48]))
    appliances = []
    for index in range(random.integers(2, 6)):
        arrivals = random.random(slots) * (random.random(slots) < 0.4)
        kw, hours = random.uniform(0.2, 8), random.choice([0.3, 1, 2.4, 5, 24], p=[0.2, 0.2, 0.3, 0.25, 0.05])
        slack = tuple(random.uniform(0, 30, slots)) if random.random() < 0.7 else None
        arrivals = tuple(arrivals / arrivals.sum() * random.choice([0.3, 1, 2.5]))
        appliances.append(ApplianceStatistics(f"a{index}", KINDS[index - 3], kw, kw * hours, arrivals, slack))
    return Statistics(homes, tuple(random.uniform(0, 1, slots)), tuple(appliances), int(random.integers(24)))


def random_rates(random, slots=24):
    price = random.uniform(-0.05, 0.4, slots)
    return np.array([price, price + random.uniform(0, 0.5, slots), random.uniform(0, 8, slots)])
