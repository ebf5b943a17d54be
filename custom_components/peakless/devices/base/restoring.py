"""Gives a device its stored state or, if that is missing or damaged, a safe one."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta
from typing import Any

from homeassistant.const import Platform
from homeassistant.core import CoreState, HomeAssistant

from ...compat.restore import last_shown
from ...solver_core.control import ControlContext, Device, DeviceState, Mode
from ...solver_core.model import MINUTE, Horizon
from ...solver_core.model.clock import DAY, SLOT, slot_start
from ...storage.codec import decode
from ...storage.damage import LoadReport, Loss
from .driver import AnyDriver


def restore(driver: AnyDriver, stored: Mapping[str, Any], found: LoadReport, *, is_known: bool) -> None:
    """Set a driver's state from those that are stored by key. A device that `is_known` has been set up before."""
    device, context = driver.device, driver.host.loop.context()
    if driver.key in stored:
        with found.part(Loss.DEVICE, driver.identity.name):
            state = decode(type(driver.state), stored[driver.key])
            _rehearse(device, state, context)
            driver.state = _on_time(driver.hass, device, device.resumed(state), context)
            return
    has_lost_state = is_known or driver.key in stored
    state = device.recovered() if has_lost_state else device.initial()
    if last_shown(driver.hass, Platform.SELECT, f"{driver.key}_mode") == Mode.MANUAL:
        state = device.with_mode(state, Mode.MANUAL, context)
    elif state.own_position is not None and driver.identity.is_enabled and not context.observe_only:
        # We were most likely in charge. Otherwise the guess at its owner's position would be dropped as out of date.
        state = replace(state, in_charge=True)
    driver.state = state


def _rehearse[S: DeviceState](device: Device[S, Any], state: S, context: ControlContext) -> None:
    """Try one step and one demand, so that a state whose values contradict each other fails now and not ever after."""
    device.demand(state, Horizon(slot_start(context.now), SLOT / MINUTE, DAY // SLOT, context.now), context)
    device.step(state, device.reading_type(), context)


def _on_time[S: DeviceState](hass: HomeAssistant, device: Device[S, Any], state: S, context: ControlContext) -> S:
    """Allow for a computer that has no clock of its own, and starts with a time that it has saved."""
    gap = context.now - (state.stored_at or context.now)
    state = replace(state, stored_at=None)
    is_behind = gap < timedelta()
    if is_behind:
        state = device.after_jump(state, gap, context)
    if is_behind or hass.state is not CoreState.running:
        state = device.after_absence(state, context.now)
    return state
