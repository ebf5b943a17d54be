"""Times the VCG allocation with all its payments, in CPU seconds of the process.

Usage: python -m benchmarks.allocation          1,000 users, against one solve by PIQP for each user
       python -m benchmarks.allocation HOMES... the hub's round for so many homes, each in a process of its own

The first needs `pip install piqp`. It fails unless the answers agree and ours is ten times faster.
"""

import importlib
import importlib.util
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from statistics import fmean

import numpy as np
from scipy import sparse

from solver_core.arrays import Floats
from solver_core.community.allocation import FixedTask, Problem, SupplyCost, User, allocate
from solver_core.community.allocation.network import Network
from solver_core.community.allocation.optimum import solve
from solver_core.community.allocation.sharing import evenly
from solver_core.community.allocation.stretches import in_stretches
from solver_core.model import Series

USERS, SLOTS, SLOT_MINUTES = 1000, 96, 15
SAMPLE = 5
TIMES_FASTER, SAME_WITHIN = 10, 1e-5
HOUR = np.arange(SLOTS) * SLOT_MINUTES / 60
SHAPE_KW = 0.25 + 0.3 * np.exp(-((HOUR - 7.5) ** 2) / 3) + 0.7 * np.exp(-((HOUR - 19) ** 2) / 6)
"""A home's base load, with a morning and an evening peak."""


def unbounded(count: int) -> Problem:
    """Return users like those of 2.4.1, in cents, with a least power and no most."""
    random = np.random.default_rng(0)
    users = tuple(
        User(f"u{n}", random.uniform(5, 15), random.uniform(9, 21), _series(_base_kw(random)), (np.inf,) * SLOTS)
        for n in range(count)
    )
    return Problem(0.5, SupplyCost(_series(8 * SHAPE_KW / count), (0.0,) * SLOTS), users, SLOT_MINUTES)


def bounded(count: int) -> Problem:
    """Return those users with a most power that differs in every slot, and leaves no choice in a third of them."""
    random, problem = np.random.default_rng(1), unbounded(count)
    users = []
    for user in problem.users:
        max_kw = user.min_kw + random.uniform(0, 2, SLOTS) * (random.random(SLOTS) < 2 / 3)
        energy = min(user.min_energy_kwh, 0.9 * problem.hours * max_kw.sum())
        users.append(replace(user, min_energy_kwh=energy, max_kw=_series(max_kw)))
    return replace(problem, users=tuple(users))


def homes(count: int) -> Problem:
    """Return homes with a car, a dishwasher and a water heater, each in its own window, in euros."""
    random = np.random.default_rng(2)
    users = []
    for n in range(count):
        base_kw = _base_kw(random)
        loads = (random.choice([3.7, 7.4, 11]), 4, 20), (2.0, 0.8, 2), (3.0, 2, 7)
        tasks = tuple(_task(random, kw, random.uniform(least, most)) for kw, least, most in loads)
        users.append(User(f"h{n}", random.uniform(0.5, 1.1), 0, _series(base_kw), _series(base_kw + 1), tasks))
    wholesale = 0.1 + 0.15 * SHAPE_KW + random.normal(0, 0.004, SLOTS)
    return Problem(0.04, SupplyCost((0.04 / count,) * SLOTS, _series(wholesale)), tuple(users), SLOT_MINUTES)


CASES: dict[str, Callable[[int], Problem]] = {
    "No most power": unbounded,
    "Tight bounds in every slot": bounded,
    "Three tasks each": homes,
}


def general_solve(problem: Problem) -> tuple[float, float]:
    """Return the best welfare, and the seconds that PIQP takes for it without building the model.

    The model is a sparse one. Its variables are each power that is not fixed, each slot's load, and the energy that
    each user values.
    """
    users, hours = problem.users, problem.hours
    tasks = [task for user in users for task in user.tasks]
    low = np.array([user.min_kw for user in users] + [(0.0,) * SLOTS] * len(tasks))
    room = np.array([user.max_kw for user in users] + [task.max_kw for task in tasks]) - low
    parts, slots = np.nonzero(room)
    free, given = np.arange(len(parts)), hours * low.sum(axis=1)
    load = sparse.csr_array((np.ones(len(free)), (slots, free)), shape=(SLOTS, len(free)))
    energy = sparse.csr_array((np.full(len(free), hours), (parts, free)), shape=(len(low), len(free)))
    own, count = slice(len(users)), len(users)
    matrix = sparse.block_array(
        [
            [load, -sparse.eye_array(SLOTS), None],
            [energy[count:], None, None],
            [-energy[own], None, sparse.eye_array(count)],
            [-energy[own], None, None],
        ],
        format="csr",
    )
    equal = np.concatenate([-low.sum(axis=0), [task.energy_kwh for task in tasks]])
    at_most = np.concatenate([given[own], given[own] - [user.min_energy_kwh for user in users]])
    squares = [np.zeros(len(free)), 2 * hours * np.array(problem.supply.a), np.full(count, problem.alpha)]
    linear = [np.zeros(len(free)), hours * np.array(problem.supply.b), np.array([-user.omega for user in users])]
    no_limit = np.full(SLOTS + count, np.inf)
    model = {
        "P": sparse.csc_matrix(sparse.diags_array(np.concatenate(squares))),
        "c": np.concatenate(linear),
        "A": sparse.csc_matrix(matrix[: len(equal)]),
        "b": equal,
        "G": sparse.csc_matrix(matrix[len(equal) :]),
        "h_u": at_most,
        "x_l": np.concatenate([np.zeros(len(free)), -no_limit]),
        "x_u": np.concatenate([room[parts, slots], no_limit]),
    }
    solver = importlib.import_module("piqp").SparseSolver()
    solver.settings.eps_duality_gap_rel = 1e-10  # A payment is the difference of two far larger welfares.

    started = time.process_time()
    solver.setup(**model)
    if (status := solver.solve()).name != "PIQP_SOLVED":
        raise ArithmeticError(f"the general-purpose solver ended with {status.name}")
    return -solver.result.info.primal_obj, time.process_time() - started


