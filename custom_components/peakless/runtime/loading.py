"""Makes the parts of a home from its entry and its files, and hands each what it needs."""

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.const import CONF_CURRENCY
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr

from ..common.clock import Clock
from ..common.false_readings import FalseReadings
from ..common.grid_settings import bounds_of
from ..common.lifecycle import Lifecycle
from ..common.settings import community_of, devices_of, home_settings_of, options_of
from ..community import Community
from ..const import DOMAIN
from ..devices.base.host import DriverHost
from ..devices.base.identity import DeviceIdentity
from ..devices.base.restoring import restore
from ..devices.managed import ManagedDevice
from ..devices.registry import DEVICE_KINDS
from ..devices.releasing.home_releases import HomeReleases
from ..devices.releasing.queue import async_stop_lingering
from ..grid.connection import Connection
from ..grid.meter_check import MeterCheck
from ..history.books import Books
from ..history.history import History
from ..history.sun_feed import SunFeed
from ..home import Home, PeaklessConfigEntry
from ..planning.planner import Planner
from ..solver_core.control import ConnectionState, ControlLoop, Peaks
from ..sources.feed import PriceFeed
from ..storage.codec import decode
from ..storage.damage import LoadReport
from ..storage.files import COMMUNITY, HOME, StoredFile, StoredHome
from ..storage.home_store import HomeStore
from ..tracking.entity_ids import EntityIdTracker, async_rename_settings
from ..tracking.missing import MissingEntities
from ..tracking.profiles import ProfileWatcher
from .running import async_connect
from .stored_home import HomeSnapshot, read_home


async def async_load_home(hass: HomeAssistant, entry: PeaklessConfigEntry) -> Home:
    """Return the home as it was left. Nothing is decided or switched before it is started."""
    async_stop_lingering(hass)
    file = StoredFile(hass, entry.entry_id, HOME)
    async with file.async_reading() as found:
        stored, renames = read_home(hass, entry.entry_id, found)
        async_rename_settings(hass, entry, renames)
        sun = SunFeed(hass, entry.entry_id)
        home = _build_home(hass, entry, HomeStore(file), sun, stored, found)
    async_connect(home)
    home.entity_ids.async_start()
    await ProfileWatcher(hass, entry, home.devices).async_start()
    home.releases.async_take_back_setpoints()
    await home.prices.async_load(renames)
    await sun.async_load(renames)
    await home.books.async_load()
    if home.community:
        await home.community.async_load()
    else:
        await StoredFile(hass, entry.entry_id, COMMUNITY).async_remove()
    for device in home.devices.values():
        await device.driver.async_prepare()
    if renames or found.faults:
        # After a crash, the registry ids that were stored before would undo a swap of two entity ids.
        home.store.async_save_soon()
    return home


def _build_home(
    hass: HomeAssistant, entry: ConfigEntry, store: HomeStore, sun: SunFeed, stored: StoredHome, found: LoadReport
) -> Home:
    options, settings = options_of(entry), home_settings_of(entry)
    clock, lifecycle, false_readings = Clock(hass), Lifecycle(hass, entry), FalseReadings(hass)
    power_bounds = bounds_of(options)
    meter = MeterCheck(hass, options, stored["meter"], false_readings, store.async_save_soon)

    loop = ControlLoop(settings, clock, meter.async_read, has_meter=bool(meter.entity_ids))
    loop.observe_only = stored["observe_only"]
    loop.connection = ConnectionState(peaks=decode(Peaks, stored["peaks"]).within(power_bounds.lasting_kw))

    prices = PriceFeed(hass, entry, loop.want_plan)
    history = History(hass, entry, loop, meter, lifecycle)
    releases = HomeReleases(hass, settings, meter.peek, stored, store.async_save_soon)
    host = DriverHost(
        hass=hass,
        entry=entry,
        loop=loop,
        lifecycle=lifecycle,
        store=store,
        power_bounds=power_bounds,
        false_readings=false_readings,
        sun=sun,
        history=history,
    )
    devices = {key: _build_device(host, each, releases, stored, found) for key, each in devices_of(entry).items()}
    releases.queue_orphans()

    joined = community_of(entry)
    community = Community(hass, entry, joined, loop, lifecycle, prices) if joined else None
    drivers = {key: device.driver for key, device in devices.items()}
    entity_ids = EntityIdTracker(hass, entry, stored["anchors"], devices, releases.queue, store)
    home = Home(
        hass=hass,
        entry=entry,
        currency=entry.data[CONF_CURRENCY],
        clock=clock,
        loop=loop,
        lifecycle=lifecycle,
        store=store,
        prices=prices,
        planner=Planner(hass, loop, lifecycle, prices, history, drivers, community),
        connection=Connection(hass, entry, loop, meter, store),
        history=history,
        books=Books(hass, entry, loop, prices),
        devices=devices,
        releases=releases,
        community=community,
        entity_ids=entity_ids,
        missing_entities=MissingEntities(hass, entry, loop, entity_ids),
        false_readings=false_readings,
    )
    store.snapshot = HomeSnapshot(home)
    return home


def _build_device(
    host: DriverHost, subentry: ConfigSubentry, releases: HomeReleases, stored: StoredHome, found: LoadReport
) -> ManagedDevice:
    """Make a device with its stored state, and add it to the parts that keep track of all devices."""
    kind, key = DEVICE_KINDS[subentry.subentry_type], subentry.subentry_id
    registered = dr.async_entries_for_config_entry(dr.async_get(host.hass), host.entry.entry_id)
    is_known = any((DOMAIN, key) in each.identifiers for each in registered)
    driver = kind.driver(host, DeviceIdentity(host.hass, host.entry, subentry, kind.model))
    restore(driver, stored["appliances"], found, is_known=is_known)
    device = ManagedDevice(kind, driver, releases.add(driver))
    host.loop.add(key, driver.controlled, device)
    host.history.add(key, driver)
    return device
