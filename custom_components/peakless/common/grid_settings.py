"""The home's grid connection, from its options: the wiring, the voltage, and what its fuses carry."""

from collections.abc import Mapping
from typing import Any

from .. import const
from ..solver_core.control import Wiring
from ..solver_core.control.grid.meter_bounds import PowerBounds


def guarded_wiring(options: Mapping[str, Any]) -> Wiring:
    """Return the wiring to keep the fuses by. Until the owner has said, it is the weakest that fits the sensors."""
    if const.CONF_PHASES in options:
        return Wiring(options[const.CONF_PHASES])
    if any(key in options for key in const.CONF_PHASE_METERS[1:]):
        return Wiring.THREE_PHASES_NO_NEUTRAL
    return Wiring.ONE_PHASE


def strongest_wiring(options: Mapping[str, Any]) -> Wiring:
    """Return the wiring that tells how much can flow. Until the owner has said, it is the one that carries most."""
    return Wiring(options.get(const.CONF_PHASES, Wiring.THREE_PHASES))


def volts_of(options: Mapping[str, Any]) -> float:
    """Return the voltage at a socket."""
    return float(options.get(const.CONF_VOLTAGE, guarded_wiring(options).usual_volts))


def fuse_kw_of(options: Mapping[str, Any], wiring: Wiring) -> float | None:
    """Return what the main fuse of one line carries."""
    if const.CONF_FUSE not in options:
        return None
    return float(options[const.CONF_FUSE]) * wiring.line_volts(volts_of(options)) / 1000


def bounds_of(options: Mapping[str, Any]) -> PowerBounds:
    """Return the sizes beyond which a reading of power is not believed."""
    wiring = strongest_wiring(options)
    fuse_kw = fuse_kw_of(options, wiring)
    limit_kw = max(options.get(const.CONF_IMPORT_LIMIT, 0.0), options.get(const.CONF_EXPORT_LIMIT, 0.0))
    return PowerBounds.of(None if fuse_kw is None else fuse_kw * wiring.lines, limit_kw)
