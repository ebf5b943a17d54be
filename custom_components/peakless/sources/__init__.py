"""Where prices and solar forecasts come from.

A new source of prices is one file, one line here, and its words in the translations.
"""

from ..const import COMMUNITY
from .amber import AmberSource
from .base import Included, PriceError, PriceSource
from .community import CommunitySource
from .easyenergy import EasyEnergySource
from .ecosmart import EcosmartSource
from .energidataservice import EnergiDataServiceSource
from .energyzero import EnergyZeroSource
from .entsoe import EntsoeSource
from .epex_spot import EpexSpotSource
from .frank_energie import FrankEnergieSource
from .green_planet import GreenPlanetSource
from .nordpool import NordPoolSource
from .nordpool_custom import CustomNordPoolSource
from .octopus import OctopusSource
from .omie import OmieSource
from .pvpc import PvpcSource
from .sensor import SensorSource
from .tibber import TibberSource
from .time_of_use import TimeOfUseSource
from .zonneplan import ZonneplanSource

SOURCES: dict[str, type[PriceSource]] = {
    COMMUNITY: CommunitySource,
    "amberelectric": AmberSource,
    "easyenergy": EasyEnergySource,
    "ecosmart": EcosmartSource,
    "energidataservice": EnergiDataServiceSource,
    "energyzero": EnergyZeroSource,
    "entsoe": EntsoeSource,
    "epex_spot": EpexSpotSource,
    "frank_energie": FrankEnergieSource,
    "green_planet_energy": GreenPlanetSource,
    "nordpool": NordPoolSource,
    "nordpool_custom": CustomNordPoolSource,
    "octopus_energy": OctopusSource,
    "omie": OmieSource,
    "pvpc_hourly_pricing": PvpcSource,
    "tibber": TibberSource,
    "zonneplan": ZonneplanSource,
    "sensor": SensorSource,
    "time_of_use": TimeOfUseSource,
}

__all__ = ["SOURCES", "Included", "PriceError", "PriceSource"]
