"""Estimates how much more a solar inverter would give if the home took it, so that loads can start on that."""

from ....model.frozen import replace
from ...context import ControlContext
from .limit import LEFT_OVER_KW
from .reading import SolarReading
from .settings import SolarSettings
from .state import SolarState


def estimate_withheld(
    inverter: SolarSettings, state: SolarState, reading: SolarReading, context: ControlContext
) -> tuple[SolarState, float]:
    """Return the state with what this reading shows of the sky, and the power that a limit holds back."""
    now, spare_kw = context.now, context.grant.spare_kw
    forecast_kw = inverter.unlimited_kw(now)
    is_switched_off = inverter.limits_production and bool(reading.switch)
    if spare_kw is None or is_switched_off or forecast_kw < inverter.dead_band_kw:
        return replace(state, sky=state.sky.observed(None, now)), 0.0
    # Without a power sensor, only what leaves the home is known to be there.
    produced_kw = max(spare_kw, 0.0) if reading.power_kw is None else reading.power_kw
    if not _is_at_limit(inverter, state, reading, spare_kw):
        return replace(state, sky=state.sky.observed(produced_kw / forecast_kw, now)), 0.0
    state = replace(state, sky=state.sky.observed(None, now))
    return state, max(forecast_kw * state.sky.share_at(now) - produced_kw, 0.0)


def _is_at_limit(inverter: SolarSettings, state: SolarState, reading: SolarReading, spare_kw: float) -> bool:
    """Tell whether a limit, and not the sun, decides its power: ours, its owner's or the home's."""
    if inverter.limits_production and state.limit_kw is not None:
        return reading.output_kw is not None and reading.output_kw >= state.limit_kw - inverter.tolerance_kw
    export_limits_kw = [inverter.export_limit_kw]
    if not inverter.limits_production:
        export_limits_kw += [state.limit_kw, reading.limit_kw, 0.0 if reading.switch else None]
    return any(kw is not None and spare_kw > kw - LEFT_OVER_KW for kw in export_limits_kw)
