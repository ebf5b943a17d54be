"""Diagnostics, which `peakless plan` can replay and which people attach to public reports.

They are built from what is known to be harmless, and never by hiding what is known to be private. A setting or a state
that is added elsewhere therefore stays out until it is listed here.
"""

from collections import Counter
from pathlib import PurePath
from traceback import walk_tb
from typing import Any

from homeassistant.core import HomeAssistant

from ..const import CONF_SOURCE
from ..devices.managed import ManagedDevice
from ..home import Home, PeaklessConfigEntry
from ..solver_core import PlanningError
from .replay import Aliases
from .settings import device_settings, home_settings


async def async_get_config_entry_diagnostics(hass: HomeAssistant, entry: PeaklessConfigEntry) -> dict[str, Any]:
    """Return the figures in the settings, what has gone wrong, and the last scenario with its plan."""
    home = entry.runtime_data
    labels = _labels(home)
    price_error = home.prices.error
    return {
        "source": entry.data[CONF_SOURCE],
        "currency": home.currency,
        "settings": home_settings(entry.data),
        "options": home_settings(entry.options),
        "observe_only": home.loop.observe_only,
        "appliances": [_device(device, labels[key]) for key, device in home.devices.items()],
        "community": _community(home),
        "price_error": price_error.translation_key if price_error else None,
        "failure": home.planner.failure,
        "traceback": _traceback(home.planner.error),
        **_replay(home, labels),
    }


def _labels(home: Home) -> dict[str, str]:
    """Return what stands for each device's name, such as "programme 2", by its key."""
    counts: Counter[str] = Counter()
    labels = {}
    for key, device in home.devices.items():
        kind = device.kind.key
        counts[kind] += 1
        labels[key] = f"{kind} {counts[kind]}"
    return labels


def _device(device: ManagedDevice, label: str) -> dict[str, Any]:
    shown = {
        "label": label,
        "enabled": device.is_enabled,
        "mode": device.reporter.summary.mode,
        "settings": device_settings(device.kind, device.driver.data),
        **{key: finding(device.driver) for key, finding in device.kind.public_findings.items()},
    }
    if device.kind.has_public_status:
        shown["status"] = device.reporter.summary.status
        shown["reason_code"] = device.reporter.summary.reason.why
    return shown


def _community(home: Home) -> dict[str, Any] | None:
    if home.community is None:
        return None
    return {"connection": home.community.link.state, "is_member": home.community.is_member}


def _traceback(error: Exception | None) -> list[str] | None:
    """Say where the planner has failed, so that a report needs no log.

    The error's message may name a device, and a whole path may name the account that runs Home Assistant.
    """
    if error is None:
        return None
    lines = []
    for frame, line_number in walk_tb(error.__traceback__):
        file = PurePath(frame.f_code.co_filename)
        lines.append(f"{file.parent.name}/{file.name}:{line_number} in {frame.f_code.co_name}")
    return [*lines, type(error).__name__]


def _replay(home: Home, labels: dict[str, str]) -> dict[str, Any]:
    """Return the scenario and its plan or, if no plan has passed the verifier, the scenario that shows the fault."""
    outlook, error = home.loop.outlook, home.planner.error
    aliases = Aliases({device.driver.device.name: labels[key] for key, device in home.devices.items()})
    if outlook is not None:
        return {"scenario": aliases.scenario(outlook.scenario).to_dict(), "plan": aliases.plan(outlook.plan).to_dict()}
    if isinstance(error, PlanningError) and error.scenario is not None:
        return {"scenario": aliases.scenario(error.scenario).to_dict(), "plan": None}
    return {"scenario": None, "plan": None}
