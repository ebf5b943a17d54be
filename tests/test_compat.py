"""Only `compat` may import Home Assistant's internals. import-linter cannot name the modules of another package."""

import ast
from importlib.util import find_spec
from pathlib import Path

INTEGRATION = Path(__file__).parents[1] / "custom_components" / "peakless"
HOME_ASSISTANT = Path(find_spec("homeassistant").origin).parent
MEANT_FOR_INTEGRATIONS = {
    "": "config_entries const core data_entry_flow exceptions loader",
    "auth.": "models permissions.const",
    "components.": """
        binary_sensor button calendar datetime number select sensor switch time water_heater water_heater.const
        device_automation homeassistant.triggers.event repairs frontend http panel_custom persistent_notification
        websocket_api websocket_api.connection websocket_api.decorators
    """,
    "helpers.": """
        aiohttp_client config_validation debounce device_registry dispatcher entity entity_platform entity_registry
        event issue_registry json restore_state script selector service start storage template translation trigger
        typing
    """,
    "util.": "dt file hass_dict json signal_type unit_conversion yaml",
}


def is_module(name):
    path = HOME_ASSISTANT.joinpath(*name.split(".")[1:])
    return (path / "__init__.py").is_file() or path.with_suffix(".py").is_file()


def imported_by(path):
    """Yield the modules of Home Assistant that a file imports."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names if each.name.startswith("homeassistant"))
        elif isinstance(node, ast.ImportFrom) and (node.module or "").startswith("homeassistant"):
            for each in node.names:
                name = f"{node.module}.{each.name}"
                yield name if each.name.islower() and is_module(name) else node.module


def test_outside_compat_only_what_is_meant_for_integrations_is_imported():
    allowed = {
        f"homeassistant.{package}{name}" for package, names in MEANT_FOR_INTEGRATIONS.items() for name in names.split()
    }
    files = [path for path in INTEGRATION.rglob("*.py") if path.parent.name != "compat"]
    imports = {(str(path.relative_to(INTEGRATION)), module) for path in files for module in imported_by(path)}
    assert ("sensor.py", "homeassistant.components.sensor") in imports
    assert sorted((file, module) for file, module in imports if module not in allowed) == []
