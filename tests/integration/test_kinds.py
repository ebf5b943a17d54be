"""What every kind of device owes the rest of Peakless. A kind that leaves something out fails here."""

import json
from pathlib import Path

import grimp
import pytest
from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers import entity_registry as er

from custom_components.peakless.devices.base.entities import SCHEDULED
from custom_components.peakless.devices.registry import DEVICE_KINDS
from custom_components.peakless.solver_core.control import Notice, Refusal, RefusedError, Role
from custom_components.peakless.storage.codec import decode, encode
from peakless.demo.premises import FORMS, PLUGGED_IN

from .hardware import WATTS
from .house import at

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / "custom_components/peakless"
WORDS = json.loads((FOLDER / "translations/en.json").read_text(encoding="utf-8"))
PACKAGES = {kind.driver.__module__.split(".")[-2] for kind in DEVICE_KINDS.values()}
EXTENDS = {"surplus": "flexible"}
SENSOR, SWITCH = "sensor.its_power", "input_boolean.first"

each_kind = pytest.mark.parametrize("kind", DEVICE_KINDS.values(), ids=list(DEVICE_KINDS))


def refusal_of(wish, *arguments):
    try:
        wish(*arguments)
    except RefusedError as error:
        return error.reason
    return None


def is_planned_load(device):
    return device.role is Role.LOAD and bool(device.modes_offered)


def packages_in(folder):
    return {path.parent.name for path in folder.glob("*/__init__.py")} - {"base", "releasing"}


def leaves(tree):
    for key, value in tree.items():
        yield from leaves(value) if isinstance(value, dict) else [key]


async def open_form(house, kind):
    flows = house.hass.config_entries.subentries
    step = await flows.async_init((house.entry.entry_id, kind.key), context={"source": "user"})
    return flows._progress[step["flow_id"]].form()  # noqa: SLF001


@pytest.fixture
async def add(house, site):
    """Add a device with its form's defaults, and with a power sensor that shows 1.5 kW."""

    async def add(kind):
        house.jump(at("12:00"))
        house.publish()
        await site.set_up()
        house.hass.states.async_set(SENSOR, "1500", WATTS)
        await site.by_hand(PLUGGED_IN, True)
        if kind.key not in FORMS:
            plug = {"power_sensor": SENSOR, "switch": SWITCH}
            fields = (await open_form(house, kind)).selectors()
            await house.add(kind.key, "It", **{key: plug[key] for key in plug.keys() & fields})
        elif "power_sensor" in FORMS[kind.key]:
            await site.add(kind.key, power_sensor=SENSOR)
        else:
            await site.add(kind.key, advanced={"power_sensor": SENSOR})
        assert house.entry.state is ConfigEntryState.LOADED
        (device,) = house.entry.runtime_data.devices.values()
        if device.driver.switch:
            await site.by_hand(device.driver.switch, True)
        for sensor_watts in (1501, 1500):
            house.hass.states.async_set(SENSOR, str(sensor_watts), WATTS)
            await house.wait(seconds=10)
        return device

    return add


def test_each_package_is_registered_and_has_its_twin_in_the_core():
    assert packages_in(FOLDER / "devices") == packages_in(ROOT / "solver_core/control/devices") == PACKAGES


def test_shared_code_imports_no_kind():
    graph = grimp.build_graph("solver_core", "custom_components.peakless", cache_dir=None)
    here = "custom_components.peakless"
    # A simulated home has devices of some kinds, and an upgrade is about the kinds of an earlier release.
    allowed = (f"{here}.devices.registry", "solver_core.simulation", f"{here}.upgrade", f"{here}.repairs.answering")

    def package_of(module):
        name = module.partition(".devices.")[2].split(".")[0]
        return name if name in PACKAGES else None

    trespasses = [
        (importer, module)
        for module in filter(package_of, graph.modules)
        for importer in graph.find_modules_that_directly_import(module)
        if not importer.replace(f"{here}.solver_core", "solver_core").startswith(allowed)
        and package_of(module) not in (package_of(importer), EXTENDS.get(package_of(importer)))
    ]
    assert trespasses == []


@each_kind
async def test_it_is_planned_counted_and_kept_apart_from_the_base_load(house, add, kind):
    managed = await add(kind)
    home, device, key = house.entry.runtime_data, managed.driver.device, managed.key
    assert type(managed.driver.read()) is device.reading_type
    assert home.loop.outlook.schedules[key].fresh_until > house.now

    sample = home.books.ledger.last
    counted_kw = {
        Role.LOAD: key in sample.uses and sample.uses[key].kw,
        Role.STORAGE: sample.storage and sample.storage.kw,
        Role.GENERATION: sample.sun_kw,
    }
    assert counted_kw[device.role] == 1.5
    assert managed.driver.journal_entries(house.now)[key] == 1.5

    state = managed.driver.state
    assert decode(type(device.initial()), json.loads(json.dumps(encode(state)))) == state
    assert {type(each) for each in (state, device.initial(), device.recovered())} == {type(state)}
    assert set(house.issues) <= {"ask_fuse"}


@each_kind
async def test_it_takes_what_it_offers_and_if_it_is_a_load_it_is_guarded_released_and_saves(house, add, kind):
    managed = await add(kind)
    loop, device, state = house.entry.runtime_data.loop, managed.driver.device, managed.driver.state
    context = loop.context()
    refusals = [refusal_of(device.with_mode, state, mode, context) for mode in device.modes_offered]
    if is_planned_load(device):
        refusals += [refusal_of(device.requested, state, None, context), refusal_of(device.cancelled, state, context)]
    assert Refusal.NOT_POSSIBLE not in refusals

    reading = managed.driver.read()
    if is_planned_load(device) and device.view(state, context).deadline:
        consumption = device.accounted(state, reading, None, context.now)
        assert consumption.request or consumption.heat, "the ledger has nothing to count a saving against"
    if device.can_be_shed:
        assert device.step(state, reading, context).power_request, "the guard does not know of it"
        assert state.in_charge
        assert None not in (state.own_position, device.recovered().own_position), "a release would leave it as it is"


@each_kind
async def test_it_has_its_entities_its_words_and_its_place_in_the_pickers(house, add, kind):
    managed = await add(kind)
    device = managed.driver.device
    entities = er.async_entries_for_device(er.async_get(house.hass), managed.identity.device_id)
    keys = {each.translation_key for each in entities}
    assert "status" in keys
    assert ({each.key for each in SCHEDULED} <= keys) == bool(device.modes_offered)
    assert [each for each in entities if each.translation_key not in WORDS["entity"][each.domain]] == []

    fields = set((await open_form(house, kind)).selectors())
    words = WORDS["config_subentries"][kind.key]
    assert {"entry_type", "initiate_flow", "step", "error", "abort"} <= words.keys()
    assert fields <= set(leaves(words["step"]))
    assert kind.live_settings <= fields

    def lists_it(file):
        return f"model: {kind.model}" in (FOLDER / file).read_text(encoding="utf-8")

    if Notice.DEADLINE_AT_RISK in device.notices:
        assert lists_it("blueprints/warn_deadline.yaml")
    if is_planned_load(device):
        assert lists_it("services.yaml")
        assert lists_it("blueprints/notify_planned.yaml")
