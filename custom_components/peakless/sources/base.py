"""What every price source provides."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError

from ..const import DOMAIN
from ..selectors import Fields
from ..solver_core.forecasting.prices import Quote

HIGHEST_PRICE = 100_000
"""For a kWh, in any currency. Anything beyond it is a fault."""


class PriceError(HomeAssistantError):
    """Prices cannot be read. `key` is translated both as an exception and as a form's error."""

    def __init__(self, key: str, **words: str) -> None:
        super().__init__(translation_domain=DOMAIN, translation_key=key, translation_placeholders=words)
        self.key, self.words = key, words


class PriceSource(ABC):
    """Reads prices per kWh, before the fee and VAT that the household adds."""

    def __init__(self, hass: HomeAssistant, settings: Mapping[str, Any]) -> None:
        self.hass = hass
        self.settings = settings

    @classmethod
    def is_available(cls, hass: HomeAssistant) -> bool:
        """Tell whether to offer this source."""
        return True

    @classmethod
    @abstractmethod
    def fields(cls, hass: HomeAssistant) -> Fields:
        """Return the form fields whose values become `settings`."""

    @classmethod
    def likely_currency(cls, hass: HomeAssistant) -> str:
        """Return the currency of its prices, as far as that is known without settings."""
        return hass.config.currency

    @property
    def currency(self) -> str:
        """The currency of its prices."""
        return self.likely_currency(self.hass)

    @property
    def entity_ids(self) -> Sequence[str]:
        """The entities whose change may mean new prices."""
        return ()

    @abstractmethod
    async def async_quotes(self, now: datetime) -> Sequence[Quote]:
        """Return prices, or raise a `PriceError`. This is called in every slot; what it gave before may be left out."""
