"""Which limit a solar inverter gets while it curtails. None stands for no limit of ours.

A limit on export is simply zero. A limit on production has to follow what the home uses, with few writes.
"""

from ....model import MINUTE
from ...context import ControlContext
from ..base.reading import SHORT_HOLD
from .reading import SolarReading
from .settings import SolarSettings
from .state import SolarState

TAKES_EFFECT = MINUTE / 2
"""A limit that makes the home import is raised this soon after the last write, without the usual wait."""
LEFT_OVER_KW = 0.1
"""A limit on production leaves this much export, which costs less than importing would."""
ABSORBED_KW = 0.01
"""If less than this is left of that export, a battery is taking it."""


def next_limit_kw(
    inverter: SolarSettings, state: SolarState, reading: SolarReading, context: ControlContext
) -> float | None:
    """Return the limit that is wanted, as far as the budget of writes and the wait between two allow a new one."""
    if not (inverter.limits_production and inverter.has_setpoint):
        return _after_wear_rules(inverter, state, 0.0, context)
    spare_kw = context.grant.spare_kw
    if spare_kw is None or reading.output_kw is None:
        was_measured_lately = state.measured_at is not None and context.now - state.measured_at < SHORT_HOLD
        return state.limit_kw if was_measured_lately else None
    return _after_wear_rules(
        inverter, state, _production_limit_kw(inverter, state, reading.output_kw, spare_kw), context
    )


def _after_wear_rules(
    inverter: SolarSettings, state: SolarState, wanted_kw: float | None, context: ControlContext
) -> float | None:
    """Return the limit that is in force after this step. Lifting a limit is always allowed."""
    if wanted_kw is None:
        return None
    present_kw, now = state.limit_kw, context.now
    is_raise = present_kw is not None and wanted_kw > present_kw
    if not state.writes.left(inverter.daily_writes, context):
        # A limit that cannot follow the home any more must not make it import, and retries would be writes too.
        is_being_retried = max(state.switch.tries, state.setpoint.tries) > 1
        if is_raise or is_being_retried:
            return None
        return present_kw
    if not state.writes.is_dwelling(now):
        return wanted_kw
    is_importing = (context.grant.spare_kw or 0.0) < -inverter.tolerance_kw
    has_taken_effect = now - (state.writes.last_at or now) >= TAKES_EFFECT
    if is_raise and is_importing and has_taken_effect:
        return wanted_kw
    return present_kw


def _production_limit_kw(inverter: SolarSettings, state: SolarState, pv_kw: float, spare_kw: float) -> float | None:
    """Return the production at which little is exported. `spare_kw` is the export now, and negative for import."""
    limit_kw, band_kw = state.limit_kw, inverter.dead_band_kw
    balanced_kw = round(max(pv_kw - spare_kw + LEFT_OVER_KW, 0.0), 2)
    if limit_kw is None:
        is_exporting = spare_kw > inverter.tolerance_kw
        return _if_below_owners_limit(inverter, state, balanced_kw) if is_exporting else None
    if spare_kw > band_kw:
        return _if_below_owners_limit(inverter, state, balanced_kw)
    if pv_kw < limit_kw - inverter.tolerance_kw:
        # A cloud holds it back, and not the limit.
        return limit_kw
    if abs(spare_kw) < ABSORBED_KW:
        # A battery takes what is left over, and may have room for much more.
        return _if_below_owners_limit(inverter, state, round(limit_kw + max(limit_kw, 2 * band_kw), 2))
    if spare_kw > -inverter.tolerance_kw:
        return limit_kw
    return _if_below_owners_limit(inverter, state, balanced_kw)


def _if_below_owners_limit(inverter: SolarSettings, state: SolarState, limit_kw: float) -> float | None:
    """Return a limit only if it is known to be below the owner's own and the rating. Ours never raises theirs."""
    owners_kw = state.setpoint.on if state.own_setpoint is None else state.own_setpoint
    if owners_kw is None or limit_kw >= min(owners_kw, inverter.power_kw):
        return None
    return limit_kw
