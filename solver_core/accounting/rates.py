"""What energy costs and earns at the meter."""

from dataclasses import dataclass
from datetime import datetime
from math import inf
from statistics import fmean

from ..control import ControlContext, HomeSettings, Outlook
from ..forecasting.prices import PriceBook
from ..model.clock import DAY, SLOT
from ..model.frozen import replace


@dataclass(frozen=True, kw_only=True)
class MeterRates:
    """The true prices per kWh of one slot, and the connection's terms."""

    import_price: float
    export_price: float = 0.0
    mean_price: float = 0.0
    """The mean import price of the next 24 hours, by which stored energy is valued."""
    block_kw: float | None = None
    surcharge: float = 0.0
    """What import above `block_kw` costs on top."""
    export_limit_kw: float | None = None
    fixed_per_hour: float = 0.0
    """What is due whatever the home draws, so that it is part of the cost and no part of the saving."""

    def bill(self, import_kwh: float, export_kwh: float, hours: float) -> float:
        """Return the cost of a period."""
        above_kwh = 0.0 if self.block_kw is None else max(import_kwh - self.block_kw * hours, 0.0)
        energy = import_kwh * self.import_price + above_kwh * self.surcharge - export_kwh * self.export_price
        return energy + self.fixed_per_hour * hours

    def difference(self, grid_kwh: float, other_kwh: float, hours: float) -> float:
        """Return how much more a period would have cost with a net import of `other_kwh` in place of `grid_kwh`.

        The other export is held to the export limit, or to the real export if that was higher.
        """
        limit_kwh = inf if self.export_limit_kw is None else self.export_limit_kw * hours
        other_kwh = max(other_kwh, min(grid_kwh, -limit_kwh))
        real, other = (self.bill(max(kwh, 0.0), max(-kwh, 0.0), hours) for kwh in (grid_kwh, other_kwh))
        return other - real

    def of_the_moment(self, home: HomeSettings, book: PriceBook, context: ControlContext) -> "MeterRates":
        """Return these rates at the price of a moment, where a source's periods are shorter than a slot.

        A plan knows only the slot's mean, and most of that is still a forecast when the slot begins.
        """
        exact = book.as_at(context.now)
        if exact is book or home.billing_interval > SLOT:
            return self
        own = home.import_prices(book, 1, context)
        if not own or own[0].price != self.import_price:
            # The plan goes by other prices than this book's, such as a community's tariff.
            return self
        return replace(
            self,
            import_price=home.import_prices(exact, 1, context)[0].price,
            export_price=home.export_prices(exact, 1, context)[0],
        )


def rates_at(
    outlook: Outlook, now: datetime, export_limit_kw: float | None = None, fixed_per_hour: float = 0.0
) -> MeterRates | None:
    """Return the rates that a plan has for a moment; None if it has no published price for it."""
    scenario = outlook.billed
    slot, block = (now - scenario.horizon.start) // SLOT, outlook.billed_block_rate
    if not 0 <= slot < scenario.horizon.slots or outlook.prices[slot].estimated:
        return None
    block_kw, surcharge = None, 0.0
    if block:
        block_kw, surcharge = block.threshold_kw[slot], block.price[slot] - scenario.import_price[slot]
    return MeterRates(
        import_price=scenario.import_price[slot],
        export_price=scenario.export_price[slot],
        mean_price=fmean(scenario.import_price[slot : slot + DAY // SLOT]),
        block_kw=block_kw,
        surcharge=surcharge,
        export_limit_kw=export_limit_kw,
        fixed_per_hour=fixed_per_hour,
    )
