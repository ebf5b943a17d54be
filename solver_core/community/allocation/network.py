"""A problem as a flow of energy from slots to parts: each user's own part, and then every task."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats, Ints
from .problem import Problem


@dataclass(frozen=True, kw_only=True)
class Network:
    """All in kWh. A flow has a row for each slot and a column for each part, and is what is drawn above `min_kw`."""

    alpha: float
    a: Floats
    """With `b`: a slot costs a * kWh² + b * kWh."""
    b: Floats
    fixed: Floats
    """What `min_kw` adds up to in each slot."""
    floor: Floats
    """What it is in each slot, for each user."""
    capacity: Floats
    """The largest flow. It is finite."""
    owner: Ints
    """This and the rest have one value a part."""
    omega: Floats
    given: Floats
    """What `min_kw` adds up to over the slots."""
    least: Floats
    most: Floats

    @classmethod
    def of(cls, problem: Problem) -> "Network":
        """Lay out a problem that has been checked."""
        users, slots, hours = problem.users, len(problem.supply.a), problem.hours
        tasks = [task for user in users for task in user.tasks]
        a, b = np.array(problem.supply.a, float) / hours, np.array(problem.supply.b, float)
        floor = hours * np.array([user.min_kw for user in users], float).reshape(-1, slots).T
        ceilings = [user.max_kw for user in users] + [task.max_kw for task in tasks]
        capacity = np.ascontiguousarray(hours * np.array(ceilings, float).reshape(-1, slots).T)
        capacity[:, : len(users)] -= floor
        omega = np.array([user.omega for user in users] + [0.0] * len(tasks))
        given = np.concatenate([floor.sum(axis=0), np.zeros(len(tasks))])
        needs = np.array([user.min_energy_kwh for user in users] + [task.energy_kwh for task in tasks], float)
        least = np.clip(needs - given, 0, capacity.sum(axis=0))
        is_own = np.arange(len(needs)) < len(users)
        # No part takes more than it needs or values, except in a slot whose price is not yet above 0.
        useful = np.maximum(np.maximum(least, omega / problem.alpha), np.outer(np.max(-b / (2 * a)), is_own))
        return cls(
            alpha=problem.alpha,
            a=a,
            b=b,
            fixed=floor.sum(axis=1),
            floor=floor,
            capacity=np.minimum(capacity, 2 * useful),
            owner=np.array([*range(len(users)), *(n for n, user in enumerate(users) for _ in user.tasks)], np.intp),
            omega=omega,
            given=given,
            least=least,
            most=np.where(is_own, np.inf, least),
        )

    @property
    def users(self) -> int:
        """How many users there are. Their own parts come first."""
        return int(self.floor.shape[1])

    def without(self, user: int) -> "Network":
        """Leave out a user and its tasks. They keep their columns, and want nothing."""
        stays = self.owner != user
        return replace(
            self,
            fixed=self.fixed - self.floor[:, user],
            omega=self.omega * stays,
            given=self.given * stays,
            least=self.least * stays,
            most=np.where(stays, self.most, 0),
        )

    def wanted(self, price: float) -> Floats:
        """Return what each part would take if every kWh had this price. At 0, the least that is best for it."""
        if price < 0:
            return self.most
        wanted, own = self.least.copy(), slice(self.users)
        np.maximum(wanted[own], (self.omega[own] - price) / self.alpha - self.given[own], out=wanted[own])
        return wanted

    def utility(self, taken: Floats) -> Floats:
        """Return (2.7) for each part."""
        valued = np.minimum(self.given + taken, self.omega / self.alpha)
        utility: Floats = valued * (self.omega - self.alpha / 2 * valued)
        return utility

    def cost(self, load: Floats) -> Floats:
        """Return (2.9) for each slot."""
        return (self.a * load + self.b) * load

    def load(self, flow: Floats) -> Floats:
        """Return the energy in each slot."""
        load: Floats = self.fixed + flow.sum(axis=1)
        return load

    def by_user(self, flow: Floats) -> Floats:
        """Return all that each user draws in each slot, with a row for each user."""
        drawn = self.floor.T.copy()
        np.add.at(drawn, self.owner, flow.T)
        return drawn
