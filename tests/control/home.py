"""A home behind a grid meter, run by the control loop on the method that households get."""

from datetime import UTC, datetime, time, timedelta
from math import inf
from random import Random
from zoneinfo import ZoneInfo

from solver_core import Method
from solver_core.control.grid.meter import Meter
from solver_core.control.home_settings import HomeSettings
from solver_core.control.port import Controlled
from solver_core.forecasting.prices import PriceBook, Quote
from solver_core.model import HOUR, MINUTE
from solver_core.model.clock import DAY
from solver_core.plant import SimulatedPanels, settle_grid

from .ports import Sensor
from .rig import MIDNIGHT, LoopRig

BERLIN = ZoneInfo("Europe/Berlin")
NOISE_KW = 0.02
SAUNA_KW = 6
QUICK = {"method": Method.FAST}
"""For a story of days, or one about sensors. A tank's exact plan takes several times as long."""


def at(clock, day=0):
    """A local time on the tests' first day, a Monday, or on a later one."""
    return datetime.combine(MIDNIGHT.date() + day * DAY, time.fromisoformat(clock), BERLIN)


def cheap_night(start):
    return 0.10 if 2 <= start.hour < 4 else 0.30


def flat(start):
    return 0.30


def published(price_at, *, start=None, hours=72, minutes=60):
    """Return a book of prices. `price_at` gets each period's local start."""
    start, length = (start or at("00:00")).astimezone(UTC), minutes * MINUTE
    starts = [start + n * length for n in range(hours * HOUR // length)]
    quotes = [Quote(each, each + length, price_at(each.astimezone(BERLIN))) for each in starts]
    return PriceBook().merged(quotes, start)


class HomeRig(LoopRig):
    """Commands show at once on a switch or a setpoint, and a second later on the sensors and the meter.

    It begins at 22:00, without sun, and its base load is what its owner has typed.
    """

    def __init__(self, prices=cheap_night, *, start=None, base_kw=0.3, **settings):
        book = prices if isinstance(prices, PriceBook) else published(prices)
        start = (start or at("22:00")).astimezone(UTC)
        super().__init__(HomeSettings(base_load_kw=base_kw, **settings), book, start, BERLIN, has_meter=True)
        self.base_kw = base_kw
        self.panels = SimulatedPanels(peak_kw=0)
        self.inverter = None
        self.loads = []
        self.meter = Sensor(digits=3)
        self.flows = []
        """The time and the true power at the meter, at each step."""
        self.has_commanded = False
        self.is_planner_stuck = False
        self._noise = Random(0)
        self._measure()

    def add(self, port):
        """Wire a device in, and let the loop decide on it."""
        port.home, port.controlled = self, Controlled(port.settings, port.settings.initial(), None)
        if port.is_storage:
            self.inverter = port
        else:
            self.loads.append(port)
        self._measure()
        port.controlled.reading = port.read()
        self.loop.add(port.key, port.controlled, port)
        self.loop.outdate_plan(port.key)
        self.decide()
        return port

    def decide(self):
        if self.is_planner_stuck:
            self.loop.tick()
        else:
            super().decide()

    # What people do

    def notice(self):
        """Have the sensors show a change that was made by hand."""
        self._measure()
        self.decide()

    def start_sauna(self):
        self.base_kw += SAUNA_KW
        self.notice()

    def observe_only(self, is_on):
        self.loop.observe_only = is_on
        self.loop.want_plan()
        self.decide()

    # Time

    def until(self, end, step=60):
        """Let time pass in steps of so many seconds, and in shorter ones after a command or during an overload."""
        while self._now < end:
            length = min(self._next_step(step), end - self._now)
            self._now += length
            for port in self._ports:
                port.advance(length / HOUR)
            self.has_commanded = False
            self.notice()

    def wait(self, *, minutes=0, seconds=0):
        self.until(self._now + timedelta(minutes=minutes, seconds=seconds), 60 if minutes > 2 else 5)

    def _next_step(self, seconds):
        if self.has_commanded:
            return timedelta(seconds=1)
        if self.grid_kw > (self.loop.home.import_limit_kw or inf):
            return timedelta(seconds=5)
        return timedelta(seconds=seconds)

    # The meter

    @property
    def hour(self):
        """The local time of day, such as 6.5 for 06:30."""
        local = self._now.astimezone(BERLIN)
        return local.hour + local.minute / 60 + local.second / 3600

    @property
    def grid_kw(self):
        return self.flows[-1][1]

    @property
    def highest_kw(self):
        return max(kw for _, kw in self.flows)

    def longest_overload_seconds(self):
        """Return the longest unbroken time above the connection's limit."""
        longest, since = 0, None
        for moment, kw in self.flows:
            if since is not None:
                longest = max(longest, (moment - since).total_seconds())
            if kw <= self.loop.home.import_limit_kw:
                since = None
            elif since is None:
                since = moment
        return longest

    def read_meter(self, requests, now, *, expects_sun):
        return Meter(total_kw=self.meter.value, reported_at=self.meter.reported_at, changed_at=self.meter.changed_at)

    @property
    def _ports(self):
        return [*self.loads, self.inverter] if self.inverter else self.loads

    def _measure(self):
        load_kw = self.base_kw + self._noise.uniform(-NOISE_KW, NOISE_KW)
        load_kw += sum(port.draw() for port in self.loads)
        self.panels.sun_kw = self.panels.clear_sky_kw(self.hour)
        battery = self.inverter.hardware if self.inverter else None
        grid_kw = settle_grid(load_kw - self.panels.sun_kw, battery, self.panels)
        self.flows.append((self._now, grid_kw))
        # A real meter never stands still, even while a battery balances the home.
        self.meter.report(grid_kw + self._noise.uniform(-0.002, 0.002), self._now)
        for port in self._ports:
            port.report(self._now)
