"""The websocket to the hub. The home opens it, and keeps opening it."""

import asyncio
import logging
import random
from collections.abc import Callable
from contextlib import suppress
from enum import StrEnum
from http import HTTPStatus

import aiohttp
from homeassistant.core import HomeAssistant
from homeassistant.helpers.aiohttp_client import async_get_clientsession

from ..solver_core.community.messages import FROM_HUB
from ..solver_core.market import wire
from ..solver_core.market.messages import MOST_MESSAGE_BYTES, SOCKET_PATH, Goodbye, Welcome
from .joining import authorised

_LOGGER = logging.getLogger(__name__)

FIRST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS = 2, 120
HOPELESS_PAUSE_SECONDS = 3600
"""After a refusal, which may have been a mistake of the hub's proxy."""
CONNECT_SECONDS, HEARTBEAT_SECONDS, CLOSE_SECONDS = 30, 50, 2


class LinkState(StrEnum):
    """How the home stands with its hub."""

    CONNECTING = "connecting"
    CONNECTED = "connected"
    AWAY = "away"
    REFUSED = "refused"
    OTHER_CURRENCY = "other_currency"


class HubLink:
    """Hands each message to `receive` and sends its reply. `changed` is called when the state has changed."""

    def __init__(
        self,
        hass: HomeAssistant,
        address: str,
        token: str,
        currency: str,
        receive: Callable[[object], object | None],
        changed: Callable[[], None],
    ) -> None:
        self.state = LinkState.CONNECTING
        self._hass, self._url, self._token, self._currency = hass, address + SOCKET_PATH, token, currency
        self._receive, self._changed = receive, changed
        self._socket: aiohttp.ClientWebSocketResponse | None = None

    async def async_run(self) -> None:
        """Stay connected until cancelled. The pauses grow, and vary so that not all homes come back at once."""
        pause = FIRST_PAUSE_SECONDS
        while True:
            began = self._hass.loop.time()
            state, cause = await self._async_try()
            if state is not self.state:
                level = logging.INFO if state is LinkState.AWAY else logging.WARNING
                _LOGGER.log(
                    level, "The community's hub cannot be used, so the home goes by the grid's prices: %s", cause
                )
                self._set(state)
            has_lasted = self._hass.loop.time() - began > LONGEST_PAUSE_SECONDS
            pause = FIRST_PAUSE_SECONDS if has_lasted else min(2 * pause, LONGEST_PAUSE_SECONDS)
            longest = pause if state is LinkState.AWAY else HOPELESS_PAUSE_SECONDS
            await asyncio.sleep(random.uniform(0.5, 1) * longest)

    async def async_send(self, message: object) -> None:
        """Send a message if there is a connection. All that matters is sent again until it is acknowledged."""
        if self._socket is not None and self.state is LinkState.CONNECTED:
            with suppress(ConnectionError):
                await self._socket.send_str(wire.write(message))

    async def _async_try(self) -> tuple[LinkState, str]:
        """Connect and talk, and return how and why that ended."""
        try:
            async with asyncio.timeout(CONNECT_SECONDS):
                socket = await async_get_clientsession(self._hass).ws_connect(
                    self._url,
                    headers=authorised(self._token),
                    heartbeat=HEARTBEAT_SECONDS,
                    max_msg_size=MOST_MESSAGE_BYTES,
                    timeout=aiohttp.ClientWSTimeout(ws_close=CLOSE_SECONDS),
                )
            async with socket:
                self._socket = socket
                return await self._async_talk(socket)
        except aiohttp.WSServerHandshakeError as error:
            state = LinkState.REFUSED if error.status == HTTPStatus.UNAUTHORIZED else LinkState.AWAY
            return state, f"it answers with status {error.status}"
        except (aiohttp.ClientError, TimeoutError, wire.WireError) as error:
            return LinkState.AWAY, str(error) or "it does not answer"
        except Exception as error:
            # Whatever a hub sends, the home has to notice that it is on its own, and try again.
            _LOGGER.debug("A message of the hub could not be handled", exc_info=True)
            return LinkState.AWAY, repr(error)
        finally:
            self._socket = None

    async def _async_talk(self, socket: aiohttp.ClientWebSocketResponse) -> tuple[LinkState, str]:
        async for frame in socket:
            if frame.type is not aiohttp.WSMsgType.TEXT:
                break
            try:
                message = wire.read(frame.data, FROM_HUB)
            except wire.UnknownTypeError:
                continue
            if isinstance(message, Welcome):
                if message.currency != self._currency:
                    return LinkState.OTHER_CURRENCY, f"it trades in {message.currency}, not {self._currency}"
                if self.state not in (LinkState.CONNECTING, LinkState.CONNECTED):
                    _LOGGER.info("The community's hub is back")
                self._set(LinkState.CONNECTED)
            if self.state is LinkState.CONNECTED and (reply := self._receive(message)):
                await self.async_send(reply)
            # Frames that have already arrived are read without a pause, in which nothing else could run.
            await asyncio.sleep(0)
        if socket.close_code == Goodbye.REVOKED:
            return LinkState.REFUSED, "it has ended this home's membership"
        if socket.close_code == Goodbye.REPLACED:
            return LinkState.AWAY, "another home has connected as this one"
        return LinkState.AWAY, "the connection has ended"

    def _set(self, state: LinkState) -> None:
        self.state = state
        self._changed()
