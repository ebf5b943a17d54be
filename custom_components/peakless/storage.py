"""The files in `.storage`, and their formats. A change that old files do not fit needs a migration here."""

from typing import Any, NotRequired, TypedDict

from homeassistant.core import HomeAssistant
from homeassistant.helpers.storage import Store

from .const import DOMAIN

VERSION = 1
MINOR_VERSION = 3
PRICES_MINOR_VERSION = 2
SUN_MINOR_VERSION = 1
LEDGER_MINOR_VERSION = 1
COMMUNITY_MINOR_VERSION = 2


class Handback(TypedDict):
    """The actions that put a device's settings back, with their variables."""

    name: str
    actions: list[Any]
    variables: dict[str, Any]


type Owed = dict[str, bool | Handback]
"""A position by switch, and a handback by subentry."""


class StoredHome(TypedDict):
    """What has to outlast a restart or a crash."""

    observe_only: bool
    appliances: dict[str, Any]
    """Each appliance's state, by subentry."""
    in_charge: Owed
    """What is under our control, and how it is released. This outlives an appliance's subentry."""
    to_release: Owed
    """What has not been released yet."""
    peaks: dict[str, Any]
    """The month's peaks, for a capacity tariff."""
    anchors: dict[str, str]
    """The registry's id by entity id, which tells of an entity that is renamed while the home is not loaded."""


class StoredPrices(TypedDict):
    """The published prices of the last four weeks, without fee and VAT."""

    source: dict[str, Any]
    prices: dict[str, float]


class StoredWithExport(StoredPrices):
    """Where the source has export prices, they are stored in the same form."""

    export: NotRequired[StoredPrices]


def home_store(hass: HomeAssistant, entry_id: str) -> Store[StoredHome]:
    """Open the home's file. It is written through to the disk, since a held appliance depends on it."""
    return Store(hass, VERSION, f"{DOMAIN}.{entry_id}", minor_version=MINOR_VERSION, atomic_writes=True)


def price_store(hass: HomeAssistant, entry_id: str) -> Store[StoredPrices]:
    """Open the prices' file."""
    return Store(hass, VERSION, f"{DOMAIN}.{entry_id}.prices", minor_version=PRICES_MINOR_VERSION)


def sun_store(hass: HomeAssistant, entry_id: str) -> Store[dict[str, Any]]:
    """Open the file with each source's last solar forecast."""
    return Store(hass, VERSION, f"{DOMAIN}.{entry_id}.sun", minor_version=SUN_MINOR_VERSION)


def ledger_store(hass: HomeAssistant, entry_id: str) -> Store[dict[str, Any]]:
    """Open the file with a ledger for each currency."""
    return _large_store(hass, f"{DOMAIN}.{entry_id}.ledger", LEDGER_MINOR_VERSION)


def community_store(hass: HomeAssistant, entry_id: str) -> Store[dict[str, Any]]:
    """Open the file with the membership of a community."""
    return _large_store(hass, f"{DOMAIN}.{entry_id}.community", COMMUNITY_MINOR_VERSION)


def _large_store(hass: HomeAssistant, key: str, minor_version: int) -> Store[dict[str, Any]]:
    """Open a file that may hold days of readings, so a thread turns it into JSON."""
    return Store(hass, VERSION, key, minor_version=minor_version, atomic_writes=True, serialize_in_event_loop=False)
