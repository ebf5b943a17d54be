"""The runtime data of the config entry."""

from collections.abc import Mapping
from dataclasses import dataclass

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from .common.clock import Clock
from .common.false_readings import FalseReadings
from .common.lifecycle import Lifecycle
from .common.words import Words
from .community import Community
from .devices.managed import ManagedDevice
from .devices.releasing.home_releases import HomeReleases
from .grid.connection import Connection
from .history.books import Books
from .history.history import History
from .planning.planner import Planner
from .solver_core.control import ControlLoop
from .sources.feed import PriceFeed
from .storage.home_store import HomeStore
from .tracking.entity_ids import EntityIdTracker
from .tracking.missing import MissingEntities

type PeaklessConfigEntry = ConfigEntry[Home]


@dataclass(frozen=True, kw_only=True, eq=False)
class Home:
    """The parts of a loaded home, for its entities, actions, repairs and card. `runtime` wires them together."""

    hass: HomeAssistant
    entry: ConfigEntry
    currency: str
    clock: Clock
    loop: ControlLoop
    lifecycle: Lifecycle
    store: HomeStore
    prices: PriceFeed
    planner: Planner
    connection: Connection
    history: History
    books: Books
    devices: Mapping[str, ManagedDevice]
    releases: HomeReleases
    community: Community | None
    entity_ids: EntityIdTracker
    missing_entities: MissingEntities
    false_readings: FalseReadings

    @property
    def words(self) -> Words:
        """For saying reasons and runs, as of now."""
        return Words(self.hass, self.currency)
