"""Prints what the installed Home Assistant needs for the demo, so that it can run without installing anything."""

import json
import sys
from collections.abc import Iterable
from pathlib import Path

from homeassistant import bootstrap
from homeassistant.const import BASE_PLATFORMS

LOADED = ("tplink", "solaredge_modbus", "home_connect", "forecast_solar", "recorder", "history", "logbook")
FRONTEND = "home-assistant-frontend=="
"""Its version is in `requirements/live.txt`, which says why."""


def requirements(domains: Iterable[str]) -> list[str]:
    """Collect the requirements of integrations and of those that they depend on."""
    components = Path(bootstrap.__file__).parent / "components"
    found: set[str] = set()
    seen: set[str] = set()
    waiting = set(domains)
    while waiting := waiting - seen:
        domain = waiting.pop()
        seen.add(domain)
        manifest = json.loads((components / domain / "manifest.json").read_text(encoding="utf-8"))
        found.update(manifest.get("requirements", ()))
        waiting.update(manifest.get("dependencies", ()), manifest.get("after_dependencies", ()))
    return sorted(found)


if __name__ == "__main__":
    constraints = Path(bootstrap.__file__).parent / "package_constraints.txt"
    wanted = requirements([*bootstrap.DEFAULT_INTEGRATIONS, *bootstrap.CORE_INTEGRATIONS, *BASE_PLATFORMS, *LOADED])
    wanted = [each for each in wanted if not each.startswith(FRONTEND)]
    sys.stdout.write("\n".join([f"--constraint {constraints.as_uri()}", *wanted, ""]))
