"""Each device's status, next start, planned cost and details, and the home's prices, costs, saving and peak."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from statistics import fmean
from typing import Any, override

from homeassistant.components.sensor import SensorDeviceClass, SensorEntity, SensorEntityDescription, SensorStateClass
from homeassistant.const import EntityCategory, UnitOfPower
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.typing import StateType

from .community.sensors import community_sensors
from .devices.base.entities import DeviceSensorDescription
from .devices.managed import ManagedDevice
from .history.books import Books, ShownTotals
from .home import Home, PeaklessConfigEntry
from .solver_core.control import Outlook
from .solver_core.model.clock import DAY, SLOT
from .ui.entity import DeviceEntity, HomeEntity, async_add_device_entities

PARALLEL_UPDATES = 0


@dataclass(frozen=True, kw_only=True)
class HomeSensorDescription(SensorEntityDescription):
    """A sensor that shows something of the plan, in a unit made from the currency."""

    value_fn: Callable[[Outlook], float]
    attributes_fn: Callable[[Outlook], dict[str, Any]]
    unit: str = "{}"


@dataclass(frozen=True, kw_only=True)
class MoneySensorDescription(SensorEntityDescription):
    """A cost or a saving. Either may fall, so neither is `total_increasing`."""

    device_class: SensorDeviceClass = SensorDeviceClass.MONETARY
    state_class: SensorStateClass = SensorStateClass.TOTAL
    suggested_display_precision: int = 2
    account_fn: Callable[[Books], ShownTotals]
    is_saving: bool = False


MONTH_PEAK = SensorEntityDescription(
    key="month_peak",
    device_class=SensorDeviceClass.POWER,
    native_unit_of_measurement=UnitOfPower.KILO_WATT,
    suggested_display_precision=2,
)
HOME_SENSORS = (
    HomeSensorDescription(
        key="price_now",
        unit="{}/kWh",
        state_class=SensorStateClass.MEASUREMENT,
        suggested_display_precision=3,
        value_fn=lambda outlook: round(outlook.prices[0].price, 5),
        attributes_fn=lambda outlook: {
            "estimated": outlook.prices[0].estimated,
            "export_price": round(outlook.scenario.export_price[0], 5),
        },
    ),
    HomeSensorDescription(
        key="base_load",
        device_class=SensorDeviceClass.POWER,
        unit=UnitOfPower.KILO_WATT,
        suggested_display_precision=2,
        entity_category=EntityCategory.DIAGNOSTIC,
        value_fn=lambda outlook: round(outlook.base_load_kw[0], 3),
        attributes_fn=lambda outlook: {"next_24_hours_kwh": round(24 * fmean(outlook.base_load_kw[: DAY // SLOT]), 2)},
    ),
    HomeSensorDescription(
        key="planned_cost",
        device_class=SensorDeviceClass.MONETARY,
        suggested_display_precision=2,
        value_fn=lambda outlook: round(sum(schedule.cost for schedule in outlook.schedules.values()), 4),
        attributes_fn=lambda outlook: {
            "method": outlook.plan.method.value,
            "shortfall_kwh": round(sum(short.kwh for short in outlook.plan.shortfalls), 3),
        },
    ),
)
MONEY_SENSORS = (
    MoneySensorDescription(key="cost_today", account_fn=lambda books: books.today),
    MoneySensorDescription(key="cost_month", account_fn=lambda books: books.month),
    MoneySensorDescription(key="cost_total", account_fn=lambda books: books.total),
    MoneySensorDescription(key="saving_today", account_fn=lambda books: books.today, is_saving=True),
    MoneySensorDescription(key="saving_month", account_fn=lambda books: books.month, is_saving=True),
    MoneySensorDescription(key="saving_total", account_fn=lambda books: books.total, is_saving=True),
)


async def async_setup_entry(
    hass: HomeAssistant, entry: PeaklessConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the sensors."""
    home = entry.runtime_data
    async_add_entities(HomeSensor(home, description) for description in HOME_SENSORS)
    async_add_entities(MoneySensor(home, description) for description in MONEY_SENSORS)
    if home.loop.home.capacity:
        async_add_entities([PeakSensor(home, MONTH_PEAK)])
    if community := home.community:
        async_add_entities(community_sensors(community), config_subentry_id=community.key)
    await async_add_device_entities(home, async_add_entities, DeviceSensorDescription, DeviceSensor)


class DeviceSensor(DeviceEntity, SensorEntity):
    """A sensor of one device."""

    entity_description: DeviceSensorDescription
    _unrecorded_attributes = frozenset({"reason"})

    def __init__(self, home: Home, device: ManagedDevice, description: DeviceSensorDescription) -> None:
        super().__init__(home, device, description)
        if description.device_class is SensorDeviceClass.MONETARY:
            self._attr_native_unit_of_measurement = home.currency

    @property
    @override
    def native_value(self) -> StateType | datetime:
        return self.entity_description.value_fn(self.device.reporter.summary)

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        if not (names := self.entity_description.attributes):
            return {}
        summary = self.device.reporter.summary.as_json(self.home.words)
        return {name: summary[name] for name in names}


class PeakSensor(HomeEntity, SensorEntity):
    """The month's peak, as the capacity tariff works it out."""

    @property
    @override
    def native_value(self) -> float | None:
        return self.home.connection.shown.peak_kw

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        shown = self.home.connection.shown
        return {"allowance_kw": shown.allowance_kw, "charge": shown.charge}


class HomeSensor(HomeEntity, SensorEntity):
    """A sensor of the whole home. It is unknown while there is no plan."""

    entity_description: HomeSensorDescription

    def __init__(self, home: Home, description: HomeSensorDescription) -> None:
        super().__init__(home, description)
        self._attr_native_unit_of_measurement = description.unit.format(home.currency)

    @property
    @override
    def native_value(self) -> float | None:
        outlook = self.home.loop.outlook
        return self.entity_description.value_fn(outlook) if outlook else None

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any] | None:
        outlook = self.home.loop.outlook
        return self.entity_description.attributes_fn(outlook) if outlook else None


class MoneySensor(HomeEntity, SensorEntity):
    """What the home has cost or saved, today, this month or in all."""

    entity_description: MoneySensorDescription

    def __init__(self, home: Home, description: MoneySensorDescription) -> None:
        super().__init__(home, description)
        self._attr_native_unit_of_measurement = home.currency

    @property
    def _account(self) -> ShownTotals:
        return self.entity_description.account_fn(self.home.books)

    @property
    @override
    def native_value(self) -> float:
        totals = self._account.totals
        return _money(totals.saving if self.entity_description.is_saving else totals.cost, 4)

    @property
    @override
    def last_reset(self) -> datetime:
        """A total has one too, so that statistics take a ledger that starts afresh for no refund."""
        return self._account.since

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        totals = self._account.totals
        if self.entity_description.is_saving:
            return {name: _money(getattr(totals, name), 2) for name in ("baseline_cost", "stored_value", "wear_cost")}
        covers = "home" if self.home.loop.has_meter else "devices"
        return {"covers": covers, "uncounted_minutes": round(totals.uncounted_minutes)}


def _money(amount: float, digits: int) -> float:
    """Round an amount, and never to -0.0."""
    return round(amount, digits) + 0.0
