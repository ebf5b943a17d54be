"""The fuse guard: it caps appliances while the meter is over a limit, and lifts the caps once there has been room.

A meter shows a command only some seconds later. So the guard adds the changes that it has just let through to the last
reading. That keeps it from cutting twice for one overload, and lets it make room before an appliance starts.

A battery in `auto` gives room that no meter shows until it is used. The guard counts on that only to start an appliance
at its least power, and raises it further as the meter shows that the battery has taken the load.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from math import inf

from ...model import MINUTE
from ..power_request import HELP, Phase, PowerRequest
from ..wiring import Wiring
from .meter import Lines

CALM = 5 * MINUTE
"""What was cut comes back only after there has been room for it for this long."""
RESTING_KW = 0.05
PEAK_LEEWAY_KW = 0.09
"""Nothing is switched off altogether for a peak that is higher by less than this."""
WORTH_RAISING_KW = 0.45
COVERED_KW = 0.2
"""Up to this import, the meter bears out that the batteries cover the home."""
NOISE_KW = 1e-6


@dataclass(frozen=True, kw_only=True)
class ImportLimits:
    """What may be imported now."""

    fuse_kw: Lines
    """In all, and on each phase."""
    wiring: Wiring
    peak_kw: float = inf
    """What a capacity tariff leaves for the rest of this slot."""
    pace_kw: float = inf
    """What it leaves in the long run, which is what a cap is lifted to."""


@dataclass(frozen=True, kw_only=True)
class Cap:
    """The most that an appliance may draw."""

    kw: float
    wait: timedelta
    """Nothing if it was never running, since then nothing can flap."""
    insisted: bool
    cuts: int = 0
    """The rounds in a row in which it was cut for the fuse."""
    room_since: datetime | None = None
    room_kw: float = inf
    """The least that it could have had since then."""


@dataclass(frozen=True, kw_only=True)
class Pending:
    """Changes that the meter may not show yet."""

    until: datetime
    keys: frozenset[str]
    foreseen_kw: Lines
    highest_kw: Lines
    """The most that the meter can show on the way there, if nothing else has happened."""


@dataclass(frozen=True, kw_only=True)
class GuardState:
    """It is not stored: after a restart, the meter says all there is to know."""

    caps: Mapping[str, Cap] = field(default_factory=dict)
    levels_kw: Mapping[str, float] = field(default_factory=dict)
    """What each appliance was last let to draw."""
    pending: Pending | None = None
    asked_for: frozenset[str] = frozenset()
    """The appliances that followed a person at the last decision."""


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
    """Decide on a reading. Call this on every reading, on every change of a claim, and every few seconds."""
    pending = state.pending if state.pending and read_at < state.pending.until else None
    asked_for = frozenset(key for key, request in requests.items() if request.by_person)
    # What a person has just asked for is judged by the room that there is now.
    caps = {key: cap for key, cap in state.caps.items() if key not in asked_for - state.asked_for}
    ledger = _Ledger(replace(state, pending=pending, caps=caps), requests, reading_kw, limits, now + lag)
    for key in sorted(
        ledger.caps, key=lambda key: (ledger.caps[key].kw == HELP, ledger.requests[key].rank), reverse=True
    ):
        ledger.restore(key, now)
    ledger.relieve()
    return GuardState(caps=ledger.caps, levels_kw=ledger.levels_kw, pending=ledger.pending, asked_for=asked_for)


class _Ledger:
    """The flows that are expected, while one decision is being made."""

    def __init__(
        self,
        state: GuardState,
        requests: Mapping[str, PowerRequest],
        reading_kw: Lines,
        limits: ImportLimits,
        settled: datetime,
    ) -> None:
        self.requests = {key: request for key, request in requests.items() if request.wanted_kw is not None}
        self._covering = [request for request in requests.values() if request.cover_kw]
        # A cap that only spared the peak does not hold for one who insists.
        self.caps = {
            key: cap
            for key, cap in state.caps.items()
            if key in self.requests and cap.insisted >= requests[key].insists
        }
        self.levels_kw, self.pending = dict(state.levels_kw), state.pending
        self._reading_kw, self._limits, self._settled = reading_kw, limits, settled
        for key in self.levels_kw.keys() - self.requests.keys():
            if key in requests and self._drawn_kw(key, requests[key]) > 0 and requests[key].can_help:
                self._set(key, requests[key], 0.0)
            del self.levels_kw[key]
        for key in self.requests:
            self._follow(key)

    def restore(self, key: str, now: datetime) -> None:
        """Raise a cap as far as there has been room all the while. Those of a lower rank count as room."""
        request, cap = self.requests[key], self.caps[key]
        pace_kw = self._limits.pace_kw if request.wanted_kw or cap.kw == HELP else inf
        lower = [other for other in self.requests if self.requests[other].rank < request.rank and cap.kw != HELP]
        could_kw = self._drawn_kw(key, request) + self._room_kw(key, pace_kw, lower)
        covered_kw = self._covered_kw(key, could_kw, pace_kw)
        could_kw += covered_kw
        wanted_kw, level_kw = request.wanted_kw or request.least_kw, request.within(cap.kw)
        gain_kw = request.fitted(could_kw, wanted_kw) - level_kw
        if could_kw + NOISE_KW < (0.0 if cap.kw == HELP else wanted_kw) and gain_kw < WORTH_RAISING_KW:
            self.caps[key] = replace(cap, room_since=None, room_kw=inf)
            return
        self.caps[key] = cap = replace(cap, room_since=cap.room_since or now, room_kw=min(cap.room_kw, could_kw))
        if now - (cap.room_since or now) >= cap.wait:
            if cap.room_kw + NOISE_KW >= wanted_kw:
                del self.caps[key]
            else:
                wait = timedelta() if covered_kw else CALM
                self.caps[key] = Cap(kw=request.fitted(cap.room_kw, wanted_kw), wait=wait, insisted=request.insists)
            self._set(key, request, request.within(cap.room_kw), covered_kw)

    def relieve(self) -> None:
        """Turn appliances down, the lowest rank first, until no line is over. Then have the batteries help."""
        ranked = sorted(self.requests, key=lambda key: self.requests[key].rank)
        for key in ranked:
            drawn_kw = self._drawn_kw(key, self.requests[key])
            if self._room_kw(key, self._limits.peak_kw) < -NOISE_KW and self.levels_kw[key] and drawn_kw > RESTING_KW:
                self._cut(key, drawn_kw)
            elif key in self.caps and self.pending is None:
                self.caps[key] = replace(self.caps[key], cuts=0)
        for key in (key for key in ranked if self.requests[key].can_help):
            if self._room_kw(key, self._limits.peak_kw) < -NOISE_KW:
                self.caps[key] = Cap(kw=HELP, wait=CALM, insisted=self.requests[key].insists)
                self._follow(key)

    def _cut(self, key: str, drawn_kw: float) -> None:
        """Take the excess off an appliance. One that has not answered to that is stopped."""
        request, level_kw, before = self.requests[key], self.levels_kw[key], self.caps.get(key)
        is_new_round = not (self.pending and key in self.pending.keys) and self._room_kw(key, inf) < -NOISE_KW
        cuts = (before.cuts if before else 0) + is_new_round
        kw = request.fitted(min(drawn_kw, level_kw) + self._room_kw(key, self._limits.peak_kw), level_kw)
        if cuts > 2 or (cuts > 1 and drawn_kw > level_kw + 2 * RESTING_KW):
            kw = 0.0
        was_running = (request.drawn_kw or 0) > RESTING_KW
        is_only_held_back = request.drawn_kw is not None and kw >= request.drawn_kw - RESTING_KW
        # A battery is then about to make room, and nothing has been taken away that could flap.
        awaits_cover = bool(self._covering) and is_only_held_back
        wait = before.wait if before else timedelta()
        if (was_running or kw) and not awaits_cover:
            wait = CALM
        self.caps[key] = Cap(kw=kw, wait=wait, insisted=request.insists, cuts=cuts)
        if cuts > 2:
            # It may draw nothing at all, so nothing is expected of stopping it.
            self.levels_kw[key] = kw
        self._follow(key)

    def _follow(self, key: str) -> None:
        request, cap = self.requests[key], self.caps.get(key)
        level_kw = request.within(cap.kw if cap else None)
        if abs(level_kw - self.levels_kw.get(key, inf)) > NOISE_KW:
            self._set(key, request, level_kw)

    def _covered_kw(self, key: str, could_kw: float, peak_kw: float) -> float:
        """Return what an appliance at rest lacks for its least power, if batteries that cover the home can give it."""
        request, total_kw = self.requests[key], self._expected_kw()[0]
        lacking_kw = request.least_kw - could_kw
        wants_to_start = bool(request.wanted_kw) and self._drawn_kw(key, request) <= RESTING_KW
        if lacking_kw <= 0 or not wants_to_start or request.is_storage:
            return 0.0
        if not self._covering or total_kw is None or total_kw > COVERED_KW:
            return 0.0
        return lacking_kw if self._room_kw(key, peak_kw, with_cover=True) >= request.least_kw else 0.0

    def _cover_kw(self, line: int) -> float:
        """Return how much more the batteries would give on a line. One whose phase is unknown counts only in all."""
        sure = (request for request in self._covering if not line or request.phase is not Phase.UNKNOWN)
        return sum(request.cover_kw * self._shares(request)[line] for request in sure)

    def _set(self, key: str, request: PowerRequest, level_kw: float, covered_kw: float = 0.0) -> None:
        """Let an appliance draw another power. The meter is not to show the part that batteries will cover."""
        change_kw = level_kw - self._drawn_kw(key, request)
        self.levels_kw[key] = level_kw
        if abs(change_kw) <= NOISE_KW:
            return
        pending, expected_kw = self.pending, self._expected_kw()
        after_kw = tuple(
            None if kw is None else kw + max(change_kw - covered_kw, min(change_kw, 0)) * share
            for kw, share in zip(expected_kw, self._shares(request), strict=True)
        )
        shown = zip(self._reading_kw, after_kw, pending.highest_kw if pending else after_kw, strict=True)
        self.pending = Pending(
            until=self._settled,
            keys=(pending.keys if pending else frozenset()) | {key},
            foreseen_kw=after_kw,
            highest_kw=tuple(max((kw for kw in kws if kw is not None), default=None) for kws in shown),
        )

    def _shares(self, request: PowerRequest) -> tuple[float, ...]:
        return self._limits.wiring.shares(request.phase)

    def _drawn_kw(self, key: str, request: PowerRequest) -> float:
        """Return what the expected flows hold of an appliance."""
        if request.drawn_kw is None or (self.pending and key in self.pending.keys):
            return self.levels_kw.get(key, 0.0)
        return request.drawn_kw

    def _expected_kw(self) -> Lines:
        if self.pending is None:
            return self._reading_kw
        return tuple(
            kw if kw is None or foreseen is None or highest is None else foreseen + max(kw - highest, 0)
            for kw, foreseen, highest in zip(
                self._reading_kw, self.pending.foreseen_kw, self.pending.highest_kw, strict=True
            )
        )

    def _room_kw(
        self, key: str, peak_kw: float, without: list[str] | None = None, *, with_cover: bool = False
    ) -> float:
        """Return how much more an appliance could draw; negative if it has to give that up."""
        request, room_kw = self.requests[key], inf
        peak_kw += PEAK_LEEWAY_KW * (self.levels_kw[key] <= request.least_kw + NOISE_KW)
        for line, (kw, limit_kw) in enumerate(zip(self._expected_kw(), self._limits.fuse_kw, strict=True)):
            if kw is not None and (share := self._shares(request)[line]):
                most_kw = min(inf if limit_kw is None else limit_kw, inf if line or request.insists else peak_kw)
                freed_kw = sum(
                    max(min(self._drawn_kw(name, other), self.levels_kw[name]), 0) * self._shares(other)[line]
                    for name in without or ()
                    if (other := self.requests[name]).insists <= request.insists
                )
                if with_cover:
                    freed_kw += self._cover_kw(line)
                room_kw = min(room_kw, (most_kw - kw + freed_kw) / share)
        return room_kw
