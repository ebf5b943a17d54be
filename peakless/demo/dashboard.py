"""The page that the demo opens on, made of Home Assistant's own cards."""

from collections.abc import Sequence
from typing import Any

from .appliances import DemoAppliance

WELCOME = """\
The plugs and machines here are simulated; Home Assistant, its TP-Link integration and Peakless are real.

- The **dishwasher** has just been started. Peakless cuts its plug if a later time is cheaper.
- The **washer** was asked to finish within the hour, so its plug comes on at once.
- Try a plug's switch, a mode, or a finish-by time. The settings are [here](/config/integrations/integration/peakless).
"""


def dashboard(appliances: Sequence[DemoAppliance]) -> dict[str, Any]:
    """Return the dashboard's configuration."""
    home = {
        "sensor.peakless_price_now": "Price now",
        "sensor.peakless_planned_cost": "Planned cost",
        "switch.peakless_observe_only": "Observe only",
    }
    cards = [
        {"type": "markdown", "title": "Peakless demo", "content": WELCOME},
        {"type": "calendar", "title": "Plan", "initial_view": "listWeek", "entities": ["calendar.peakless_plan"]},
        _card("Home", home),
        *(_card(appliance.name, _rows(appliance)) for appliance in appliances),
    ]
    return {"views": [{"title": "Peakless demo", "cards": cards}]}


def _rows(appliance: DemoAppliance) -> dict[str, str]:
    slug = appliance.slug
    rows = {f"sensor.{slug}_status": "Status", f"sensor.{slug}_planned_cost": "Planned cost"}
    if appliance.kind != "watched":
        rows |= {
            f"sensor.{slug}_next_start": "Next start",
            f"time.{slug}_finish_by": "Finish by",
            f"select.{slug}_mode": "Mode",
        }
    rows |= {appliance.switch: "Plug", appliance.power_sensor: "Power"}
    return {**rows, appliance.start_button: "The machine's start button"} if appliance.start_button else rows


def _card(title: str, rows: dict[str, str]) -> dict[str, Any]:
    entities = [{"entity": entity, "name": name} for entity, name in rows.items()]
    return {"type": "entities", "title": title, "show_header_toggle": False, "entities": entities}
