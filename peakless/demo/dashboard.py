"""The page that the demo opens on, with Peakless's card above the simulated house's own entities."""

from collections.abc import Sequence
from typing import Any

from . import premises
from .appliances import DemoAppliance
from .phone import NAME as PHONE

WELCOME = """\
The house is simulated; Home Assistant, its TP-Link integration and Peakless are real.

- The **dishwasher** has just been started. Peakless cuts its plug if a later time is cheaper.
- The **washer** was asked to finish within the hour, so its plug comes on at once.
- Set the **car** to run now and turn on the **sauna**: the fuse guard turns the charger down.
- The house trades with five neighbours on **Sunny Street**. **Visit**, on that device's page, shows its statement.
- The **phone** gets the notifications of two [automations](/config/automation/dashboard), and its buttons work.
- Touch a run to see why it is then. The phone, the plugs, the car and the sauna are below the plan.
- **Peakless** in the sidebar has the same plan, and the settings are [here](/config/integrations/integration/peakless).
"""
CARDS = {
    "Battery": {
        "sensor.battery_inverter_mode": "Inverter mode",
        "sensor.battery_next_start": "Next change",
        "select.battery_mode": "Mode",
        "number.battery_reserve": "Reserve",
        "switch.battery_charge_from_the_grid": "Charge from the grid",
        "switch.battery_sell_to_the_grid": "Sell to the grid",
        "switch.battery_keep_out_of_the_car": "Keep out of the car",
        "sensor.battery_writes_today": "Writes today",
        "sensor.inverter_battery_level": "Level",
        "sensor.inverter_battery_power": "Discharging",
    },
    "Car": {
        "sensor.car_status": "Status",
        "sensor.car_next_start": "Next start",
        "number.car_target": "Target",
        "select.car_mode": "Mode",
        "sensor.car_level": "Level",
        "sensor.charger_power": "Power",
        premises.PLUGGED_IN: "Plugged in",
    },
    "Solar": {
        "sensor.solar_next_start": "Next curtailment",
        "sensor.solar_forecast_now": "Forecast",
        "sensor.inverter_solar_power": "Power",
        premises.EXPORT_LIMIT: "Export limit",
        premises.CLOUDS: "Clouds",
    },
}


def dashboard(appliances: Sequence[DemoAppliance], phone_url: str) -> dict[str, Any]:
    """Return the dashboard's configuration."""
    home = {
        "sensor.peakless_price_now": "Price now",
        "sensor.peakless_planned_cost": "Planned cost",
        "sensor.peakless_cost_today": "Cost today",
        "sensor.peakless_saving_today": "Saving today",
        "sensor.peakless_expected_base_load": "Expected base load",
        "switch.peakless_observe_only": "Observe only",
        premises.METER: "Grid meter",
        "binary_sensor.peakless_limiting": "Fuse guard at work",
        premises.SAUNA: "Sauna, 6 kW",
    }
    cards = [
        {"type": "iframe", "title": PHONE, "url": phone_url, "grid_options": {"columns": "full", "rows": 6}},
        _card("Home", home),
        *(_card(title, rows) for title, rows in CARDS.items()),
        *(_card(appliance.name, _rows(appliance)) for appliance in appliances),
    ]
    top = [
        {"type": "markdown", "title": "Peakless demo", "content": WELCOME, "grid_options": {"columns": "full"}},
        {"type": "custom:peakless-card"},
    ]
    sections = [
        {"type": "grid", "column_span": 2, "cards": top},
        *({"type": "grid", "cards": [each]} for each in cards),
    ]
    return {"views": [{"title": "Peakless demo", "type": "sections", "max_columns": 2, "sections": sections}]}


def _rows(appliance: DemoAppliance) -> dict[str, str]:
    """Return the rows of an appliance's card, as names by entity id."""
    slug = appliance.slug
    rows = {f"sensor.{slug}_status": "Status", f"sensor.{slug}_planned_cost": "Planned cost"}
    if appliance.kind != "watched":
        rows |= {
            f"sensor.{slug}_next_start": "Next start",
            f"select.{slug}_mode": "Mode",
        }
    if appliance.kind == "hot_water":
        rows |= {f"time.{slug}_ready_at": "Ready at", "sensor.tank_temperature": "Temperature"}
    elif appliance.kind in ("programme", "flexible"):
        rows[f"time.{slug}_finish_by"] = "Finish by"
    if appliance.kind in ("programme", "watched"):
        rows[f"sensor.{slug}_programme_length"] = "Usual length"
    rows |= {appliance.switch: "Plug", appliance.power_sensor: "Power"}
    if appliance.start_button:
        rows[appliance.start_button] = "The machine's start button"
    return rows


def _card(title: str, rows: dict[str, str]) -> dict[str, Any]:
    entities = [{"entity": entity, "name": name} for entity, name in rows.items()]
    return {"type": "entities", "title": title, "show_header_toggle": False, "entities": entities}