def compare() -> bool:
    """Print a Markdown table, and return whether every case meets the targets."""
    print("| Case | At the most power | Prices | Ours | One solve | One for each user | Times faster | Differs by |")
    print(f"| --- |{' ---: |' * 7}")
    met = True
    for name, make in CASES.items():
        problem = make(USERS)
        started = time.process_time()
        result = allocate(problem)
        ours = time.process_time() - started

        welfare, first = general_solve(problem)
        seconds, errors = [first], [result.welfare - welfare]
        for user in problem.users[:: USERS // SAMPLE]:
            others, took = general_solve(replace(problem, users=tuple(u for u in problem.users if u is not user)))
            seconds.append(took)
            errors.append(result.users[user.name].payoff - (welfare - others))
        general, error = fmean(seconds) * (USERS + 1), max(map(abs, errors))
        met &= general >= TIMES_FASTER * ours and error <= SAME_WITHIN
        print(
            f"| {name} | {_share_at_most(problem):.0%} | {len(set(result.prices))} | {ours:.1f} s "
            f"| {fmean(seconds):.2f} s | {general:.0f} s | {general / ours:.0f} | {error:.0e} |",
            flush=True,
        )
    return met


def scale(counts: list[int]) -> None:
    """Print a Markdown table of the concentrated round, and of how its tasks run."""
    print(f"| Homes | Time | Memory | Energy at full power | Shared evenly | Stretches a task |\n|{' ---: |' * 6}")
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for row in pool.imap(_round, counts):
            print(row, flush=True)


def _round(count: int) -> str:
    problem = homes(count)
    started = time.process_time()
    allocate(problem, concentrated=True)
    seconds, megabytes = time.process_time() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024

    network = Network.of(problem)
    optimum = solve(network)
    optimum = replace(optimum, flow=evenly(network, optimum))
    flow, even = in_stretches(network, optimum)[:, count:], optimum.flow[:, count:]
    at_full = " | ".join(f"{x[x > network.capacity[:, count:] - 1e-9].sum() / x.sum():.0%}" for x in (flow, even))
    stretches = (np.diff(flow > 1e-9, axis=0, prepend=False, append=False).sum(axis=0) / 2).mean()
    return f"| {count} | {seconds:.1f} s | {megabytes:.0f} MB | {at_full} | {stretches:.2f} |"


def _share_at_most(problem: Problem) -> float:
    """Return the share of the energy above `min_kw` that is drawn at `max_kw` even when it is shared evenly."""
    network = Network.of(problem)
    flow = evenly(network, solve(network))
    return float(flow[flow > network.capacity - 1e-9].sum() / flow.sum())


def _base_kw(random: np.random.Generator) -> Floats:
    base_kw: Floats = SHAPE_KW * random.uniform(0.5, 1.5) * random.uniform(0.7, 1.3, SLOTS)
    return base_kw


def _task(random: np.random.Generator, kw: float, kwh: float) -> FixedTask:
    """Return a task whose window is 2 to 12 hours longer than it needs."""
    length = int((kwh / kw + random.uniform(2, 12)) * 60 / SLOT_MINUTES)
    start = random.integers(SLOTS - length + 1)
    return FixedTask(kwh, tuple(float(kw) if start <= slot < start + length else 0.0 for slot in range(SLOTS)))


def _series(values: Floats) -> Series:
    return tuple(values.tolist())


if __name__ == "__main__":
    if sys.argv[1:] and all(each.isdecimal() and int(each) for each in sys.argv[1:]):
        scale([int(each) for each in sys.argv[1:]])
    elif sys.argv[1:] or not importlib.util.find_spec("piqp"):
        sys.exit(__doc__)
    elif not compare():
        sys.exit("A target is missed.")
