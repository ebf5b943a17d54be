"""Whether the connection has room for what a release switches on.

It needs no running home, since a release may outlast the device's settings and Peakless itself.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from homeassistant.core import HomeAssistant, callback
from homeassistant.util import dt as dt_util

from ...common.hardware import read
from ...solver_core.control import HomeSettings, Meter, Phase
from ...solver_core.control.grid.meter import Lines
from .pending_setpoint import PendingSetpoint

RAMP_SECONDS = 120
"""A load that was let on is counted on top of the meter for this long. A car takes a minute to reach its power."""


@dataclass(frozen=True, kw_only=True)
class ReleaseLoad:
    """How much power a release adds to the connection. It is stored, since a release may outlast its device."""

    key: str
    """That of the release: a switch's entity id or, for a setpoint, the subentry's id."""
    device: str
    """The subentry's id."""
    switch: str | None
    power_sensor: str | None
    rated_kw: float
    added_kw: float
    """How much more it may draw once it is released."""
    phase: Phase
    priority: int
    can_wait: bool
    """Whether it may wait for room. A machine that was held may not: it gets its power back at once."""
    setpoint: PendingSetpoint | None = None
    """Only for a setpoint that adds load, and so may have to wait."""


class Headroom:
    """The connection's limits, the meter, and the loads that were let on a moment ago."""

    def __init__(
        self,
        hass: HomeAssistant,
        settings: HomeSettings,
        read_meter: Callable[[], Meter],
        loads: Callable[[], Mapping[str, ReleaseLoad]],
    ) -> None:
        self.loads = loads
        """Returns each load by the key of its release."""
        self._hass, self._settings, self._read_meter = hass, settings, read_meter
        self._ramping: dict[str, tuple[ReleaseLoad, float]] = {}

    @property
    def is_unlimited(self) -> bool:
        """Whether the home has neither a limit nor a fuse."""
        return self._settings.most_import_kw is None

    def fits(self, load: ReleaseLoad) -> bool:
        """Tell whether a load may be released now."""
        if self.is_unlimited or not load.can_wait or not load.added_kw:
            return True
        ramping = self._ramping_besides(load)
        for line, (kw, limit_kw) in enumerate(zip(self._flows_kw(load), self._settings.line_limits_kw, strict=True)):
            if kw is None or limit_kw is None or not self._share(load, line):
                continue
            added_kw = sum(each.added_kw * self._share(each, line) for each in (load, *ramping))
            # Export is no room, since the sun may go at any moment.
            if max(kw, 0.0) + added_kw > limit_kw:
                return False
        return True

    @callback
    def async_admit(self, load: ReleaseLoad) -> bool:
        """Tell whether a load may be released now and, if so, keep its room for it."""
        if not self.fits(load):
            return False
        if load.added_kw:
            self._ramping[load.key] = load, self._hass.loop.time() + RAMP_SECONDS
        return True

    def _share(self, load: ReleaseLoad, line: int) -> float:
        return self._settings.wiring.shares(load.phase)[line]

    def _ramping_besides(self, load: ReleaseLoad) -> list[ReleaseLoad]:
        now = self._hass.loop.time()
        return [each for each, until in self._ramping.values() if now < until and each.key != load.key]

    def _flows_kw(self, load: ReleaseLoad) -> Lines:
        """Return what the meter shows or, without one, what the background use and the devices add up to."""
        total_kw, *lines_kw = self._read_meter().lines(dt_util.utcnow())
        if total_kw is None:
            counted_apart = {each.device for each in (load, *self._ramping_besides(load))}
            others = {each.device: each for each in self.loads().values() if each.device not in counted_apart}
            own_kw = max(load.rated_kw - load.added_kw, 0.0) if self._is_switched_on(load) else 0.0
            total_kw = self._settings.base_load_kw + own_kw + sum(map(self._drawn_kw, others.values()))
        return total_kw, *lines_kw

    def _is_switched_on(self, load: ReleaseLoad) -> bool:
        return read(self._hass, load.switch, None).switch is not False

    def _drawn_kw(self, load: ReleaseLoad) -> float:
        """Return what a device draws now: as measured or, without a sensor, as its switch suggests."""
        if (measured_kw := read(self._hass, load.switch, load.power_sensor).power_kw) is not None:
            return max(measured_kw, 0.0)
        # A machine's plug is on all day, and says nothing of whether it runs.
        if not load.can_wait:
            return 0.0
        return load.rated_kw if self._is_switched_on(load) else 0.0
