"""The page that the demo opens on, with Peakless's card above the simulated house's own entities."""

from collections.abc import Sequence
from typing import Any

from . import bosch, brands, premises
from .appliances import DemoAppliance
from .phone import NAME as PHONE

WELCOME = """\
The house is simulated. Home Assistant, Peakless and the integrations for TP-Link, SolarEdge, Home Connect and \
Forecast.Solar are real.

- Peakless has found the **battery**, the **panels** and the **Bosch dishwasher** by itself. To set them up yourself, \
run `scripts/demo --empty`.
- The **Bosch dishwasher** has remote start allowed, so Peakless starts it when that is cheapest. Or start it by hand.
- **Test this device**, on the battery's card below, tries the inverter's modes and tells you which work.
- The other **dishwasher** has just been started. Peakless cuts its plug if a later time is cheaper.
- The **washer** was asked to finish within the hour, so its plug comes on at once.
- Set the **car** to run now and turn on the **sauna**: the fuse guard turns the charger down.
- The house trades with five neighbours on **Sunny Street**. **Visit**, on that device's page, shows its statement.
- The **phone** gets the notifications of two [automations](/config/automation/dashboard), and its buttons work.
- Touch a run to see why it is then. The phone, the plugs, the car and the sauna are below the plan.
- **Peakless** in the sidebar has the same plan, and the settings are [here](/config/integrations/integration/peakless).
"""
EMPTY_WELCOME = """\
The house is simulated, and its devices are in Home Assistant. Peakless is installed, but not set up.

1. Go to [Devices & services](/config/integrations), choose **Add integration**, and search for **Peakless**.
2. Choose **A sensor with a list of prices**. Add a fee of 0.15 and 19% VAT, say.
3. Tick the devices that it finds. The battery holds 10 kWh and gives 4 kW, and the inverter 10 kW.
4. Come back here, and **Load it** on the Bosch dishwasher's card. **Peakless** in the sidebar then shows the plan.
"""
INVERTER_ROWS = {
    brands.BATTERY_LEVEL: "Battery level",
    brands.BATTERY_POWER: "Battery charging",
    f"sensor.{brands.INVERTER}_power": "Output",
    f"select.{brands.INVERTER}_storage_control_mode": "Control mode",
    f"select.{brands.INVERTER}_storage_command_mode": "Remote command",
    f"number.{brands.INVERTER}_active_power_limit": "Power limit",
    premises.CLOUDS: "Clouds",
}
BOSCH_ROWS = {
    "sensor.bosch_dishwasher_operation_state": "The machine's own state",
    "select.bosch_dishwasher_selected_program": "Programme",
    brands.REMOTE_START: "Remote start",
    brands.LOAD_BUTTON: "Load it, and allow remote start",
    brands.START_BUTTON: "Start it by hand",
}
CARDS = {
    bosch.NAME: {
        "sensor.bosch_dishwasher_status": "Status",
        "sensor.bosch_dishwasher_next_start": "Next start",
        "select.bosch_dishwasher_mode": "Mode",
        "time.bosch_dishwasher_finish_by": "Finish by",
        **BOSCH_ROWS,
    },
    "Battery": {
        "sensor.battery_inverter_mode": "Inverter mode",
        "sensor.battery_next_start": "Next change",
        "select.battery_mode": "Mode",
        "number.battery_reserve": "Reserve",
        "switch.battery_charge_from_the_grid": "Charge from the grid",
        "switch.battery_sell_to_the_grid": "Sell to the grid",
        "switch.battery_keep_out_of_the_car": "Keep out of the car",
        "sensor.battery_writes_today": "Writes today",
        "button.battery_test_this_device": "Test this device",
        "button.battery_cancel_test": "Cancel test",
    },
    "SolarEdge inverter": INVERTER_ROWS,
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
        _card("Home", home),
        *(_card(title, rows) for title, rows in CARDS.items()),
        *(_card(appliance.name, _rows(appliance) | _plug_rows(appliance)) for appliance in appliances),
    ]
    return _page([_welcome(WELCOME), {"type": "custom:peakless-card"}], phone_url, cards)


def empty_dashboard(appliances: Sequence[DemoAppliance], phone_url: str) -> dict[str, Any]:
    """Return the configuration of a dashboard with only the hardware, for a home that has yet to add Peakless."""
    home = {premises.METER: "Grid meter", premises.SAUNA: "Sauna, 6 kW", premises.PLUGGED_IN: "Car plugged in"}
    cards = [
        _card("Home", home),
        _card(bosch.NAME, BOSCH_ROWS),
        _card("SolarEdge inverter", INVERTER_ROWS),
        *(_card(appliance.name, _plug_rows(appliance)) for appliance in appliances),
    ]
    return _page([_welcome(EMPTY_WELCOME)], phone_url, cards)


def _welcome(text: str) -> dict[str, Any]:
    return {"type": "markdown", "title": "Peakless demo", "content": text, "grid_options": {"columns": "full"}}


def _page(top: list[dict[str, Any]], phone_url: str, cards: list[dict[str, Any]]) -> dict[str, Any]:
    phone = {"type": "iframe", "title": PHONE, "url": phone_url, "grid_options": {"columns": "full", "rows": 6}}
    sections = [
        {"type": "grid", "column_span": 2, "cards": top},
        *({"type": "grid", "cards": [each]} for each in (phone, *cards)),
    ]
    return {"views": [{"title": "Peakless demo", "type": "sections", "max_columns": 2, "sections": sections}]}


def _rows(appliance: DemoAppliance) -> dict[str, str]:
    """Return Peakless's rows on an appliance's card, as names by entity id."""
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
    return rows


def _plug_rows(appliance: DemoAppliance) -> dict[str, str]:
    rows = {appliance.switch: "Plug", appliance.power_sensor: "Power"}
    if appliance.start_button:
        rows[appliance.start_button] = "The machine's start button"
    return rows


def _card(title: str, rows: dict[str, str]) -> dict[str, Any]:
    entities = [{"entity": entity, "name": name} for entity, name in rows.items()]
    return {"type": "entities", "title": title, "show_header_toggle": False, "entities": entities}
