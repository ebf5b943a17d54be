"""What the card shows one user, as JSON. `frontend/types.d.ts` describes it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import time
from typing import Any

from homeassistant.auth.models import User
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util

from ..devices.base.entities import DeadlineDescription, SettingTimeDescription
from ..devices.base.look import Look
from ..devices.base.summary import Summary
from ..devices.managed import ManagedDevice
from ..home import Home
from ..solver_core.control import Outlook, Status
from ..solver_core.control.scheduling.community_prices import CommunityPrices
from ..solver_core.model import HOUR
from ..solver_core.model.clock import SLOT
from ..storage.codec import encode
from .card_buttons import CardButtons
from .card_runs import lane
from .permissions import SEE_DEVICE, STEER_DEVICE, has_right

LOOKS_BACK = HOUR
HOME_ENTITIES = ("saving_today", "saving_month", "cost_today", "cost_month", "observe_only")
MARKET_ENTITIES = ("local_price", "expected_price", "bought", "sold", "gain", "to_pay", "market", "link")
SUPPLY_ENTITIES = ("allocation_today", "allocation_tomorrow", "to_organiser")


def overview(home: Home, user: User) -> dict[str, Any]:
    """Describe the plan and the devices. Figures that have an entity are left to the card to read from that."""
    entry, outlook = home.entry, home.loop.outlook
    registered = er.async_entries_for_config_entry(er.async_get(home.hass), entry.entry_id)
    entities = {each.unique_id: each.entity_id for each in registered if not each.disabled}
    devices = [
        each for each in home.devices.values() if each.is_enabled and has_right(home.hass, user, SEE_DEVICE, each.key)
    ]
    market = None
    if community := home.community:
        market = {
            "name": entry.subentries[community.key].title,
            "entities": _ids(entities, community.key, MARKET_ENTITIES + SUPPLY_ENTITIES),
        }
    return {
        "state": "ready" if outlook else str(home.planner.failure or "planning"),
        "currency": home.currency,
        "observe_only": home.loop.observe_only,
        "entities": _ids(entities, entry.entry_id, HOME_ENTITIES),
        "plan": _plan(home, outlook) if outlook else None,
        "devices": [_device(home, device, user, entities) for device in devices],
        "market": market,
    }


def _plan(home: Home, outlook: Outlook) -> dict[str, Any]:
    scenario, plan, blocks = outlook.scenario, outlook.plan, outlook.blocks
    start, slots = scenario.horizon.start, range(scenario.horizon.slots)
    earlier = replace(home.loop.context(), now=start - LOOKS_BACK)
    community_prices = home.community.planned_prices if home.community else CommunityPrices()
    past = community_prices.paid(home.loop.home, home.prices.book, LOOKS_BACK // SLOT, earlier)
    levels = None
    if capacity_kwh := sum(battery.capacity_kwh for battery in scenario.batteries):
        stored_kwh = [sum(battery.stored_kwh for battery in scenario.batteries)]
        stored_kwh += [sum(each.stored_kwh[slot] for each in plan.batteries.values()) for slot in slots]
        levels = _rounded((100 * kwh / capacity_kwh for kwh in stored_kwh), 1)
    return {
        "start": start.isoformat(),
        "slot_minutes": scenario.horizon.slot_minutes,
        "past_prices": [None if each.estimated else round(each.price, 5) for each in past],
        "prices": _rounded((each.price for each in outlook.prices), 5),
        "estimated": [each.estimated for each in outlook.prices],
        "sun_kw": _rounded(scenario.pv_kw) if any(scenario.pv_kw) else None,
        "house_kw": _rounded(
            scenario.base_load_kw[slot] + sum(job.power_kw[slot] for job in plan.jobs.values()) for slot in slots
        ),
        "grid_kw": _rounded(plan.grid_kw),
        "levels": levels,
        "limit_kw": scenario.import_limit_kw,
        "threshold_kw": [block and round(block.threshold_kw, 3) for block in blocks] if any(blocks) else None,
    }


def _device(home: Home, device: ManagedDevice, user: User, entities: Mapping[str, str]) -> dict[str, Any]:
    summary, context = device.reporter.summary, home.loop.context()
    own = _ids(entities, device.key, (each.key for each in device.kind.entities))
    may_steer = has_right(home.hass, user, STEER_DEVICE, device.key)
    return {
        "id": device.identity.device_id,
        "name": device.identity.name,
        "look": describe_look(device.kind.look),
        "status": summary.status.value,
        "status_label": _status_label(device.kind.look, summary),
        "reason": encode(summary.reason),
        "deadline": encode(summary.deadline),
        "at_risk": summary.at_risk,
        "is_held": device.driver.device.is_held(device.driver.state),
        "runs": lane(device, context.now),
        "actions": CardButtons(device, context).offered(has_mode="mode" in own) if may_steer else [],
        "entities": {
            "status": own.get("status"),
            "mode": own.get("mode"),
            "deadline": _deadline_entity(device, own),
        },
    }


def describe_look(look: Look) -> dict[str, Any]:
    """Return what is the same for all devices of a kind."""
    return {name: value for name, value in vars(look).items() if name != "status_label_fn"}


def _status_label(look: Look, summary: Summary) -> str | None:
    if look.status_label_fn and summary.status in (Status.IDLE, Status.WAITING, Status.RUNNING):
        return look.status_label_fn(summary)
    return None


def _deadline_entity(device: ManagedDevice, own: Mapping[str, str]) -> str | None:
    """Return the entity that shows the deadline. A time of day does so only while the deadline is at that time."""
    deadline, settings = device.reporter.summary.deadline, device.driver.data
    for each in device.kind.entities_of(device.driver):
        if isinstance(each, DeadlineDescription):
            return own.get(each.key)
        if deadline is None or not isinstance(each, SettingTimeDescription):
            continue
        if time.fromisoformat(settings[each.key]) == dt_util.as_local(deadline).time():
            return own.get(each.key)
    return None


def _ids(entities: Mapping[str, str], owner: str, keys: Iterable[str]) -> dict[str, str]:
    return {key: entities[f"{owner}_{key}"] for key in keys if f"{owner}_{key}" in entities}


def _rounded(values: Iterable[float], digits: int = 3) -> list[float]:
    return [round(value, digits) for value in values]
