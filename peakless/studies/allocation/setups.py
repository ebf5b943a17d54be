"""The users and costs of 2.4.1, 2.4.2 and 2.4.5, in cents."""

import math
from collections.abc import Sequence

import numpy as np

from solver_core.community.allocation import Problem, SupplyCost, User

ALPHA = 0.5
USERS = 50
PERIOD_HOURS = (8, 10, 6)
"""Off-peak, mid-peak and on-peak, from midnight. The thesis gives them only as the ticks of Figure 2.3."""
PERIOD_A = (0.02, 0.3, 0.5)
PERIOD_MIN_KW = (0.1, 0.5, 1.0)
LOWEST_OMEGA, HIGHEST_OMEGA = 5, 15
PERTURBATION = 0.5


def day(rng: np.random.Generator) -> Problem:
    """Draw a day of 2.4.1."""
    omegas = rng.integers(LOWEST_OMEGA, HIGHEST_OMEGA + 1, USERS) + PERTURBATION * rng.uniform(-1, 1, USERS)
    min_kw = _around(rng, np.repeat(PERIOD_MIN_KW, PERIOD_HOURS).tolist())
    a = np.repeat(PERIOD_A, PERIOD_HOURS).tolist()
    return _problem(a, omegas.tolist(), rng.uniform(9, 21, USERS).tolist(), min_kw)


def three_slots(seed: int, a: float) -> Problem:
    """Return the users of 2.4.2, who are the same whatever the cost."""
    rng = np.random.default_rng(seed)
    omegas, energies = rng.choice([15, 25, 30, 40], USERS), rng.uniform(10, 15, USERS)
    return _problem([a] * 3, omegas.tolist(), energies.tolist(), _around(rng, PERIOD_MIN_KW))


def ten_users() -> Problem:
    """Return the users of 2.4.5."""
    return _problem([0.02] * 3, [12, 6, 8, 8, 10, 10, 12, 12, 16, 20], [15] * 10, [[0] * 3] * 10)


def _around(rng: np.random.Generator, mean_kw: Sequence[float]) -> list[list[float]]:
    return [[kw * rng.uniform(0.5, 1.5) for kw in mean_kw] for _ in range(USERS)]


def _problem(
    a: Sequence[float], omegas: Sequence[float], energies: Sequence[float], min_kw: Sequence[Sequence[float]]
) -> Problem:
    users = tuple(
        User(f"u{number}", omega, kwh, tuple(low), (math.inf,) * len(a))
        for number, (omega, kwh, low) in enumerate(zip(omegas, energies, min_kw, strict=True), 1)
    )
    return Problem(ALPHA, SupplyCost(tuple(a), (0.0,) * len(a)), users)
