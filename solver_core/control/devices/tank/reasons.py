"""Why a tank heats when it does."""

from collections.abc import Iterator
from datetime import datetime

from ....model import HOUR, Heating, Span
from ....model.clock import SLOT
from ....model.frozen import replace
from ...reason import Reason, Why
from ...scheduling.run_reasons import RunReasons
from ...scheduling.solved import AdmittedJob, SolvedPlan


class HeatingReasons(RunReasons):
    """Explains each run by the target that it serves."""

    def __init__(self, tank: Heating, admitted: AdmittedJob, solved: SolvedPlan, boost_at: datetime | None) -> None:
        super().__init__(admitted, solved)
        self._tank, self._boost_at = tank, boost_at

    def _for_purpose(self, run: Span, slots: range, start: datetime | None, *, is_sunny: bool) -> Iterator[Reason]:
        for reason in self._for_heating(self._tank, slots, self._mean_price(slots), is_sunny=is_sunny):
            yield replace(reason, start=start)

    def _for_staying(self, slots: range) -> Iterator[Reason]:
        """Give no reason. Heating at another time loses another amount of heat, so a run cannot be tried elsewhere."""
        yield from ()

    def _for_heating(self, tank: Heating, slots: range, price: float, *, is_sunny: bool) -> Iterator[Reason]:
        """Name the target that a run serves. Those that are lower than the others keep the minimum after a use."""
        if (edge := self._trial.served_edge(tank.name, slots)) is None:
            return
        due = (each for each in tank.targets if self._horizon.window(None, each.at).stop == edge)
        target = max(due, key=lambda each: each.kwh)
        if target.at == self._boost_at:
            yield Reason(Why.LEGIONELLA)
        is_for_use = all(each.kwh <= target.kwh for each in tank.targets if each.at != self._boost_at)
        if is_for_use and target.kwh - self._planned.stored_kwh[edge - 1] > tank.heater_kw * (SLOT / HOUR):
            yield Reason(Why.LATE, time=target.at)
        if is_sunny:
            yield Reason(Why.SPARE_SUN)
        if is_for_use:
            yield Reason(Why.HOT_WATER, price=price, time=target.at)
        else:
            yield Reason(Why.STAYS_WARM, price=price)
