"""The cheapest slots in which to heat a tank.

A dive can place a tank too. But whole slots of heat have to add up to a full tank, as in a knapsack, and this does
better at that in a tenth of the time.
"""

from collections.abc import Iterator

import numpy as np

from ...arrays import Floats
from ..problem.draft import Placement
from ..problem.tank_task import TankTask
from .residual_load import ResidualLoad

NOTHING_KW = 1e-6


def place_heating(task: TankTask, window: range, residual: ResidualLoad) -> Iterator[Placement]:
    """Meet one target after another with the slots whose heat arrives cheapest, then use those that pay."""
    heater_kw, slots = task.job.heater_kw, np.arange(task.slots)
    price = residual.marginal(np.array([heater_kw]))[0] / (heater_kw * task.hours) + task.reluctance
    price[(slots < window.start) | (slots >= window.stop)] = np.inf
    power_kw = np.zeros(task.slots)
    for edge, kwh in sorted(task.targets):
        if edge > 0:
            arriving_price = np.where(slots < edge, price / task.arriving(edge), np.inf)
            _heat(
                task, power_kw, np.where(arriving_price < residual.unmet_price(task), arriving_price, np.inf), edge, kwh
            )
    _heat(task, power_kw, np.where(price < 0, price, np.inf), task.slots, np.inf)
    yield Placement(power_kw > 0, power_kw)


def _heat(task: TankTask, power_kw: Floats, price: Floats, edge: int, kwh: float) -> None:
    """Raise the power in the cheapest slot that has room, until the tank holds `kwh` at an edge or none has."""
    while price.min() < np.inf:
        stored_kwh = task.stored_kwh(Placement(power_kw > 0, power_kw))
        if stored_kwh[edge - 1] >= kwh - 1e-9:
            return
        possible_kw = _possible_kw(task, power_kw, stored_kwh)
        open_price = np.where(possible_kw > power_kw + NOTHING_KW, price, np.inf)
        slot = int(open_price.argmin())
        if open_price[slot] == np.inf:
            return
        power_kw[slot] = possible_kw[slot]


def _possible_kw(task: TankTask, power_kw: Floats, stored_kwh: Floats) -> Floats:
    """Return how far each slot's power could be raised, by itself, within the tank and the rules for runs."""
    heater_kw = task.job.heater_kw
    # Heat must not overfill the tank later either. Less of it is left by then.
    room_kwh = (task.most_kwh - stored_kwh).tolist()
    kept = task.kept.tolist()
    for slot in range(task.slots - 1, 0, -1):
        room_kwh[slot - 1] = min(room_kwh[slot - 1], room_kwh[slot] / kept[slot])
    possible_kw = np.minimum(power_kw + np.array(room_kwh) / task.hours, heater_kw)

    before_kw = np.append(heater_kw if task.job.is_on else 0.0, power_kw[:-1])
    goes_on = np.append(power_kw[1:] > 0, False)
    least_kw = np.where(goes_on, heater_kw, task.first_kw * (before_kw == 0))
    follows_an_end = (before_kw > 0) & (before_kw < heater_kw)
    return np.where((possible_kw >= least_kw) & ~follows_an_end, possible_kw, 0.0)
