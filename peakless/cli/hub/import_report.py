"""The report of an import. Its hints must be safe: none may lead to a member losing energy that was its own."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime

from ...hub.finality import Substitute
from ...hub.gaps import WaitReason
from ...hub.importing import ImportResult
from .months import counted, intervals, listed


def account_of(done: ImportResult) -> list[str]:
    """Return the lines that say what was imported, skipped, filled in and is still missing."""
    first = f"Imported {intervals(len(done.starts))}, {done.final:,} of them final."
    return [first, *_skipped(done), *_directions(done), *_filled(done), *_waiting(done)]


def _skipped(done: ImportResult) -> list[str]:
    attribution = done.attribution
    # Moving a newcomer's first day back would give it the energy of whoever had the meter before.
    dates_hint = (
        "" if done.waiting[WaitReason.NO_METER] else " If its dates are wrong, see `hub edit` and `hub remove`."
    )
    meters_hint = " If a meter came or went, say when with `hub edit --meter` or `--drop-meter`, and `--from`."
    return _lines(
        {
            "Skipped, as meters of no member: {}.": attribution.unknown_meters,
            "Skipped, as outside the membership: {}." + dates_hint: _counted_sets(attribution.outside_membership),
            "Skipped, as outside the meter's dates: {}.": _counted_sets(attribution.outside_dates),
            "Skipped, as values are missing: {}." + meters_hint: counted(done.with_gaps),
            "Left out, with no limit prices: {}. Set them with `hub edit`, and import again.": counted(
                done.without_limits
            ),
        }
    )


def _directions(done: ImportResult) -> list[str]:
    remarks: dict[str, list[str]] = defaultdict(list)
    for direction, members in done.found.without.items():
        for member in members:
            remark = f"The files have no {direction} for {{}}. Unless another has, it counts as 0."
            if member.id in done.expected[direction]:
                remark = f"The files have no {direction} for {{}}, unlike earlier ones. Is there another file?"
            remarks[remark].append(member.name)
    return _lines(remarks)


def _filled(done: ImportResult) -> list[str]:
    """Name every member whose figures are not the operator's, however many there are."""
    remarks = {
        Substitute.ZERO: "Counted as 0, where the files have no value",
        Substitute.HOME: "Taken from the home's own readings, where the files have no value",
    }
    names = {remark: counted(done.filled[substitute]) for substitute, remark in remarks.items()}
    return [f"{remark}: {listed(each, len(each))}." for remark, each in names.items() if each]


def _waiting(done: ImportResult) -> list[str]:
    everyone = sum(done.waiting.values(), Counter[str]())
    names = {wait: sorted(done.waiting[wait]) for wait in WaitReason}
    lines = _lines(
        {
            "Still waiting for the data of {}.": counted(everyone),
            "An earlier import for {} has not finished. Run it again.": names[WaitReason.CUT_SHORT],
            "The home of {} has reported energy there, so --complete does not count it as 0. Ask the operator for "
            "the data, or add --trust-homes to make the home's readings final.": names[WaitReason.HOME_REPORTED],
            "If {} had left by then, say so with `hub remove NAME --from DATE`. If nothing was drawn or fed in, "
            "add --complete.": names[WaitReason.NO_DATA],
        }
    )
    if names[WaitReason.NO_METER]:
        meters = sorted({meter[:60] for meter in done.attribution.unclaimed.values()})
        lines.append(
            f"There is no meter for {listed(names[WaitReason.NO_METER])}, and rows of {listed(meters)} were skipped. "
            "If the member had left by then, say so with `hub remove NAME --from DATE`. Give it the meter that it had "
            "with `hub edit NAME --meter ID`, even if that has since passed to someone else, and import again."
        )
    return lines


def _lines(remarks: Mapping[str, Sequence[str]]) -> list[str]:
    return [remark.format(listed(names)) for remark, names in remarks.items() if names]


def _counted_sets(starts: Mapping[str, Collection[datetime]]) -> list[str]:
    return counted({name: len(each) for name, each in starts.items()})
