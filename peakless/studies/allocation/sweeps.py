"""The numbers behind Figures 2.4 and 2.6."""

from dataclasses import replace

from solver_core.community.allocation import allocate, price_anticipating, price_taking

from .setups import ALPHA, ten_users, three_slots

COSTS = (0.02, 0.025, 0.03, 0.035, 0.04, 0.045, 0.05)
DECLARED_OMEGAS = range(8, 25, 2)
DECLARED_KWH = range(10, 51, 5)
SELLERS = {"price_taking": price_taking, "vcg": allocate, "price_anticipating": price_anticipating}

Points = list[dict[str, float]]


def providers_payoffs(seed: int) -> Points:
    """Return the payments less the cost, as the cost rises."""
    return [{"a": a, **{case: sell(three_slots(seed, a)).surplus for case, sell in SELLERS.items()}} for a in COSTS]


def misreports() -> Points:
    """Return the first user's true payoff for each declaration. Energy below its true minimum is worth nothing."""
    problem, points = ten_users(), []
    true, *others = problem.users
    for omega in DECLARED_OMEGAS:
        for least in DECLARED_KWH:
            declared = replace(true, omega=omega, min_energy_kwh=least)
            grant = allocate(replace(problem, users=(declared, *others))).users[true.name]
            kwh = min(sum(grant.power_kw), true.omega / ALPHA)
            worth = kwh * (true.omega - ALPHA / 2 * kwh) if kwh > true.min_energy_kwh - 1e-9 else 0
            points.append({"omega": omega, "min_energy_kwh": least, "payoff": worth - grant.payment})
    return points
