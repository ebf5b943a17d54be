"""The actions."""

from datetime import time, timedelta
from typing import Any

import probatio
from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.core import HomeAssistant, ServiceCall, ServiceResponse, SupportsResponse, callback
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.service import async_get_config_entry
from homeassistant.util import dt as dt_util

from ..const import CONF_DURATION, CONF_FINISH_BY, CONF_TARGET, DOMAIN
from ..devices.managed import ManagedDevice
from ..home import Home
from ..solver_core.control import Outlook
from ..solver_core.control.devices.base.wishes import RunSize
from ..solver_core.model import Tier
from ..solver_core.model.clock import next_at
from ..storage.codec import encode
from .controls import async_change, async_replan, async_wait_for_plan
from .permissions import SEE_DEVICE, SEE_PLAN, STEER_DEVICE, STEER_HOME, async_require, has_right

HIGHEST_TARGET = 300
"""In percent or kWh. The device refuses what is too high for it."""
ATTR_ENERGY = "energy_kwh"
DEVICES = {probatio.Required(ATTR_DEVICE_ID): probatio.All(cv.ensure_list, [cv.string])}
REQUEST_SCHEMA = probatio.Schema(
    {
        **DEVICES,
        probatio.Optional(CONF_FINISH_BY): probatio.Any(cv.datetime, cv.time),
        probatio.Optional(CONF_TARGET): probatio.All(probatio.Coerce(float), probatio.Range(0, HIGHEST_TARGET)),
        probatio.Optional(CONF_DURATION): probatio.All(probatio.Coerce(float), probatio.Range(5, 720)),
        probatio.Optional(ATTR_ENERGY): probatio.All(probatio.Coerce(float), probatio.Range(0.01, 50)),
    }
)
ATTR_PEAK = "peak_kw"
SET_PEAK_SCHEMA = probatio.Schema(
    {probatio.Required(ATTR_PEAK): probatio.All(probatio.Coerce(float), probatio.Range(0, 1000))}
)


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the actions."""
    hass.services.async_register(DOMAIN, "request", _async_request, REQUEST_SCHEMA)
    hass.services.async_register(DOMAIN, "cancel", _async_cancel, probatio.Schema(DEVICES))
    hass.services.async_register(DOMAIN, "replan", _async_replan, probatio.Schema({}))
    hass.services.async_register(DOMAIN, "set_peak", _async_set_peak, SET_PEAK_SCHEMA)
    hass.services.async_register(DOMAIN, "get_plan", _async_get_plan, probatio.Schema({}), SupportsResponse.ONLY)


async def _async_request(call: ServiceCall) -> None:
    deadline, zone = call.data.get(CONF_FINISH_BY), dt_util.get_default_time_zone()
    if isinstance(deadline, time):
        deadline = next_at(deadline, dt_util.utcnow(), zone)
    elif deadline is not None and deadline.tzinfo is None:
        deadline = deadline.replace(tzinfo=zone)
    target, size = call.data.get(CONF_TARGET), _run_size(call)
    devices = await _async_devices(call)
    await async_change(_home(call), {each.key: each.wishes.requested(deadline, target, size) for each in devices})


def _run_size(call: ServiceCall) -> RunSize | None:
    minutes, kwh = call.data.get(CONF_DURATION), call.data.get(ATTR_ENERGY)
    if minutes is None and kwh is None:
        return None
    return RunSize(None if minutes is None else timedelta(minutes=minutes), kwh)


async def _async_cancel(call: ServiceCall) -> None:
    devices = await _async_devices(call)
    await async_change(_home(call), {each.key: each.wishes.cancelled() for each in devices})


async def _async_replan(call: ServiceCall) -> None:
    home = _home(call)
    await async_require(call, STEER_HOME, home.entry.entry_id)
    await async_replan(home)
    _outlook(home)


async def _async_set_peak(call: ServiceCall) -> None:
    home = _home(call)
    await async_require(call, STEER_HOME, home.entry.entry_id)
    home.connection.async_set_peak(call.data[ATTR_PEAK])


async def _async_get_plan(call: ServiceCall) -> ServiceResponse:
    home = _home(call)
    user = await async_require(call, SEE_PLAN, home.entry.entry_id)
    await async_wait_for_plan(home)
    outlook = _outlook(home)
    plan, horizon = outlook.plan, outlook.scenario.horizon
    words = home.words
    devices: list[Any] = [
        {
            **home.devices[key].reporter.event_data(),
            "runs": [
                {**encode(run.span), "kwh": round(run.kwh, 4), "cost": round(run.cost, 4), "estimated": run.estimated}
                | words.attributes(run.reason)
                | ({"mode": run.mode.value} if run.mode else {})
                for run in schedule.bookings
            ],
        }
        for key, schedule in outlook.schedules.items()
        if user is None or has_right(call.hass, user, SEE_DEVICE, key)
    ]
    return {
        "status": plan.status,
        "method": plan.method.value,
        "currency": home.currency,
        "slot_minutes": horizon.slot_minutes,
        "appliances": devices,
        "shortfalls": encode(plan.shortfalls),
        "slots": [
            {
                **encode(price),
                "export_price": outlook.scenario.export_price[slot],
                **_neighbours("local_import", outlook.scenario.local_import, slot),
                **_neighbours("local_export", outlook.scenario.local_export, slot),
                "threshold_kw": block and block.threshold_kw,
                "surcharge": round(block.surcharge, 8) if block else 0.0,
                "grid_kw": plan.grid_kw[slot],
                "pv_kw": round(outlook.scenario.pv_kw[slot], 4),
                "curtailed_kw": plan.curtailed_kw[slot],
                "battery_kw": sum(battery.power_kw[slot] for battery in plan.batteries.values()),
                "battery_kwh": sum(battery.stored_kwh[slot] for battery in plan.batteries.values()),
            }
            for slot, (price, block) in enumerate(zip(outlook.prices, outlook.blocks, strict=True))
        ],
    }


def _neighbours(name: str, tier: Tier | None, slot: int) -> dict[str, float]:
    return {f"{name}_kw": tier.kw[slot] if tier else 0.0, f"{name}_gain": tier.gain[slot] if tier else 0.0}


def _home(call: ServiceCall) -> Home:
    home: Home = async_get_config_entry(call.hass, DOMAIN, None).runtime_data
    return home


def _outlook(home: Home) -> Outlook:
    if home.loop.outlook is None:
        raise HomeAssistantError(translation_domain=DOMAIN, translation_key="no_plan")
    return home.loop.outlook


async def _async_devices(call: ServiceCall) -> list[ManagedDevice]:
    """Return the devices that a call names, if its user may steer them all, with what was just set in force."""
    by_device = {device.identity.device_id: device for device in _home(call).devices.values()}
    for device_id in call.data[ATTR_DEVICE_ID]:
        if device_id not in by_device:
            raise ServiceValidationError(
                translation_domain=DOMAIN,
                translation_key="not_an_appliance",
                translation_placeholders={"device_id": device_id},
            )
    devices = [by_device[device_id] for device_id in call.data[ATTR_DEVICE_ID]]
    await async_require(call, STEER_DEVICE, *(device.key for device in devices))
    for device in devices:
        device.settings.settling.async_settle()
    return devices
