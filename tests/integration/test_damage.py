"""Damaged files on a real disk: each is kept and reported, the rest of it is used, and the set-up goes on."""

import copy
import errno
import json
import logging
import os
import random
import shutil
import socket
from datetime import timedelta
from pathlib import Path
from unittest.mock import patch

import pytest
from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers import issue_registry as ir

from custom_components.peakless.storage.damage import Loss
from custom_components.peakless.storage.files import FORMATS, StoredFile
from peakless.demo.premises import CHARGER, CHARGER_CURRENT, EXPORT_LIMIT, INVERTER_MODE

from .house import at
from .sample_home import PLUG, STORED_AT, add_entry, as_it_was_left, sample_at, start
from .site import HEATER
from .test_translations import card_keys

SUFFIXES = [each.suffix for each in FORMATS]


@pytest.fixture
def hass_storage():
    """In place of the plugin's, which keeps everything in memory."""
    return {}


@pytest.fixture
def hass_config_dir(tmp_path):
    return str(tmp_path)


class Disk:
    def __init__(self, house, site, sample):
        self.house, self.site, self.sample = house, site, sample
        self.folder, self.key = Path(house.hass.config.path(".storage")), f"peakless.{sample['entry']['entry_id']}"
        self.ids = {each["title"]: each["subentry_id"] for each in sample["entry"]["subentries"]}

    def path(self, suffix=""):
        return self.folder / (self.key + suffix)

    def sound(self, suffix=""):
        return copy.deepcopy(self.sample["files"][self.key + suffix])

    def write(self, suffix, content):
        self.path(suffix).write_text(json.dumps(content))

    def kept(self):
        return sorted(each for each in self.folder.glob("peakless.*") if {"damaged", "newer"} & {*each.name.split(".")})

    async def reset(self):
        """Stop Peakless, and put the files and the devices back as they were."""
        await self.house.do(self.house.hass.config_entries.async_unload(self.house.entry.entry_id))
        self.folder.mkdir(exist_ok=True)
        for each in self.kept():
            each.unlink()
        for suffix in SUFFIXES:
            self.write(suffix, self.sound(suffix))
        for each in self.repairs().values():
            ir.async_delete_issue(self.house.hass, each.domain, each.issue_id)
        await as_it_was_left(self.house, self.site)

    def repairs(self):
        """Ours and Home Assistant's own, by the end of their file's name."""
        issues = ir.async_get(self.house.hass).issues.values()
        return {each.issue_id.partition(self.key)[2]: each for each in issues if self.key in each.issue_id}

    def lost(self, suffix=""):
        return self.repairs()[suffix].translation_placeholders["lost"].splitlines()


@pytest.fixture
async def disk(house, site):
    with socket.socket() as dead_hub:
        dead_hub.bind(("127.0.0.1", 0))
        disk = Disk(house, site, sample_at(f"http://127.0.0.1:{dead_hub.getsockname()[1]}"))
        add_entry(house, disk.sample)
        await disk.reset()
        yield disk
        for entry in house.hass.config_entries.async_entries():
            await house.do(house.hass.config_entries.async_unload(entry.entry_id))


def named_in(repair):
    return Path(repair.translation_placeholders["path"]).read_bytes()


def envelope(**changes):
    return lambda raw: json.dumps(json.loads(raw) | changes).encode()


