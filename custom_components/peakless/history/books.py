"""Feeds the home's readings to its ledger, and shows and stores the result at a slow pace."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, cast

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_CURRENCY
from homeassistant.core import HomeAssistant, callback
from homeassistant.util import dt as dt_util

from ..common.signals import async_show
from ..solver_core.accounting import Ledger, Totals, rates_at, sample_of
from ..solver_core.control import ControlLoop
from ..solver_core.model import MINUTE
from ..solver_core.model.clock import SLOT, slot_start
from ..sources.feed import PriceFeed
from ..storage.codec import decode, encode
from ..storage.damage import LoadReport, Loss
from ..storage.files import LEDGER, StoredFile

FIGURES = ("since", "day_start", "total", "before_today", "month_start", "before_month")
"""The fields of a ledger that are worth keeping without the others."""


@dataclass(frozen=True)
class ShownTotals:
    """What a sensor shows, and since when that was counted."""

    totals: Totals
    since: datetime


class Books:
    """The ledger in the home's currency. Those in earlier currencies are kept as they are."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, loop: ControlLoop, prices: PriceFeed) -> None:
        self._hass, self._entry_id, self._loop, self._prices = hass, entry.entry_id, loop, prices
        self._currency: str = entry.data[CONF_CURRENCY]
        self._store = StoredFile(hass, entry.entry_id, LEDGER)
        self._others: dict[str, Any] = {}
        self.ledger = Ledger.opened(dt_util.utcnow())
        self.today = self.month = self.total = ShownTotals(self.ledger.total, self.ledger.since)

    async def async_load(self) -> None:
        """Bring back the stored ledger."""
        async with self._store.async_reading() as found:
            self._others = dict(found.data)
            if self._currency in self._others:
                own = self._others.pop(self._currency)
                self.ledger = await self._hass.async_add_executor_job(_restored, found, own, self.ledger)
        if found.faults:
            await self.async_save()
        self._async_show(self.ledger)

    @callback
    def async_count(self, fixed_per_hour: float) -> None:
        """Take in the present readings. The sensors change every 5 minutes, and the file every 15.

        `fixed_per_hour` is what is due now whatever the home draws.
        """
        loop, before, now = self._loop, self.ledger, dt_util.utcnow()
        rates = None
        if loop.last_outlook:
            rates = rates_at(loop.last_outlook, now, loop.home.export_limit_kw, fixed_per_hour)
        if rates:
            rates = rates.of_the_moment(loop.home, self._prices.book, loop.context())
        seen = {key: (each.device, each.state, each.reading) for key, each in loop.enabled().items()}
        sample = sample_of(seen, loop.connection.common.grid_kw, rates, now, has_meter=loop.has_meter)
        ledger = self.ledger = before.counted(sample, dt_util.get_default_time_zone())
        is_news = (ledger.total, ledger.day_start) != (self.total.totals, self.today.since)
        if ledger.day_start != before.day_start:
            # Statistics add up the last value of each day. The new day follows at a later time, to keep them in order.
            self._async_show(replace(before, total=ledger.before_today))
        elif is_news and (before.last is None or before.last.at < now):
            self._async_show(ledger)
        if before.last is None or slot_start(before.last.at) != slot_start(now):
            self.async_save_soon()

    @callback
    def async_save_soon(self) -> None:
        """Store the ledger within a second."""
        self._store.async_delay_save(self.snapshot, 1)

    async def async_save(self) -> None:
        """Store the ledger now."""
        await self._store.async_save(await self._hass.async_add_executor_job(self.snapshot))

    def snapshot(self) -> dict[str, Any]:
        """Return what is stored. A ledger is never changed, so any thread may call this."""
        return {**self._others, self._currency: encode(self.ledger)}

    @callback
    def _async_show(self, ledger: Ledger) -> None:
        self.today, self.total = ShownTotals(ledger.today, ledger.day_start), ShownTotals(ledger.total, ledger.since)
        self.month = ShownTotals(ledger.this_month, ledger.month_start or ledger.since)
        async_show(self._hass, self._entry_id)


def _restored(found: LoadReport, stored: Any, fresh: Ledger) -> Ledger:
    with found.part(Loss.BASELINE):
        ledger = rehearsed = cast(Ledger, decode(Ledger, stored))
        # Values that do not fit together would otherwise raise at every reading.
        for later in (MINUTE, SLOT, 2 * SLOT):
            if last := ledger.last:
                rehearsed = rehearsed.counted(replace(last, at=last.at + later), dt_util.get_default_time_zone())
        return ledger
    with found.part(Loss.TOTALS):
        return cast(Ledger, decode(Ledger, {name: stored[name] for name in FIGURES if name in stored}))
    return fresh
