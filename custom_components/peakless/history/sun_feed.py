"""Keeps what each source of a solar forecast said last, also across restarts. Unknown sun is not no sun."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..common.renames import Renames
from ..solver_core.forecasting.sun import Yield, added_up, by_slot, near
from ..solver_core.model.clock import DAY
from ..sources.solar import async_provided, listed
from ..storage.codec import decode, encode
from ..storage.damage import Loss
from ..storage.files import SUN, StoredFile


@dataclass(frozen=True)
class Said:
    """A source's last forecast, and the local day on which it was read."""

    day: date
    yields: tuple[Yield, ...]


class SunFeed:
    """The forecasts of all inverters, by the id of their config entry or sensor."""

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        self._hass, self._store = hass, StoredFile(hass, entry_id, SUN)
        self._said: dict[str, Said] = {}

    async def async_load(self, renames: Renames) -> None:
        """Bring back the stored forecasts that still say something."""
        async with self._store.async_reading() as found:
            stored = await self._hass.async_add_executor_job(found.records, Loss.SUN, found.data, _said)
        now = dt_util.utcnow()
        self._said = {renames.get(source, source): said for source, said in stored.items() if near(said.yields, now)}
        if (renames and self._said) or found.faults:
            await self._store.async_save(encode(self._said))

    async def async_forecast(self, entry_ids: Sequence[str], sensors: Sequence[str]) -> dict[datetime, float]:
        """Return one inverter's kW by slot. The sources answer from memory."""
        now, before = dt_util.utcnow(), dict(self._said)
        for entry_id in entry_ids:
            self._note(entry_id, await async_provided(self._hass, entry_id))
        for sensor in sensors:
            self._note(sensor, listed(state) if (state := self._hass.states.get(sensor)) else ())
        if self._said != before:
            await self._store.async_save(encode(self._said))
        # Sensors may be for today and tomorrow, so one that was last read on an earlier day would overlap the others.
        by_sensor = [self._said[sensor] for sensor in sensors if sensor in self._said]
        latest = max((said.day for said in by_sensor), default=None)
        arrays: list[Iterable[Yield]] = [
            self._said[entry_id].yields for entry_id in entry_ids if entry_id in self._said
        ]
        arrays.append(each for said in by_sensor if said.day == latest for each in said.yields)
        return added_up(by_slot(yields, now) for yields in arrays)

    def _note(self, source: str, yields: Iterable[Yield]) -> None:
        if fresh := near(yields, dt_util.utcnow()):
            self._said[source] = Said(dt_util.now().date(), fresh)


def _said(source: str, data: Any) -> Said:
    said: Said = decode(Said, data)
    if not all(timedelta() < each.span.end - each.span.start <= DAY for each in said.yields):
        raise ValueError(f"a period of {source} is empty, or longer than a day")
    return said
