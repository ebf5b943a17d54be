"""The local price, what the home has traded and gained, its terms with the organiser, and its connection."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any, override

from homeassistant.components.sensor import SensorDeviceClass, SensorEntity, SensorEntityDescription, SensorStateClass
from homeassistant.const import EntityCategory, UnitOfEnergy, UnitOfPower, UnitOfTime
from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.typing import StateType
from homeassistant.util import dt as dt_util

from ..common.entity import PeaklessEntity
from ..const import DOMAIN
from ..solver_core.community.charges import Charge
from ..solver_core.community.messages import Rates
from ..solver_core.market import MemberShare, interval_start
from ..solver_core.model import HOUR
from .community import Community
from .link import LinkState
from .notices import MarketState
from .threshold import threshold_now

CAUSES_OF_EXCLUSION = ("no_reading", "counted_as_zero", "no_limits", "beyond_limits")


@dataclass(frozen=True, kw_only=True)
class CommunitySensorDescription(SensorEntityDescription):
    """A sensor of the community, in a unit that may be made from the currency."""

    value_fn: Callable[[Community], StateType]
    attributes_fn: Callable[[Community], dict[str, Any] | None] = lambda _: None
    unit: str | None = None
    needs_hub: bool = False


def _price_now(community: Community) -> float | None:
    result = community.trader.state.expectation.result_at(dt_util.utcnow())
    return None if result is None or result.summary.price is None else float(result.summary.price)


def _auction_now(community: Community) -> dict[str, Any]:
    now = dt_util.utcnow()
    result, limits = community.trader.state.expectation.result_at(now), community.limits_at(now)
    return {
        "offered_kwh": result.summary.supply_wh / 1000 if result else None,
        "wanted_kwh": result.summary.demand_wh / 1000 if result else None,
        "auction": result.summary.ending.value if result else None,
        "regret": round(result.summary.regret, 5) if result else None,
        "buy_limit": float(limits.buy) if limits else None,
        "sell_limit": float(limits.sell) if limits else None,
    }


def _next_start(community: Community) -> datetime:
    interval = community.trader.state.expectation.interval
    return interval_start(dt_util.utcnow(), interval) + interval


def _price_next(community: Community) -> float | None:
    start = _next_start(community)
    price = community.trader.state.expectation.price(start, limits) if (limits := community.limits_at(start)) else None
    return price and round(price, 5)


def _auction_next(community: Community) -> dict[str, Any]:
    start = _next_start(community)
    return {"start": start.isoformat(), "cleared": community.trader.state.expectation.result_at(start) is not None}


def _total(
    key: str, part: Callable[[MemberShare], float], kind: SensorDeviceClass, unit: str
) -> CommunitySensorDescription:
    """Describe a sum since joining. The operator's data may lower it, so it is not `total_increasing`."""
    return CommunitySensorDescription(
        key=key,
        device_class=kind,
        state_class=SensorStateClass.TOTAL,
        unit=unit,
        suggested_display_precision=2,
        value_fn=lambda community: part(total) if (total := community.trader.state.total) else None,
    )


def _price(key: str, **more: Any) -> CommunitySensorDescription:
    return CommunitySensorDescription(key=key, unit="{}/kWh", suggested_display_precision=3, needs_hub=True, **more)


def _market_details(community: Community) -> dict[str, Any]:
    welcome = community.trader.state.welcome
    since, until = (welcome.since, welcome.until) if welcome else (None, None)
    return {
        "missing_homes": community.notices.pause.missing_homes,
        "member_since": since and since.isoformat(),
        "member_until": until and until.isoformat(),
    }


def _hours_left_out(community: Community) -> dict[str, Any]:
    """Return for how long the home could not share in this month, by cause."""
    month = community.notices.left_out_of(f"{dt_util.now():%Y-%m}")
    hours = community.trader.state.expectation.interval / HOUR
    return {cause: getattr(month, cause) * hours for cause in CAUSES_OF_EXCLUSION}


def _tariff_price(community: Community) -> float | None:
    now = dt_util.utcnow()
    if (tariff := community.organiser.supply.tariff_at(now)) is None:
        return None
    return community.organiser.with_charges(float(tariff.at(now).price), now)


def _tariff_details(community: Community) -> dict[str, Any]:
    tariff = community.organiser.supply.tariff_at(dt_util.utcnow())
    return {
        "billed": tariff and tariff.is_billed,
        "followed": tariff and (tariff.is_billed or community.organiser.follows_tariff),
    }


def _threshold_kw(community: Community) -> float | None:
    return threshold.kw if (threshold := threshold_now(community)) else None


def _threshold_details(community: Community) -> dict[str, Any]:
    threshold = threshold_now(community)
    return {
        "set_by": threshold and threshold.set_by.value,
        "surcharge": threshold and threshold.surcharge,
        "billed": threshold and threshold.is_billed,
    }


