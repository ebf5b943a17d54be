import shutil

import pytest

from custom_components.peakless.profiles import PROFILES

from .installed import CORE_PROFILES, INSTALLED, faults

FUTURE = "2099.1"
ENGLISH = "translations/en.json"


@pytest.mark.parametrize("key", CORE_PROFILES)
def test_a_core_profile_names_only_what_home_assistant_has(key):
    assert faults(PROFILES[key]) == []


@pytest.fixture
def release(tmp_path):
    """Return a function that makes a release of Home Assistant in which one file of an integration has been edited."""

    def edited(profile, path, old, new):
        for domain in (*profile.integration, "homeassistant", "select"):
            shutil.copytree(INSTALLED / domain, tmp_path / domain, ignore=_not_read)
        file = tmp_path / profile.integration[-1] / path
        text = file.read_text(encoding="utf-8")
        assert old in text
        file.write_text(text.replace(old, new), encoding="utf-8")
        return tmp_path

    return edited


def _not_read(folder, names):
    if folder.endswith("translations"):
        return set(names) - {"en.json"}
    return {"__pycache__"}


RENAMES = {
    "a translation key": (
        ("sofar", ENGLISH, '"battery_power_total"', '"battery_power"'),
        "sofar: no sensor has the translation key battery_power_total",
    ),
    "a translation key in the second of two integrations": (
        ("tesla_fleet", ENGLISH, '"backup_reserve_percent"', '"reserve"'),
        "tessie: no number has the translation key backup_reserve_percent",
    ),
    "a key": (
        ("homewizard", "sensor.py", 'key="battery_group_power_w"', 'key="power_w"'),
        "homewizard: no sensor has a unique id like *_battery_group_power_w",
    ),
    "the form of the unique ids": (
        ("goodwe", "number.py", "{DOMAIN}-{description.key}", "{description.key}"),
        "goodwe: no number has a unique id like goodwe-battery_discharge_depth-*",
    ),
    "a prefix of a key": (
        ("solaredge_modbus", "entity.py", 'f"battery_{', 'f"pack_{'),
        "solaredge_modbus: no sensor has a unique id like *_battery_*_dc_power",
    ),
    "a key of Victron's library": (
        ("victron_gx", ENGLISH, '"hub4_force_charge"', '"ess_force_charge"'),
        "victron_gx: no switch has a unique id like *_hub4_force_charge",
    ),
    "the version of GoodWe's library": (
        ("goodwe", "manifest.json", "goodwe==", "goodwe==9"),
        "goodwe: no sensor has a unique id like goodwe-pbattery1-*",
    ),
    "an option that is selected": (
        ("solaredge_modbus", ENGLISH, '"always"', '"allowed"'),
        "solaredge_modbus: charge_policy has no option always",
    ),
    "an option that is restored": (
        ("enphase_envoy", ENGLISH, '"self_consumption"', '"self_use"'),
        "enphase_envoy: storage_mode has no option self_consumption",
    ),
    "an option in a list": (
        ("homewizard", ENGLISH, '"predictive"', '"smart"'),
        "homewizard: strategy has no option predictive",
    ),
    "an option that is only compared": (
        ("indevolt", ENGLISH, '"charge_discharge_schedule"', '"schedule"'),
        "indevolt: energy_mode has no option charge_discharge_schedule",
    ),
    "a key that is a member of a library's enum": (
        ("lg_thinq", "binary_sensor.py", "DOOR_STATE", "DOOR"),
        "lg_thinq: no binary_sensor has a unique id like *_door_state",
    ),
    "a state that tells what a machine does": (
        ("miele", ENGLISH, '"program_ended"', '"ended"'),
        "miele: status has no option program_ended",
    ),
    "the state of an open door": (
        ("home_connect", ENGLISH, '"open"', '"ajar"'),
        "home_connect: door has no option open",
    ),
    "an option that an action selects": (
        ("lg_thinq", ENGLISH, '"wake_up"', '"wake"'),
        "lg_thinq: operation has no option wake_up",
    ),
    "an action within a branch": (
        ("sofar", "services.yaml", "set_passive_mode_timeout:", "set_timeout:"),
        "There is no action sofar.set_passive_mode_timeout",
    ),
    "an action that curtails": (
        ("sofar", "services.yaml", "set_active_power_limit:", "set_limit:"),
        "There is no action sofar.set_active_power_limit",
    ),
    "a field": (
        ("indevolt", "services.yaml", "target_soc:", "level:"),
        "indevolt.charge has no field target_soc",
    ),
    "a new required field": (
        ("indevolt", "services.yaml", "    power:\n", "    duration:\n      required: true\n    power:\n"),
        "indevolt.charge needs the field duration",
    ),
    "an option of a field": (
        ("growatt_server", "services.yaml", "grid_first", "export_first"),
        "growatt_server.update_time_segment: batt_mode has no option grid_first",
    ),
    "the range of a field": (
        ("growatt_server", "services.yaml", "max: 9", "max: 6"),
        "growatt_server.update_time_segment: segment_id does not take 9",
    ),
}


@pytest.mark.parametrize(("change", "fault"), RENAMES.values(), ids=RENAMES)
def test_a_release_that_changes_something_is_noticed(release, change, fault):
    key, *edit = change
    profile = PROFILES[key]
    assert fault in faults(profile, release(profile, *edit))


def test_a_release_without_the_integration_is_noticed(tmp_path):
    assert faults(PROFILES["homewizard"], tmp_path) == ["There is no integration homewizard"]


def test_a_state_that_no_binary_sensor_has_is_noticed():
    profile = PROFILES["miele"]
    flag = profile.appliance.remote_start.model_copy(update={"allowed": ("enabled",)})
    mistaken = profile.model_copy(update={"appliance": profile.appliance.model_copy(update={"remote_start": flag})})
    assert faults(mistaken) == ["miele: mobile_start has no state enabled"]


def test_an_entity_of_a_later_release_is_not_missed(release):
    profile = PROFILES["sofar"]
    folder = release(profile, ENGLISH, '"battery_power_total"', '"battery_power"')
    later = profile.entities["power"].model_copy(update={"since": FUTURE})
    assert faults(profile.model_copy(update={"entities": profile.entities | {"power": later}}), folder) == []


def test_of_a_profile_for_a_later_release_only_the_panels_are_checked(release):
    profile = PROFILES["sofar"].model_copy(update={"since": FUTURE})
    folder = release(profile, "services.yaml", "set_", "write_")
    assert faults(profile, folder) == ["There is no action sofar.set_active_power_limit"]
