"""The repairs that have a flow."""

from collections.abc import Callable
from functools import partial

from homeassistant.components.repairs import ConfirmRepairFlow, RepairsFlow
from homeassistant.core import HomeAssistant

from ..common.issues import LEFT_BEHIND, SET_ASIDE, Issue
from ..const import DOMAIN
from ..devices.base.repairs import LevelScaleFlow
from ..devices.registry import DEVICE_KINDS
from ..home import PeaklessConfigEntry
from ..tracking.uses import OPTIONS, PRICES
from ..upgrade import unanswered
from .answering import AnswerFlow, OpenFormFlow
from .meter import MeterSignFlow
from .new_devices import NewDeviceFlow
from .releases import GiveUpReleaseFlow
from .replacing import ReplaceFlow
from .tariff import BelievePricesFlow, ChargesFlow, ExportFlow

FLOWS: dict[Issue, Callable[[PeaklessConfigEntry, str], RepairsFlow]] = {
    Issue.PRICES_DOUBTED: BelievePricesFlow,
    Issue.CURRENCY_CHANGED: partial(OpenFormFlow, PRICES),
    Issue.CHARGES_UNASKED: ChargesFlow,
    Issue.EXPORT_UNASKED: ExportFlow,
    Issue.AMOUNTS_UNASKED: partial(OpenFormFlow, PRICES),
    Issue.NET_METERING_ENDED: partial(OpenFormFlow, PRICES),
    Issue.ENTITY_MISSING: ReplaceFlow,
    Issue.DEVICE_FOUND: NewDeviceFlow,
    Issue.ASK_FUSE: partial(OpenFormFlow, OPTIONS),
    Issue.METER_REVERSED: MeterSignFlow,
    Issue.LEVEL_SCALE_UNKNOWN: LevelScaleFlow,
    **{issue: partial(AnswerFlow, key) for key, issue in unanswered.ISSUES.items()},
    **{issue: flow for kind in DEVICE_KINDS.values() for issue, flow in kind.repairs.items()},
    Issue.OWN_CONTRACT_MISSING: partial(OpenFormFlow, PRICES),
}
"""Each is made from the entry, and the subentry or entity that the repair is about."""


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, str | int | float | None] | None
) -> RepairsFlow:
    """Return the flow for a repair. Those for a device left behind or a file set aside may outlive the entry."""
    assert data is not None
    issue, subject = Issue(str(data["issue"])), str(data["subject"])
    if issue in SET_ASIDE:
        return ConfirmRepairFlow()
    if issue in LEFT_BEHIND:
        return GiveUpReleaseFlow(subject)
    (entry,) = hass.config_entries.async_entries(DOMAIN)
    return FLOWS[issue](entry, subject)
