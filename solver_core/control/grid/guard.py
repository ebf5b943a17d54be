"""The fuse guard, which sheds load: it caps devices while the import is over a limit, and lifts the caps afterwards.

Each decision first raises the caps that have had room for long enough, the highest rank first. Then, while a line is
over its limit, it cuts devices, the lowest rank first. If that is not enough, it has batteries discharge and
curtailed inverters produce.

There are two limits. The fuses hold for every device. A capacity tariff's peak holds only for those that do not insist.

A battery in `auto` gives room that no meter shows until it is used. The guard counts on that only to start a device
at its least power, and raises it further as the meter shows that the battery has taken the load.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from math import inf

from ...model import MINUTE
from ...model.frozen import replace
from ..power_request import HELP, Phase, PowerRequest
from .expected_flows import NOISE_KW, ExpectedFlows, Pending
from .import_limits import ImportLimits
from .meter import TOTAL, Lines

CALM = 5 * MINUTE
"""What was cut comes back only after there has been room for it for this long."""
RESTING_KW = 0.05
"""A device that draws no more than this is not running."""
OVERDRAW_KW = 0.1
"""A device that draws this much above its level is ignoring its cap."""
MOST_CUTS = 2
"""A device is turned down for the fuse this many times in a row. The next time it is stopped."""
PEAK_LEEWAY_KW = 0.09
"""Nothing is switched off altogether for a peak that is higher by less than this."""
WORTH_RAISING_KW = 0.45
"""A cap that cannot be lifted altogether is raised only by at least this much."""
COVERED_KW = 0.2
"""Up to this import, the meter confirms that the batteries cover the home."""


@dataclass(frozen=True, kw_only=True)
class Cap:
    """The most that a device may draw."""

    kw: float
    wait: timedelta
    """How long there must be room before it is raised. Zero if no power was taken away, so that nothing can flap."""
    insisted: bool
    """Whether the device insisted when it was capped. If not, the cap may be for the peak alone."""
    cuts: int = 0
    """How many times in a row it was cut for the fuse."""
    room_since: datetime | None = None
    """Since when there has been room to raise it."""
    room_kw: float = inf
    """The least that the device could have drawn since then."""

    @property
    def asks_for_help(self) -> bool:
        """Whether it tells a battery or an inverter to supply the home."""
        return self.kw == HELP


@dataclass(frozen=True, kw_only=True)
class GuardState:
    """What the guard keeps between two decisions. It is not stored: after a restart, the meter tells all it needs."""

    caps: Mapping[str, Cap] = field(default_factory=dict)
    levels_kw: Mapping[str, float] = field(default_factory=dict)
    """The power at which each device was last allowed to run."""
    pending: Pending | None = None
    asked_for: frozenset[str] = frozenset()
    """The devices that followed a person at the last decision."""


def guard(
    state: GuardState,
    requests: Mapping[str, PowerRequest],
    reading_kw: Lines,
    limits: ImportLimits,
    *,
    read_at: datetime,
    now: datetime,
    lag: timedelta,
) -> GuardState:
    """Decide each device's cap. Call this on every reading, on every change of a power request, and every few seconds.

    `read_at` is when the meter reported, and `lag` the longest that a command takes to show on it.
    """
    pending = state.pending
    if pending is not None and read_at >= pending.until:
        pending = None
    asked_for = frozenset(key for key, request in requests.items() if request.by_person)
    just_asked_for = asked_for - state.asked_for
    # What a person has just asked for is judged by the room that there is now, and does not wait out an earlier cut.
    caps = {key: cap for key, cap in state.caps.items() if key not in just_asked_for and _holds(cap, requests.get(key))}
    flows = ExpectedFlows(reading_kw, state.levels_kw, pending, limits.wiring, shown_by=now + lag)
    shedder = _LoadShedder(requests, caps, flows, limits)
    shedder.follow_requests()
    shedder.restore(now)
    shedder.shed()
    return GuardState(caps=shedder.caps, levels_kw=flows.levels_kw, pending=flows.pending, asked_for=asked_for)


def _holds(cap: Cap, request: PowerRequest | None) -> bool:
    """Tell whether an earlier cap still applies to what its device asks for now."""
    if request is None or request.wanted_kw is None:
        return False
    # The cap may have been for the peak alone, which does not bind a device that insists.
    has_begun_to_insist = request.insists and not cap.insisted
    return not has_begun_to_insist


class _LoadShedder:
    """Makes one decision of the guard, by changing the caps and the expected flows."""

    def __init__(
        self, requests: Mapping[str, PowerRequest], caps: dict[str, Cap], flows: ExpectedFlows, limits: ImportLimits
    ) -> None:
        self.caps, self._flows, self._limits = caps, flows, limits
        self._all_requests = requests
        self._requests = {key: request for key, request in requests.items() if request.wanted_kw is not None}
        """Those of the devices that can be turned down now."""
        self._covering = [request for request in requests.values() if request.cover_kw]
        """Those of the batteries that would discharge more by themselves if the home drew more."""

    def follow_requests(self) -> None:
        """Expect each device to draw what it now wants, within its cap. Forget those that cannot be turned down."""
        flows = self._flows
        for key in flows.levels_kw.keys() - self._requests.keys():
            request = self._all_requests.get(key)
            if request is not None and request.can_help and flows.drawn_kw(key, request) > 0:
                # A battery that no longer asks for power is about to stop charging.
                flows.set_level(key, request, 0.0)
            del flows.levels_kw[key]
        for key in self._requests:
            self._apply_cap(key)

    def restore(self, now: datetime) -> None:
        """Raise the caps that have room: first those of devices that were told to help, then the others by rank."""
        by_rank = sorted(self.caps, key=lambda key: self._requests[key].rank, reverse=True)
        helping = [key for key in by_rank if self.caps[key].asks_for_help]
        others = [key for key in by_rank if not self.caps[key].asks_for_help]
        for key in (*helping, *others):
            self._restore(key, now)

    def shed(self) -> None:
        """Turn devices down, the lowest rank first, until no line is over its limit. Then ask for help."""
        by_rank = sorted(self._requests, key=lambda key: self._requests[key].rank)
        for key in by_rank:
            drawn_kw = self._flows.drawn_kw(key, self._requests[key])
            can_be_cut = self._flows.levels_kw[key] != 0 and drawn_kw > RESTING_KW
            if can_be_cut and self._is_overloaded(key, self._limits.peak_kw):
                self._cut(key, drawn_kw)
            elif key in self.caps and self._flows.pending is None:
                self.caps[key] = replace(self.caps[key], cuts=0)
        for key in by_rank:
            request = self._requests[key]
            if request.can_help and self._is_overloaded(key, self._limits.peak_kw):
                self.caps[key] = Cap(kw=HELP, wait=CALM, insisted=request.insists)
                self._apply_cap(key)

    def _restore(self, key: str, now: datetime) -> None:
        """Raise one cap, once its wait is over, to the least room that there has been during that wait."""
        request, cap = self._requests[key], self.caps[key]
        available_kw, covered_kw = self._available_kw(key)
        wanted_kw = request.wanted_kw or request.least_kw
        # A battery may stop helping as soon as the home can do without it.
        needed_kw = 0.0 if cap.asks_for_help else wanted_kw
        has_full_room = available_kw + NOISE_KW >= needed_kw
        gain_kw = request.fitted(available_kw, wanted_kw) - request.within(cap.kw)
        if not has_full_room and gain_kw < WORTH_RAISING_KW:
            self.caps[key] = replace(cap, room_since=None, room_kw=inf)
            return

        room_since, room_kw = cap.room_since or now, min(cap.room_kw, available_kw)
        if now - room_since < cap.wait:
            self.caps[key] = replace(cap, room_since=room_since, room_kw=room_kw)
            return

        if room_kw + NOISE_KW >= wanted_kw:
            del self.caps[key]
        else:
            # A device that starts on a battery's power is raised further as soon as the meter shows room.
            wait = timedelta() if covered_kw else CALM
            self.caps[key] = Cap(kw=request.fitted(room_kw, wanted_kw), wait=wait, insisted=request.insists)
        self._flows.set_level(key, request, request.within(room_kw), covered_kw)

    def _available_kw(self, key: str) -> tuple[float, float]:
        """Return what a capped device could draw, and the part of that which batteries would have to supply.

        It may take the power of devices of a lower rank, since `shed` then cuts those.
        """
        request, is_helping = self._requests[key], self.caps[key].asks_for_help
        pace_kw = self._limits.pace_kw if request.wanted_kw or is_helping else inf
        giving_way = [] if is_helping else self._giving_way_to(request)
        from_grid_kw = self._flows.drawn_kw(key, request) + self._room_kw(key, pace_kw, giving_way)
        covered_kw = self._covered_kw(key, from_grid_kw, pace_kw)
        return from_grid_kw + covered_kw, covered_kw

    def _giving_way_to(self, request: PowerRequest) -> list[str]:
        """Return the devices of a lower rank. One that insists gives way only to another that does."""
        lower = [key for key, other in self._requests.items() if other.rank < request.rank]
        if request.insists:
            return lower
        return [key for key in lower if not self._requests[key].insists]

    def _covered_kw(self, key: str, from_grid_kw: float, peak_kw: float) -> float:
        """Return what a resting device lacks to start at its least power, if batteries can supply that; else zero."""
        request = self._requests[key]
        lacking_kw = request.least_kw - from_grid_kw
        wants_to_start = bool(request.wanted_kw) and self._flows.drawn_kw(key, request) <= RESTING_KW
        if lacking_kw <= 0 or not wants_to_start or request.is_storage:
            return 0.0
        total_kw = self._flows.lines_kw()[TOTAL]
        is_home_covered = bool(self._covering) and total_kw is not None and total_kw <= COVERED_KW
        if is_home_covered and self._room_kw(key, peak_kw, with_cover=True) >= request.least_kw:
            return lacking_kw
        return 0.0

    def _cut(self, key: str, drawn_kw: float) -> None:
        """Take the excess off a device. One that has not answered to earlier cuts is stopped."""
        request, level_kw = self._requests[key], self._flows.levels_kw[key]
        cuts = self._counted_cuts(key)
        has_too_many_cuts = cuts > MOST_CUTS
        ignores_its_cap = cuts > 1 and drawn_kw > level_kw + OVERDRAW_KW
        if has_too_many_cuts or ignores_its_cap:
            cap_kw = 0.0
        else:
            cap_kw = request.fitted(min(drawn_kw, level_kw) + self._room_kw(key, self._limits.peak_kw), level_kw)
        self.caps[key] = Cap(kw=cap_kw, wait=self._wait_after_cut(key, cap_kw), insisted=request.insists, cuts=cuts)
        if has_too_many_cuts:
            # The cuts did not help, so it may be drawing nothing. Expect no relief at the meter from stopping it.
            self._flows.levels_kw[key] = cap_kw
        self._apply_cap(key)

    def _counted_cuts(self, key: str) -> int:
        """Return a device's `Cap.cuts` with the present cut. That counts once the meter has shown the last one."""
        cuts = self.caps[key].cuts if key in self.caps else 0
        if self._flows.is_pending(key):
            return cuts
        is_over_fuse = self._is_overloaded(key, peak_kw=inf)
        return cuts + 1 if is_over_fuse else cuts

    def _wait_after_cut(self, key: str, cap_kw: float) -> timedelta:
        """Return how long there must be room before a device's new cap is raised."""
        measured_kw = self._requests[key].drawn_kw
        was_running = measured_kw is not None and measured_kw > RESTING_KW
        stays_off = not was_running and cap_kw == 0
        loses_nothing = measured_kw is not None and cap_kw >= measured_kw - RESTING_KW
        # A battery is then about to make room, and nothing has been taken away that could flap.
        awaits_battery = loses_nothing and bool(self._covering)
        if not stays_off and not awaits_battery:
            return CALM
        return self.caps[key].wait if key in self.caps else timedelta()

    def _apply_cap(self, key: str) -> None:
        """Set a device's level to what it wants, within its cap if it has one."""
        request, cap = self._requests[key], self.caps.get(key)
        level_kw = request.within(cap.kw if cap else None)
        if abs(level_kw - self._flows.levels_kw.get(key, inf)) > NOISE_KW:
            self._flows.set_level(key, request, level_kw)

    def _is_overloaded(self, key: str, peak_kw: float) -> bool:
        """Tell whether any line that a device draws from is over a limit that holds for it."""
        return self._room_kw(key, peak_kw) < -NOISE_KW

    def _room_kw(self, key: str, peak_kw: float, giving_way: Sequence[str] = (), *, with_cover: bool = False) -> float:
        """Return how much more a device could draw on its tightest line; negative if it has to give that much up.

        The power of the devices in `giving_way` counts as free, and `with_cover` so does what the batteries could add.
        """
        request, room_kw = self._requests[key], inf
        if request.insists:
            peak_kw = inf
        elif self._flows.levels_kw[key] <= request.least_kw + NOISE_KW:
            peak_kw += PEAK_LEEWAY_KW
        shares = self._shares(request)
        for line, flow_kw in enumerate(self._flows.lines_kw()):
            if flow_kw is None or not shares[line]:
                continue
            freed_kw = sum(self._sheddable_kw(other, line) for other in giving_way)
            if with_cover:
                freed_kw += self._cover_kw(line)
            room_kw = min(room_kw, (self._limit_kw(line, peak_kw) - flow_kw + freed_kw) / shares[line])
        return room_kw

    def _limit_kw(self, line: int, peak_kw: float) -> float:
        """Return what a line may carry. The peak limits only the total."""
        fuse_kw = self._limits.fuse_kw[line]
        if fuse_kw is None:
            fuse_kw = inf
        return min(fuse_kw, peak_kw) if line == TOTAL else fuse_kw

    def _sheddable_kw(self, key: str, line: int) -> float:
        """Return what stopping a device would take off a line."""
        request = self._requests[key]
        drawn_kw = min(self._flows.drawn_kw(key, request), self._flows.levels_kw[key])
        return max(drawn_kw, 0) * self._shares(request)[line]

    def _cover_kw(self, line: int) -> float:
        """Return how much more the batteries would give on a line. One on an unknown phase counts only in the total."""
        batteries = self._covering
        if line != TOTAL:
            batteries = [request for request in batteries if request.phase is not Phase.UNKNOWN]
        return sum(request.cover_kw * self._shares(request)[line] for request in batteries)

    def _shares(self, request: PowerRequest) -> tuple[float, ...]:
        return self._limits.wiring.shares(request.phase)
