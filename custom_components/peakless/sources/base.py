"""What every price source provides."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from datetime import datetime
from enum import Enum, auto
from typing import Any, ClassVar

from homeassistant.const import CONF_CURRENCY
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError

from ..const import DOMAIN
from ..forms.selectors import Fields
from ..solver_core.forecasting.prices import PriceBook, Quote

HIGHEST_PRICE = 100_000
"""For a kWh, in any currency. Anything beyond it is a fault."""
WRONG_CURRENCY = "wrong_currency"


class PriceError(HomeAssistantError):
    """Prices cannot be read. `key` is translated both as an exception and as a form's error."""

    def __init__(self, key: str, **words: str) -> None:
        super().__init__(translation_domain=DOMAIN, translation_key=key, translation_placeholders=words)
        self.key, self.words = key, words


class Included(Enum):
    """Which of a household's charges a source's prices hold already."""

    NOTHING = auto()
    SOME = auto()
    """Or it depends on how the source is set up."""
    ALL = auto()


class PriceSource(ABC):
    """Reads prices per kWh, before what the household adds to them."""

    included: ClassVar[Included] = Included.SOME
    lacks_network_charges_in: ClassVar[tuple[str, ...]] = ()
    """The currencies of the countries where the grid company bills apart, though the prices include all else."""
    is_typed: ClassVar[bool] = False
    """Whether the owner types the prices, as they are billed."""
    is_billed_as_published: ClassVar[bool] = False
    """Whether no contract bills the mean of its prices over a longer time."""
    fixed_currency: ClassVar[str | None] = None
    always_exports: ClassVar[bool] = False
    """Whether it has export prices for every home."""
    export_series: ClassVar[str | None] = None
    """Names the series that export follows, if it was once another. Stored prices of any other are dropped."""
    may_withdraw: ClassVar[bool] = False
    """Whether it gives all its coming prices each time, so that those which it leaves out no longer hold."""

    def __init__(self, hass: HomeAssistant, settings: Mapping[str, Any]) -> None:
        self.hass = hass
        self.settings = settings

    @classmethod
    def is_available(cls, hass: HomeAssistant) -> bool:
        """Tell whether to offer this source."""
        return True

    @classmethod
    def fields(cls, hass: HomeAssistant) -> Fields:
        """Return the form fields whose values become `settings`."""
        return {}

    @classmethod
    def export_fields(cls) -> Fields:
        """Return more such fields, which only export prices depend on."""
        return {}

    @classmethod
    def likely_exports(cls, hass: HomeAssistant) -> bool:
        """Tell whether it has export prices for this home, as far as that is known without settings."""
        return cls.always_exports

    @classmethod
    def likely_currency(cls, hass: HomeAssistant) -> str:
        """Return the currency of its prices, as far as that is known without settings."""
        return cls.fixed_currency or hass.config.currency

    @property
    def currency(self) -> str:
        """The currency of its prices."""
        return self.likely_currency(self.hass)

    @property
    def expected_currency(self) -> str:
        """The currency in which the owner has typed their charges. While the form is open, it is the source's."""
        return str(self.settings.get(CONF_CURRENCY) or self.currency)

    @property
    def unclear_unit(self) -> str:
        """The unit of its prices if that cannot be the expected currency, yet names no other for certain."""
        return ""

    @property
    def unit_may_change(self) -> bool:
        """Whether the unit is up to the owner or a template, and so may come to differ from its label."""
        return False

    @property
    def origin(self) -> str:
        """Where the owner has to look if the prices are wrong."""
        return ", ".join(self.entity_ids)

    @property
    def entity_ids(self) -> Sequence[str]:
        """The entities whose change may mean new prices."""
        return ()

    @property
    def has_export(self) -> bool:
        """Whether export has prices of its own, so that those for import say nothing about it."""
        return self.always_exports

    def check_currency(self, found: str | None) -> None:
        """Raise a `PriceError` if the prices are in another currency than the charges that are added to them."""
        if found is not None and found != self.expected_currency:
            raise PriceError(WRONG_CURRENCY, source=self.origin, found=found, expected=self.expected_currency)

    @abstractmethod
    async def async_quotes(self, now: datetime, known: PriceBook) -> Sequence[Quote]:
        """Return prices, or raise a `PriceError`. This is called in every slot; what is known may be left out."""

    async def async_export_quotes(self, now: datetime, known: PriceBook) -> Sequence[Quote]:
        """Return what export earns, in the same way."""
        return ()
