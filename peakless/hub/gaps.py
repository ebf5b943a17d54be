"""What becomes of a member's interval for which the operator's files have no figure, or only a part of one."""

import sqlite3
from dataclasses import dataclass
from enum import Enum, auto

from .finality import DIRECTIONS, Outdated, Substitute
from .matching import Flows, MemberFlow


class WaitReason(Enum):
    """Why an entry stays provisional after an import."""

    NO_DATA = auto()
    """Nothing speaks against counting it as 0."""
    HOME_REPORTED = auto()
    """The home has reported more energy than the files have."""
    NO_METER = auto()
    """The member has no meter, and rows that are skipped may be its own."""
    CUT_SHORT = auto()
    """An import that has new figures for it did not finish."""


@dataclass(frozen=True)
class Gap:
    """What is known of an entry that the operator's files do not cover, by direction."""

    known: tuple[MemberFlow, ...]
    home_wh: tuple[int | None, ...]
    wait: WaitReason

    @classmethod
    def of(cls, row: sqlite3.Row | None, partial: Flows | None, *, may_be_unclaimed: bool) -> "Gap":
        """Put together what the files have of an entry, and what the ledger has."""
        given = partial or (None,) * len(DIRECTIONS)
        known = tuple(flow or _stored(row, direction) for flow, direction in zip(given, DIRECTIONS, strict=True))
        home_wh = tuple(row[f"home_{direction}_wh"] if row else None for direction in DIRECTIONS)
        if row and row["outdated_by"] == Outdated.IMPORT and partial is None:
            return cls(known, home_wh, WaitReason.CUT_SHORT)
        if may_be_unclaimed:
            return cls(known, home_wh, WaitReason.NO_METER)
        if any(not flow.is_whole and (wh or 0) > flow.wh for flow, wh in zip(known, home_wh, strict=True)):
            return cls(known, home_wh, WaitReason.HOME_REPORTED)
        return cls(known, home_wh, WaitReason.NO_DATA)

    def filled(self, substitute: Substitute) -> list[int] | None:
        """Return import and export with a substitute for what is missing, or None if it cannot stand in."""
        if substitute is Substitute.ZERO:
            return [flow.wh for flow in self.known] if self.wait is WaitReason.NO_DATA else None
        pairs = list(zip(self.known, self.home_wh, strict=True))
        if self.wait is WaitReason.CUT_SHORT or any(wh is None for flow, wh in pairs if not flow.is_whole):
            return None
        return [flow.wh if flow.is_whole else max(flow.wh, wh or 0) for flow, wh in pairs]


def _stored(row: sqlite3.Row | None, direction: str) -> MemberFlow:
    if row is None or row["outdated_by"] == Outdated.METERS or row[f"operator_{direction}_wh"] is None:
        return MemberFlow(0, is_whole=False)
    return MemberFlow(row[f"operator_{direction}_wh"], is_whole=row["substitute"] is None)
