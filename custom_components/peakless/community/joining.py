"""The requests that a form makes to a hub."""

import json
from collections.abc import Mapping
from http import HTTPStatus
from ipaddress import ip_address
from typing import Any

import aiohttp
from homeassistant.core import HomeAssistant
from homeassistant.helpers.aiohttp_client import async_get_clientsession
from yarl import URL

from ..solver_core.market import wire
from ..solver_core.market.messages import JOIN_PATH, MEMBERSHIP_PATH, MOST_MESSAGE_BYTES, Join, Joined, JoinError

TIMEOUT = aiohttp.ClientTimeout(total=30)
PRIVATE_NAMES = (".local", ".lan", ".internal", ".home.arpa")


class JoinFailedError(Exception):
    """Why a hub cannot be used, as the key of a form's error and its placeholders."""

    def __init__(self, key: str, **words: str) -> None:
        super().__init__(key)
        self.key, self.words = key, words


def address_of(typed: str) -> str:
    """Return a hub's address in one form. A token crosses the internet only encrypted."""
    try:
        url = URL(typed.strip() if "://" in typed else f"https://{typed.strip()}")
        host = url.host
    except ValueError:
        raise JoinFailedError("bad_address") from None
    if url.scheme not in ("http", "https") or not host or " " in host or url.user or url.password:
        raise JoinFailedError("bad_address")
    if url.scheme == "http" and not _is_private(host):
        raise JoinFailedError("not_encrypted")
    return str(url.with_query(None).with_fragment(None)).rstrip("/")


async def async_find(hass: HomeAssistant, typed: str) -> str:
    """Return the address at which a hub answers, or raise a `JoinFailedError`.

    An address without a scheme means HTTPS. In the home's own network it means plain HTTP where no HTTPS is served,
    but never where a certificate is refused. No secret is sent to find that out.
    """
    address = address_of(typed)
    if "://" in typed:
        return address
    try:
        await _async_ask(hass, "GET", address + MEMBERSHIP_PATH)
    except JoinFailedError as error:
        is_private = _is_private(URL(address).host or "")
        if is_private and error.key in ("no_https", "cannot_connect"):
            return address_of(f"http://{typed.strip()}")
        if error.key == "no_https":
            raise JoinFailedError("not_encrypted") from error
        raise
    return address


def _is_private(host: str) -> bool:
    try:
        return not ip_address(host).is_global
    except ValueError:
        return "." not in host or host.endswith(PRIVATE_NAMES)


def authorised(token: str) -> Mapping[str, str]:
    """Return the headers of a member's request."""
    return {aiohttp.hdrs.AUTHORIZATION: f"Bearer {token}"}


async def async_join(hass: HomeAssistant, address: str, code: str, currency: str) -> Joined:
    """Redeem an invitation, or raise a `JoinFailedError`. The code stays valid until the home has used the token."""
    code = "".join(filter(str.isalnum, code))[: wire.LONGEST_TEXT]
    status, body = await _async_ask(hass, "POST", address + JOIN_PATH, data=wire.write(Join(code, currency)))
    try:
        if status == HTTPStatus.OK:
            return wire.read(body, [Joined])
        match json.loads(body):
            case {"error": JoinError.OTHER_CURRENCY, "detail": str(theirs)} if theirs.isalpha():
                raise JoinFailedError(JoinError.OTHER_CURRENCY, currency=theirs[:10])
            case {"error": JoinError.BAD_CODE | JoinError.TOO_MANY_TRIES as error}:
                raise JoinFailedError(error)
    except ValueError, RecursionError:
        pass
    raise JoinFailedError("not_a_hub")


async def async_check(hass: HomeAssistant, address: str, token: str) -> None:
    """Raise a `JoinFailedError` unless a hub knows a token."""
    status, _ = await _async_ask(hass, "GET", address + MEMBERSHIP_PATH, headers=authorised(token))
    known: dict[int, str] = {
        HTTPStatus.UNAUTHORIZED: "bad_token",
        HTTPStatus.TOO_MANY_REQUESTS: JoinError.TOO_MANY_TRIES,
    }
    if status != HTTPStatus.NO_CONTENT:
        raise JoinFailedError(known.get(status, "not_a_hub"))


async def _async_ask(hass: HomeAssistant, method: str, url: str, **more: Any) -> tuple[int, bytes]:
    session, body = async_get_clientsession(hass), b""
    try:
        async with session.request(method, url, timeout=TIMEOUT, allow_redirects=False, **more) as response:
            async for chunk in response.content.iter_any():
                if len(body := body + chunk) > MOST_MESSAGE_BYTES:
                    raise JoinFailedError("not_a_hub")
    except aiohttp.ClientConnectorCertificateError as error:
        raise JoinFailedError("bad_certificate") from error
    except aiohttp.ClientSSLError as error:
        raise JoinFailedError("no_https") from error
    except (aiohttp.ClientError, TimeoutError, UnicodeError) as error:
        raise JoinFailedError("cannot_connect") from error
    # A proxy answers for a hub that is down.
    if response.status >= HTTPStatus.INTERNAL_SERVER_ERROR:
        raise JoinFailedError("cannot_connect")
    return response.status, body
