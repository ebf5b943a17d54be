"""Going through a repair's steps, as its owner does in the settings."""

from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.setup import async_setup_component


async def open_repair(house, kind):
    """Return the first step of the open repair of some kind."""
    await async_setup_component(house.hass, "repairs", {})
    return await repairs_flow_manager(house.hass).async_init("peakless", data={"issue_id": house.issues[kind].issue_id})


async def answer_step(house, step, answers):
    """Submit a repair's step, and return the next."""
    return await house.do(repairs_flow_manager(house.hass).async_configure(step["flow_id"], answers))


async def answer_repair(house, issue, answers):
    """Open a repair, give its first step the answers, and return what comes of that."""
    step = await answer_step(house, await open_repair(house, issue.translation_key), answers)
    await house.wait(seconds=5)
    return step