WRECKS = {
    "truncated": lambda raw: raw[: len(raw) // 2],
    "empty": lambda raw: b"",
    "filled with NUL": lambda raw: bytes(len(raw)),
    "not UTF-8": lambda raw: raw.replace(b"peakless", b"p\xe9akless"),
    "nested without end": lambda raw: b"[" * 100_000,
    "a list": lambda raw: b"[1]",
    "null": lambda raw: b"null",
    "an empty object": lambda raw: b"{}",
    "without its envelope": lambda raw: json.dumps(json.loads(raw)["data"]).encode(),
    "a list for data": envelope(data=[1]),
    "a text for a version": envelope(version="1"),
    "version 0": envelope(version=0),
    "null for a minor version": envelope(minor_version=None),
    "a later major version": envelope(version=2),
}


@pytest.mark.parametrize("kind", FORMATS, ids=lambda kind: kind.suffix)
async def test_a_file_of_no_use_is_kept_and_reported(hass, kind, subtests):
    file, sample = StoredFile(hass, "home", kind), sample_at("")
    sound = json.dumps(sample["files"][f"peakless.{sample['entry']['entry_id']}{kind.suffix}"]).encode()
    (path := Path(file.path)).parent.mkdir(exist_ok=True)
    for name, wreck in WRECKS.items():
        with subtests.test(name):
            await file.async_erase()
            await hass.async_add_executor_job(path.write_bytes, wreck(sound))
            async with file.async_reading() as found:
                assert found.data == {}
            (repair,) = ir.async_get(hass).issues.values()
            assert repair.translation_key == ("file_newer" if "later" in name else "file_damaged")
            assert (named_in(repair), await hass.async_add_executor_job(path.exists)) == (wreck(sound), False)


async def test_with_every_file_lost_and_no_prices_the_house_is_an_ordinary_one(house, site, disk):
    house.hass.config_entries.async_update_entry(house.entry, options=house.entry.options | {"peak_rule": "none"})
    await start(house)
    await disk.reset()
    for suffix, wreck in zip(SUFFIXES, list(WRECKS.values())[::2], strict=False):
        disk.path(suffix).write_bytes(wreck(disk.path(suffix).read_bytes()))
    for helper in (CHARGER, HEATER):
        await site.by_hand(helper, False)
    await start(house)
    await house.wait(seconds=30)
    assert [house.state(each) for each in (PLUG, CHARGER, HEATER, INVERTER_MODE)] == ["on", "on", "on", "auto"]
    assert float(house.state(EXPORT_LIMIT)) >= 6000
    assert sorted(disk.repairs()) == sorted(SUFFIXES)
    assert "the charger's current" in disk.lost()[1], "its owner's setting is unknown"


async def test_an_owners_hands_off_outlasts_a_lost_file(house, disk):
    await start(house)
    await house.let_go("Peakless", "observe_only")
    await disk.reset()
    disk.path().write_bytes(b"")
    await start(house)
    await house.wait(seconds=10)
    assert (house.state("switch.peakless_observe_only"), house.status("second")) == ("on", "manual")
    assert house.state(INVERTER_MODE) == "auto"


async def test_one_bad_record_costs_no_other_and_is_reported_once(house, disk, repair):
    files = {suffix: disk.sound(suffix) for suffix in SUFFIXES}
    home, prices, sun, journal, ledger, community = (each["data"] for each in files.values())
    home["appliances"][disk.ids["Car"]]["plugged_in"] = "false"
    home["appliances"][disk.ids["Hot water"]]["cycle_due"] = "0001-01-01T00:00:00+01:00"
    home["to_release"]["switch.old"] = "on"
    prices["prices"]["2027-01-11T10:00:00+00:00"] = 1e9
    sun["sensor.other"] = {"day": "2027-01-11", "yields": 3}
    journal["series"]["other"] = "1,x"
    ledger["EUR"]["last"]["storage"]["pack"]["capacity_kwh"] = 0
    community["tally"]["export_wh"] = -1
    community["outbox"][0]["export_wh"] = -1
    for suffix, content in files.items():
        disk.write(suffix, content)
    await start(house)

    assert [json.loads(each.read_text()) for each in disk.kept()] == [
        files[suffix] for suffix in sorted(SUFFIXES, key=lambda suffix: f"{suffix}.damaged")
    ]
    assert [len(disk.lost(suffix)) for suffix in SUFFIXES] == [3, 1, 1, 1, 1, 2]
    assert disk.lost()[1].startswith("- The request, the progress and the learnt habits of Car.")
    assert (house.status("dishwasher"), house.state(PLUG)) == ("waiting", "off")
    assert (CHARGER_CURRENT, 16) in [each[1:] for each in disk.site.commands], "its owner's setting is put back"

    await house.do(house.hass.config_entries.async_reload(house.entry.entry_id))
    now = {suffix: json.loads(disk.path(suffix).read_text())["data"] for suffix in SUFFIXES}
    assert len(now[".prices"]["prices"]) == len(prices["prices"]) - 1
    assert now[".sun"].keys() == sun.keys() - {"sensor.other"}
    assert now[".journal"]["series"]["grid"] == journal["series"]["grid"]
    assert now[".ledger"]["EUR"]["total"] == ledger["EUR"]["total"]
    assert now[".community"]["outbox"] == community["outbox"][1:] != []
    assert (len(disk.kept()), len(disk.repairs())) == (6, 6)
    await repair("file_damaged")
    assert (len(disk.kept()), len(disk.repairs())) == (6, 5)
    await house.let_go("Peakless", "entry removed")
    assert (list(disk.folder.glob("peakless.*")), disk.repairs()) == ([], {})


async def test_readings_for_an_unknown_hub_are_reported_and_not_sent(house, disk):
    content = disk.sound(".community")
    content["data"]["welcome"] = None
    disk.write(".community", content)
    await start(house)
    (lost,) = disk.lost(".community")
    assert "Meter readings that the hub has not received" in lost
    await house.do(house.hass.config_entries.async_reload(house.entry.entry_id))
    assert json.loads(disk.path(".community").read_text())["data"]["outbox"] == []


async def test_a_later_minor_version_is_used_and_kept_with_what_only_it_knows(house, disk):
    await house.hass.config.async_update(language="de")
    newer = disk.sound() | {"minor_version": 99}
    newer["data"]["appliances"][disk.ids["Dishwasher"]]["detergent"] = "low"
    disk.write("", newer)
    await start(house)
    assert [json.loads(each.read_text()) for each in disk.kept()] == [newer]
    assert (disk.repairs()[""].translation_key, disk.lost()) == (
        "file_newer",
        ["- Was nur die neuere Version speichert"],
    )
    assert house.status("dishwasher") == "waiting"


async def test_a_file_that_cannot_be_read_is_set_aside(house, disk):
    """Permissions would not stop root, so a folder stands in its place."""
    disk.path().unlink()
    disk.path().mkdir()
    await start(house)
    await house.wait(seconds=5)
    assert [each.is_dir() for each in disk.kept()] == [True]
    assert (disk.path().is_file(), list(disk.repairs())) == (True, [""])


async def test_on_a_full_disk_the_file_is_moved_and_on_one_that_takes_no_writes_it_stays(house, disk):
    def full(source, target):
        Path(target).touch()
        raise OSError(28, "No space left on device")

    disk.write(".sun", content := disk.sound(".sun") | {"data": {"sensor.other": 3}})
    with patch.object(shutil, "copy2", full):
        await start(house)
    assert [json.loads(each.read_text()) for each in disk.kept()] == [content]

    await disk.reset()
    disk.path().write_bytes(b"{")
    refusal = OSError(30, "Read-only file system")
    with patch.object(os, "rename", side_effect=refusal), patch.object(os, "replace", side_effect=refusal):
        await start(house)
        assert named_in(disk.repairs()[""]) == b"{"


async def test_a_later_minor_version_is_used_on_a_full_disk_too(house, disk):
    disk.write("", disk.sound() | {"minor_version": 99})
    with patch.object(shutil, "copy2", side_effect=OSError(errno.ENOSPC, "No space left on device")):
        await start(house)
    assert house.status("dishwasher") == "waiting"


@pytest.mark.parametrize("suffix", ["", ".ledger"])
async def test_a_sound_file_is_left_alone_while_the_computer_can_open_no_more(house, disk, suffix):
    read_bytes, hass = Path.read_bytes, house.hass

    def exhausted(path):
        if path == disk.path(suffix):
            raise OSError(errno.EMFILE, "Too many open files")
        return read_bytes(path)

    with patch.object(Path, "read_bytes", exhausted):
        await house.do(hass.config_entries.async_setup(house.entry.entry_id))
    assert (house.entry.state, disk.kept(), disk.repairs()) == (ConfigEntryState.SETUP_RETRY, [], {})
    assert json.loads(disk.path(suffix).read_text()) == disk.sound(suffix)
    await house.wait(seconds=15)
    assert (house.entry.state, house.status("dishwasher")) == (ConfigEntryState.LOADED, "waiting")


@pytest.mark.parametrize("days", [-20_000, 40])
async def test_sound_files_open_whole_whatever_the_clock_says(house, disk, days):
    house.jump(STORED_AT + timedelta(days=days))
    await start(house)
    assert (disk.kept(), disk.repairs()) == ([], {})


def test_each_loss_has_its_words():
    assert card_keys("lost") == set(Loss)


GONE = object()
ANYTHING = [GONE, None, True, False, -1, 1e300, "", "nonsense", [], [None], {}, {"x": 1}]
NUMBERS = [0, -1, 1e-12, 0.5, 1e6, -1e6, 1e14, -1e14]
TIMES = ["0001-01-01T00:00:00+01:00", "1970-01-01T00:00:00+00:00", "2199-12-31T23:59:59+00:00", "2027-01-11T12:00:00"]
TEXTS = ["NaN", "1e400", "-1", "9" * 14, "9" * 30]


def places(tree, path=()):
    """Of a long series, only the ends count. Other actions that are valid would pass for the owner's earlier ones."""
    items = list(tree.items() if isinstance(tree, dict) else enumerate(tree) if isinstance(tree, list) else ())
    for key, value in items if isinstance(tree, dict) and len(items) < 50 else items[:1] + items[1:][-1:]:
        yield (*path, key)
        if key != "actions":
            yield from places(value, (*path, key))


def mutate(tree, rng):
    *path, key = rng.choice(list(places(tree)))
    for step in path:
        tree = tree[step]
    alike = {int: NUMBERS, float: NUMBERS, bool: [not tree[key]], str: TEXTS}.get(type(tree[key]), [*NUMBERS, *TIMES])
    alike = TIMES if str(tree[key]).startswith("2027-") else alike
    if (value := rng.choice(rng.choice([alike, alike, ANYTHING]))) is GONE:
        del tree[key]
    else:
        tree[key] = copy.deepcopy(value)
    return *path, key, "gone" if value is GONE else value


@pytest.mark.parametrize("seed", range(30 if os.environ.get("HYPOTHESIS_PROFILE") == "deep" else 1))
async def test_no_wrong_value_stops_the_plans_or_strands_a_device(house, disk, caplog, subtests, seed):
    rng = random.Random(seed)
    await start(house)
    for _ in range(2):
        await disk.reset()
        caplog.clear()
        files = {suffix: disk.sound(suffix) for suffix in SUFFIXES}
        home = files[""]["data"]
        trees = [*home["appliances"].values(), home["in_charge"], home["peaks"], *(e["data"] for e in files.values())]
        changes = [mutate(tree, rng) for tree in trees]
        with subtests.test(changes=changes):
            for suffix, content in files.items():
                disk.write(suffix, content)
            await start(house)
            await house.wait(seconds=5)
            assert "planning_failed" not in house.issues
            for suffix, repair in disk.repairs().items():
                assert json.loads(named_in(repair)) == files[suffix]

            house.jump(at("07:00", 1))
            await house.wait(seconds=10)
            assert (house.state(PLUG), "planning_failed" in house.issues) == ("on", False)
            await house.let_go("Peakless", "observe_only")
            await house.wait(seconds=10)
            assert house.state(INVERTER_MODE) == "auto"
            assert [each.getMessage() for each in caplog.records if each.levelno >= logging.ERROR] == []
            await house.act("switch.turn_off", "switch.peakless_observe_only")
