"""Random rounds full of ties and tight bounds, and (2.10) written out for a general-purpose solver."""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from solver_core.community.allocation import FixedTask, Problem, SupplyCost, User


def user(name, omega=0.0, min_energy_kwh=0.0, *, slots, min_kw=0.0, max_kw=math.inf, tasks=()):
    low, high = (tuple(np.broadcast_to(kw, slots).astype(float).tolist()) for kw in (min_kw, max_kw))
    return User(name, omega, min_energy_kwh, low, high, tuple(tasks))


def figure_2_6():
    omegas = (12, 6, 8, 8, 10, 10, 12, 12, 16, 20)
    users = tuple(user(f"u{number}", omega, 15, slots=3) for number, omega in enumerate(omegas, 1))
    return Problem(0.5, SupplyCost((0.02,) * 3, (0.0,) * 3), users)


def draw_user(random, name, slots, hours):
    """Whole numbers make ties likely: closed slots, min = max, omega 0, tasks that only just fit."""
    low = random.integers(0, 3, slots) * (random.random(slots) < random.choice([0, 0.5]))
    high = low + random.integers(0, 6, slots) * (random.random(slots) < random.choice([0, 0.6, 1, 1]))
    energy = hours * high.sum() * random.choice([0, 0.5, 1, random.random()])
    high = np.where(random.random(slots) < random.choice([0, 0, 0.4, 1]), np.inf, high)
    windows = random.integers(1, 5) * (random.random((random.choice([0, 0, 1, 2]), slots)) < 0.6)
    tasks = [
        FixedTask(hours * kw.sum() * random.choice([1, 0.5, random.random()]), tuple(kw.tolist())) for kw in windows
    ]
    return user(name, float(random.integers(0, 14)), energy, slots=slots, min_kw=low, max_kw=high, tasks=tasks)


def draw_problem(seed, *, negative_prices=True, most_users=4, most_slots=4):
    random = np.random.default_rng(seed)
    slots, minutes = int(random.integers(1, most_slots + 1)), int(random.choice([60, 60, 30, 15]))
    users = []
    for number in range(random.integers(1, most_users + 1)):
        twin = users and random.random() < 0.2
        users.append(replace(users[-1] if twin else draw_user(random, "", slots, minutes / 60), name=f"u{number}"))
    a = random.choice([0.05, 0.25, 1], slots if random.random() < 0.5 else 1) * np.ones(slots)
    b = random.integers(-4 if negative_prices else 0, 5, slots) * (random.random() < 0.7)
    return Problem(0.5, SupplyCost(tuple(a.tolist()), tuple(b.astype(float).tolist())), tuple(users), minutes)


def utility(problem, declared, kwh):
    kwh = min(kwh, declared.omega / problem.alpha)
    return declared.omega * kwh - problem.alpha / 2 * kwh**2


def own_kwh(problem, declared, power_kw):
    return problem.hours * sum(power_kw) - sum(task.energy_kwh for task in declared.tasks)


def cost(problem, load_kw):
    return problem.hours * float(np.dot(np.multiply(problem.supply.a, load_kw) + problem.supply.b, load_kw))


def can_use(problem, declared, power_kw):
    """Whether a user can follow an allocation: Hoffman's conditions, for every set of its parts."""
    above = problem.hours * (np.array(power_kw) - declared.min_kw)
    own = (own_kwh(problem, declared, power_kw) - problem.hours * sum(declared.min_kw), declared.max_kw)
    parts = [(own[0], np.subtract(own[1], declared.min_kw)), *((t.energy_kwh, t.max_kw) for t in declared.tasks)]
    if min(above.min(), own[0], own_kwh(problem, declared, power_kw) - declared.min_energy_kwh) < -1e-7:
        return False
    for chosen in range(1, 2 ** len(parts)):
        some = [part for index, part in enumerate(parts) if chosen >> index & 1]
        reach = np.minimum(above, problem.hours * np.sum([kw for _, kw in some], axis=0)).sum()
        if sum(kwh for kwh, _ in some) > reach + 1e-7:
            return False
    return True


def best_welfare(problem):
    """Solve (2.10) with SLSQP, over the power of every part in every slot."""
    users, hours, slots = problem.users, problem.hours, len(problem.supply.a)
    if not users:
        return 0.0
    tasks = [task for each in users for task in each.tasks]
    low = np.ravel([each.min_kw for each in users] + [(0,) * slots] * len(tasks))
    high = np.ravel([each.max_kw for each in [*users, *tasks]])
    energy = hours * np.kron(np.eye(len(users) + len(tasks)), np.ones(slots))
    needs = np.array([each.min_energy_kwh for each in users] + [task.energy_kwh for task in tasks])
    # A hair of slack, since SLSQP takes a set with no interior for an empty one.
    rows, limits = np.vstack([energy, -energy[len(users) :]]), np.concatenate([needs, -needs[len(users) :]]) - 1e-9
    omega = np.array([each.omega for each in users] + [0] * len(tasks))

    def loss(kw):
        kwh, load_kw = energy @ kw, kw.reshape(-1, slots).sum(axis=0)
        worth = sum(utility(problem, each, used) for each, used in zip(users, kwh, strict=False))
        prices = 2 * np.multiply(problem.supply.a, load_kw) + problem.supply.b
        slope = prices - np.maximum(omega - problem.alpha * kwh, 0)[:, None]
        return cost(problem, load_kw) - worth, hours * slope.ravel()

    result = minimize(
        loss,
        low,
        jac=True,
        method="SLSQP",
        bounds=list(zip(low, high + 1e-9, strict=True)),
        constraints={"type": "ineq", "fun": lambda kw: rows @ kw - limits, "jac": lambda _: rows},
        options={"ftol": 1e-11, "maxiter": 500},
    )
    assert (rows @ result.x - limits).min() > -1e-5
    return -result.fun
