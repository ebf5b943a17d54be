"""Who draws what and who pays what, under the mechanism or one of its baselines."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ...arrays import Floats
from ...model import Series
from .network import Network
from .problem import Problem


@dataclass(frozen=True)
class Grant:
    """One user's share. Its power includes its tasks, and its payoff is its utility less its payment, (2.19)."""

    power_kw: Series
    payment: float
    payoff: float


@dataclass(frozen=True)
class Allocation:
    """The result of a round. `prices` are per kWh, and `cost` is the provider's."""

    welfare: float
    prices: Series
    cost: float
    users: Mapping[str, Grant]

    @classmethod
    def of(cls, problem: Problem, network: Network, flow: Floats, prices: Floats, payments: Floats) -> "Allocation":
        """Put a flow into the problem's names and units."""
        utility = network.utility(flow.sum(axis=0))[: network.users]
        cost = float(network.cost(network.load(flow)).sum())
        power_kw = network.by_user(flow) / problem.hours
        grants = {
            user.name: Grant(tuple(kw.tolist()), float(payment), float(worth - payment))
            for user, kw, payment, worth in zip(problem.users, power_kw, payments, utility, strict=True)
        }
        return cls(float(utility.sum()) - cost, tuple(prices.tolist()), cost, grants)

    @property
    def load_kw(self) -> Series:
        """What all users draw in each slot."""
        return tuple(sum(grant.power_kw[slot] for grant in self.users.values()) for slot in range(len(self.prices)))

    @property
    def payments(self) -> float:
        """What all users pay."""
        return sum(grant.payment for grant in self.users.values())

    @property
    def surplus(self) -> float:
        """The provider's payoff: the payments less its cost."""
        return self.payments - self.cost

    def to_dict(self) -> dict[str, Any]:
        """Return it as JSON."""
        return {
            "welfare": self.welfare,
            "prices": list(self.prices),
            "load_kw": list(self.load_kw),
            "cost": self.cost,
            "payments": self.payments,
            "surplus": self.surplus,
            "users": {
                name: {"power_kw": list(grant.power_kw), "payment": grant.payment, "payoff": grant.payoff}
                for name, grant in self.users.items()
            },
        }
