"""A simulated home that trades through a real hub, with the same trader as the integration."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime

import aiohttp

from solver_core.community.messages import FROM_HUB, Load, Needs, Opening, Shared, Survey
from solver_core.community.pooling import Habits
from solver_core.community.supply import Supply
from solver_core.market import LimitPrices, Seller, Stance, wire
from solver_core.market.messages import JOIN_PATH, SOCKET_PATH, Join, Joined, Reading
from solver_core.market.trader import Membership, Trader
from solver_core.model import HOUR, MINUTE, Span

RETRY_SECONDS = 1
NIGHT, CHARGER_KW = 7 * HOUR, 3.7


class Neighbour:
    """A member of the community whose future is known: `net_kw` gives its flow at the meter, positive for import.

    With `battery_kw` it also offers that much at `battery_cost` a kWh, and delivers what the auction takes. In an
    allocation round it asks for its own use, and for `night_kwh` more for a car before 07:00. It answers a survey
    with its `habits`.
    """

    def __init__(
        self,
        limits: LimitPrices,
        net_kw: Callable[[datetime], float],
        battery_kw: float = 0.0,
        battery_cost: float = 0.0,
    ) -> None:
        self.limits, self._net_kw, self._battery_kw, self._battery_cost = limits, net_kw, battery_kw, battery_cost
        self.trader = Trader(Membership(), self._stance_in)
        self.supply = Supply()
        self.night_kwh: float | None = None
        self.habits: Habits | None = None
        self.token = ""
        self._socket: aiohttp.ClientWebSocketResponse | None = None

    @property
    def is_connected(self) -> bool:
        """Whether the hub has welcomed it, and is still there."""
        return self._socket is not None

    async def join(self, session: aiohttp.ClientSession, url: str, code: str, currency: str = "EUR") -> Joined:
        """Redeem an invitation."""
        async with session.post(
            url + JOIN_PATH, data=wire.write(Join(code, currency)), raise_for_status=True
        ) as answer:
            joined = wire.read(await answer.read(), [Joined])
        self.token = joined.token
        return joined

    async def run(self, session: aiohttp.ClientSession, url: str) -> None:
        """Stay connected until cancelled."""
        while True:
            with suppress(aiohttp.ClientError, ConnectionError):
                await self._talk(session, url)
            await asyncio.sleep(RETRY_SECONDS)

    async def report(self, *starts: datetime) -> None:
        """Send the readings of intervals that have ended, or keep them until the hub is back."""
        self.trader.queue(*map(self._reading, starts))
        if self._socket and (readings := self.trader.readings()):
            with suppress(ConnectionError):
                await self._socket.send_str(wire.write(readings))

    async def _talk(self, session: aiohttp.ClientSession, url: str) -> None:
        async with session.ws_connect(url + SOCKET_PATH, headers={"Authorization": f"Bearer {self.token}"}) as socket:
            try:
                async for frame in socket:
                    if frame.type is not aiohttp.WSMsgType.TEXT:
                        break
                    reply = self._reply(wire.read(frame.data, FROM_HUB))
                    self._socket = socket
                    if reply:
                        await socket.send_str(wire.write(reply))
            finally:
                self._socket = None

    def _reply(self, message: object) -> object | None:
        self.supply = self.supply.received(message)
        if isinstance(message, Survey):
            return Shared(message.number, self.habits)
        if isinstance(message, Opening):
            return self._needs(message)
        return self.trader.receive(message)

    def _needs(self, opening: Opening) -> Needs:
        if self.night_kwh is None:
            return Needs(opening.start)
        step = opening.minutes * MINUTE
        starts = (opening.start + n * step for n in range(opening.intervals))
        fixed_wh = tuple(max(self._net_wh(Span(start, start + step)), 0) for start in starts)
        car = Load(round(1000 * self.night_kwh), 0, NIGHT // step, round(1000 * CHARGER_KW * (step / HOUR)))
        return Needs(opening.start, 0.0, fixed_wh, fixed_wh, (car,) if car.wh else ())

    def _reading(self, start: datetime) -> Reading:
        expectation = self.trader.state.expectation
        net_wh = self._net_wh(Span(start, start + expectation.interval))
        if self._battery_kw and (result := expectation.result_at(start)) and result.awarded_wh:
            net_wh = min(net_wh, -result.awarded_wh)
        return Reading(start, max(net_wh, 0), max(-net_wh, 0), self.limits)

    def _net_wh(self, span: Span) -> int:
        return round(1000 * self._net_kw(span.start) * ((span.end - span.start) / HOUR))

    def _stance_in(self, span: Span) -> Stance:
        net_wh, grid_price = self._net_wh(span), float(self.limits.sell)
        if not self._battery_kw:
            return Stance.of_balance(self.limits, net_wh)
        seller = Seller(
            grid_price=grid_price,
            spare_wh=max(-net_wh, 0),
            extra_wh=round(1000 * self._battery_kw * ((span.end - span.start) / HOUR)),
            extra_price=self._battery_cost - grid_price,
        )
        return Stance(self.limits, seller=seller)
