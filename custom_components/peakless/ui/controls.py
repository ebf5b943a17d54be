"""What people do to a whole home, through its entities and actions."""

import asyncio
from collections.abc import Mapping

from homeassistant.core import callback

from ..common.signals import async_show
from ..home import Home
from ..solver_core.control import DeviceState


async def async_change(home: Home, states: Mapping[str, DeviceState]) -> None:
    """Go on from the states that a person asks for, and return once they are stored and any release has been tried."""
    for key, state in states.items():
        home.loop.apply_wish(key, state)
    await home.store.async_save()
    queue = home.releases.queue
    if home.loop.is_running and queue.async_is_due():
        await asyncio.wait([home.lifecycle.async_spawn(queue.async_try(), "release")])


async def async_set_observe_only(home: Home, *, observe_only: bool) -> None:
    """Release the devices and only plan, or take charge again."""
    _async_end_typing(home)
    home.loop.observe_only = observe_only
    if home.community:
        home.community.organiser.async_changed()
    home.loop.want_plan()
    async_show(home.hass, home.entry.entry_id)
    await async_change(home, {key: each.state for key, each in home.loop.enabled().items()})


async def async_replan(home: Home) -> None:
    """Read the prices and plan again, and return when that is done."""
    _async_end_typing(home)
    await home.prices.async_refresh()
    home.loop.want_plan()
    await home.planner.async_settled()


async def async_wait_for_plan(home: Home) -> None:
    """Return when the plan has all that was set and asked for, without hurrying anyone who is typing."""
    for device in home.devices.values():
        await device.settings.settling.async_wait()
    await home.planner.async_settled()


@callback
def _async_end_typing(home: Home) -> None:
    for device in home.devices.values():
        device.settings.settling.async_settle()
