"""The community's books add up: the hub has what the home truly drew and gave, and the home shows the hub's totals."""

from collections import defaultdict
from dataclasses import dataclass

from solver_core.market import interval_start

from ..clock import HOUR, MINUTE, NO_TIME
from ..faults import CLOCK, HUB, SERVER, lie, nonsense
from ..hardware import METER
from .base import A_STEP, Watcher

CATCHING_UP, SETTLED_AFTER, ROUNDING_WH = 70 * MINUTE, 3 * HOUR, 15
OURS = "member = (SELECT id FROM members WHERE name = 'Us')"


@dataclass
class Flow:
    import_wh: float = 0.0
    export_wh: float = 0.0
    bridged_wh: float = 0.0
    may_be_less: bool = False
    may_be_anything: bool = False
    comes_twice: bool = False
    is_unheard: bool = False
    """Of an interval that a wrong clock shows too, only a hub that is there can tell which reading is the true one."""


class HubBooks(Watcher):
    def __init__(self, world):
        super().__init__(world)
        self._interval, self._checked = world.street.interval, self.clock.now
        self._flows = defaultdict(Flow)
        self._flows[interval_start(self.clock.now - A_STEP, self._interval)].may_be_anything = True
        self._flows[interval_start(self.clock.now, self._interval)].may_be_anything = True

    def look(self, length):
        now, faults = self.clock.now, self.faults
        if now - self._checked >= SETTLED_AFTER and not faults.any(HUB, SERVER, CLOCK, within=CATCHING_UP):
            self._checked = now
            with self.world.street.database.reading() as sql:
                self._check_readings(sql)
                self._check_totals(sql)
        if not self.hardware.is_connected:
            self._flows[interval_start(now - A_STEP, self._interval)].may_be_less = True
        shown = interval_start(self.clock.wall, self._interval)
        if self.clock.error and (shown > now or shown in self._flows):
            self._flows[shown].comes_twice = True
        if faults.any(HUB, SERVER):
            for moment in (now - A_STEP, now, now + length + A_STEP):
                self._flows[interval_start(moment, self._interval)].is_unheard = True
        while length > NO_TIME:
            start = interval_start(now, self._interval)
            flow, part = self._flows[start], min(length, start + self._interval - now)
            wh = self.hardware.grid_watts * (part / HOUR)
            flow.import_wh, flow.export_wh = flow.import_wh + max(wh, 0), flow.export_wh + max(-wh, 0)
            flow.bridged_wh += self.bridged_watts() * (part / HOUR)
            flow.may_be_less |= faults.any(SERVER, nonsense(METER), within=A_STEP)
            flow.may_be_anything |= faults.any(CLOCK, lie(METER), within=A_STEP)
            now, length = now + part, length - part

    def _check_readings(self, sql):
        query = f"SELECT home_import_wh, home_export_wh FROM entries WHERE start = ? AND {OURS}"
        for start in [start for start in self._flows if start < self.clock.now - SETTLED_AFTER]:
            flow = self._flows.pop(start)
            if flow.may_be_anything or (flow.comes_twice and flow.is_unheard):
                continue
            told = [wh or 0 for wh in sql.execute(query, (int(start.timestamp()),)).fetchone() or (0, 0)]
            true = [round(flow.import_wh), round(flow.export_wh)]
            errors = [told_wh - true_wh for told_wh, true_wh in zip(told, true, strict=True)]
            holds = max(errors) <= ROUNDING_WH + flow.bridged_wh and (flow.may_be_less or min(errors) >= -ROUNDING_WH)
            self.check("hub: readings", holds, f"the hub has {told} Wh for {start:%d. %H:%M} UTC, and not {true}")

    def _check_totals(self, sql):
        bought, sold = sql.execute("SELECT total(bought_wh), total(sold_wh) FROM entries").fetchone()
        self.check("hub: totals", bought == sold, f"{bought} Wh are bought, and {sold} sold")
        booked = sql.execute(f"SELECT total(bought_wh) / 1000, total(sold_wh) / 1000 FROM entries WHERE {OURS}")
        for kwh, side in zip(booked.fetchone(), ("bought", "sold"), strict=True):
            shown = self.world.server.state(f"sensor.elm_road_energy_{side}")
            holds = shown not in ("unknown", "unavailable") and abs(float(shown) - kwh) < 0.001
            self.check("hub: totals", holds, f"the home shows {shown} kWh as {side}, and the hub {kwh}")