def _allocation(key: str, *, is_tomorrow: bool) -> CommunitySensorDescription:
    def found(community: Community) -> Rates | None:
        supply, now = community.organiser.supply, dt_util.utcnow()
        coming = (each for each in supply.allocations if each.start > now)
        return next(coming, None) if is_tomorrow else supply.allocation_at(now)

    def attributes(community: Community) -> dict[str, Any]:
        day = found(community)
        return {"payment": day and float(day.payment or 0), "billed": day and day.is_billed}

    return CommunitySensorDescription(
        key=key,
        device_class=SensorDeviceClass.ENERGY,
        unit=UnitOfEnergy.KILO_WATT_HOUR,
        suggested_display_precision=1,
        value_fn=lambda community: sum(day.threshold_wh) / 1000 if (day := found(community)) else None,
        attributes_fn=attributes,
    )


def _money(amount: Decimal) -> float:
    return float(round(amount, 4) + 0)


def _to_pay(community: Community) -> float | None:
    month = community.trader.state.month
    return _money(month.amount) if month and community.has_current_bill else None


def _bill(community: Community) -> Charge | None:
    return community.organiser.supply.month if community.has_current_bill else None


def _charges(community: Community) -> dict[str, Any]:
    month = _bill(community)
    return {
        "allocation_payments": month and _money(month.payment),
        "energy_charge": month and _money(month.energy),
        "excess_charge": month and _money(month.excess),
        "excess_kwh": month and month.excess_wh / 1000,
    }


SENSORS = (
    _price("local_price", state_class=SensorStateClass.MEASUREMENT, value_fn=_price_now, attributes_fn=_auction_now),
    _price("expected_price", value_fn=_price_next, attributes_fn=_auction_next),
    _total("bought", lambda total: total.bought_wh / 1000, SensorDeviceClass.ENERGY, UnitOfEnergy.KILO_WATT_HOUR),
    _total("sold", lambda total: total.sold_wh / 1000, SensorDeviceClass.ENERGY, UnitOfEnergy.KILO_WATT_HOUR),
    _total("gain", lambda total: float(round(total.gain, 4)), SensorDeviceClass.MONETARY, "{}"),
    CommunitySensorDescription(
        key="to_pay",
        device_class=SensorDeviceClass.MONETARY,
        unit="{}",
        suggested_display_precision=2,
        value_fn=_to_pay,
    ),
    CommunitySensorDescription(
        key="threshold",
        device_class=SensorDeviceClass.POWER,
        unit=UnitOfPower.KILO_WATT,
        suggested_display_precision=2,
        value_fn=_threshold_kw,
        attributes_fn=_threshold_details,
    ),
    CommunitySensorDescription(
        key="tariff",
        unit="{}/kWh",
        suggested_display_precision=3,
        value_fn=_tariff_price,
        attributes_fn=_tariff_details,
    ),
    _allocation("allocation_today", is_tomorrow=False),
    _allocation("allocation_tomorrow", is_tomorrow=True),
    CommunitySensorDescription(
        key="to_organiser",
        device_class=SensorDeviceClass.MONETARY,
        unit="{}",
        suggested_display_precision=2,
        value_fn=lambda community: _money(own.billed) if (own := _bill(community)) else None,
        attributes_fn=_charges,
    ),
    CommunitySensorDescription(
        key="market",
        device_class=SensorDeviceClass.ENUM,
        options=[state.value for state in MarketState],
        needs_hub=True,
        value_fn=lambda community: community.market_state().value,
        attributes_fn=_market_details,
    ),
    CommunitySensorDescription(
        key="left_out",
        device_class=SensorDeviceClass.DURATION,
        unit=UnitOfTime.HOURS,
        entity_category=EntityCategory.DIAGNOSTIC,
        needs_hub=True,
        value_fn=lambda community: sum(_hours_left_out(community).values()),
        attributes_fn=_hours_left_out,
    ),
    CommunitySensorDescription(
        key="link",
        device_class=SensorDeviceClass.ENUM,
        options=[state.value for state in LinkState],
        entity_category=EntityCategory.DIAGNOSTIC,
        value_fn=lambda community: community.link.state.value,
        attributes_fn=lambda community: {
            "waiting_readings": len(community.trader.state.outbox),
            "problem": community.problem,
        },
    ),
)


def community_sensors(community: Community) -> list[SensorEntity]:
    """Return them all."""
    return [CommunitySensor(community, description) for description in SENSORS]


class CommunitySensor(PeaklessEntity, SensorEntity):
    """The prices are unavailable while the home goes by the grid's. The totals keep their last values."""

    entity_description: CommunitySensorDescription

    def __init__(self, community: Community, description: CommunitySensorDescription) -> None:
        super().__init__(community.key, description)
        self._community = community
        self._attr_device_info = DeviceInfo(identifiers={(DOMAIN, community.key)})
        self._attr_native_unit_of_measurement = description.unit and description.unit.format(community.currency)

    @property
    @override
    def available(self) -> bool:
        return not self.entity_description.needs_hub or self._community.market() is not None

    @property
    @override
    def native_value(self) -> StateType:
        return self.entity_description.value_fn(self._community)

    @property
    @override
    def last_reset(self) -> datetime | None:
        """Another membership counts from zero, which statistics must not take for a refund."""
        welcome = self._community.trader.state.welcome
        return welcome.invited_at if welcome and self.state_class is SensorStateClass.TOTAL else None

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any] | None:
        return self.entity_description.attributes_fn(self._community)
