"""Valid input for each reader, which between them has every key and layout."""

import json
from decimal import Decimal
from importlib.resources import files

from solver_core.community import messages as supply
from solver_core.community.charges import Charge
from solver_core.community.pooling import Group, GroupUse, Habits
from solver_core.market import AuctionSummary, Depth, Ladder, LimitPrices, MemberShare, messages, wire
from solver_core.model.clock import DAY, SLOT
from tests.files.samples import table
from tests.solver.scenarios import at, job, scenario


def example(name):
    return json.loads((files("peakless") / "examples" / f"{name}.json").read_text())


PRICES = [0.3, 0.1, -0.05, 0.2, 0.4, 0.25]
BATTERY = {"name": "b", "capacity_kwh": 8, "stored_kwh": 4, "charge_kw": 3, "discharge_kw": 3, "end_kwh": 2}
SCENARIOS = [
    scenario(
        PRICES,
        job("oven", "must_run", [2, 1]),
        job("wash", "uninterruptible", [2, 0.3], earliest=at(1), deadline=at(5), run_minutes=100),
        job("pump", "interruptible", [1, 1], after="wash", min_on_minutes=60, min_off_minutes=60),
        job("car", "modulating", energy_kwh=6, min_kw=1.4, max_kw=4, wait_cost_per_kwh_hour=0.001),
        version=1,
        export_price=0.05,
        base_load_kw=[0.5] * 6,
        pv_kw=[0, 1, 4, 3, 0, 0],
        pv_curtailable=True,
        import_limit_kw=7,
        export_limit_kw=2,
        block_rate={"threshold_kw": 3, "price": 0.5},
        batteries=[
            BATTERY
            | {"min_kwh": 1, "max_kwh": 7, "charge_efficiency": 0.95, "discharge_efficiency": 0.95}
            | {"wear_per_kwh": 0.02, "end_value_per_kwh": 0.2, "targets": [{"at": at(3), "kwh": 5}]}
        ],
    ),
    scenario(
        PRICES,
        job("pump", "interruptible", [1, 1], running_minutes=10, move_cost_per_kwh=0.01)
        | {"planned": [{"start": at(0), "end": at(2)}]},
        job("tank", "heating", heater_kw=2, stored_kwh=3, capacity_kwh=8, draw_kw=0.2, loss_per_hour=0.01)
        | {"targets": [{"at": at(5), "kwh": 6}], "is_on": False},
        now=at(0.25),
        pv_kw=2,
        doubt_kw=0.3,
        export_curtailment={"most_kw": 2, "above_kw": 0.1},
        local_import={"kw": 1, "gain": 0.05},
        local_export={"kw": 1, "gain": 0.02},
        peak_charge={"price_per_kw": 3, "paid_kw": 2, "exempt_kw": 0.5}
        | {"interval": {"minutes": 120, "start": at(-1), "drawn_kwh": 1}},
        batteries=[
            BATTERY
            | {"hybrid": {"limit_kw": 4, "pv_kw": 1}, "spares": ["pump"], "fixed_power": False}
            | {"modes": ["auto", "no_discharge", "charge", "no_charge", "discharge"]}
            | {"changes": {"cost": 0.01, "mode": "charge", "set_kw": 1, "left": 3, "until": at(4), "per_hour": 1}}
        ],
    ),
]
BOOK = {
    "import_price": 0.3,
    "export_price": 0.08,
    "demand_kwh": 3,
    "offers": [{"name": "a", "price": 0.12, "kwh": 2}, {"name": "b", "price": 0.2, "kwh": 5}],
}
DECLARATIONS = {
    "version": 1,
    "alpha": 0.5,
    "slot_minutes": 60,
    "cost": {"a": [0.02, 0.03, 0.02], "b": 0.1},
    "min_kw": 0,
    "max_kw": 20,
    "users": [
        {"name": "a", "omega": 12, "min_energy_kwh": 15, "min_kw": [1, 0, 0], "max_kw": 9},
        {"name": "b", "omega": 4, "tasks": [{"energy_kwh": 2, "max_kw": [0, 2, 2]}]},
    ],
}
SETUP = example("household") | {"prices_come_at": "13:00", "method": "fast", "replan_minutes": 60}
SETUP["tariff"] |= {
    "billing_minutes": 15,
    "network_charges": [{"price": 0.05, "from": "07:00", "until": "22:00", "days": ["mon"], "months": [1, 4]}],
}
TARIFF = {"version": 1, "slot_minutes": 60, "price": [0.2] * 7 + [0.3] * 17, "block_price": 0.5, "threshold_kw": 2}
TERMS = example("rounds") | {"version": 1, "slot_minutes": 30, "alpha": 0.02}
STATISTICS = example("statistics") | {
    "homes": 3,
    "day_ends_hour": 6,
    "bounds": {"min_price": 0.1, "max_threshold_kw": 5},
}
STATISTICS["appliances"] = STATISTICS["appliances"][::3]

HABITS = Habits((0.5,) * 24, (GroupUse(Group.CARS, (0.1,) * 24, (1.0,) * 24, 9.0, 2.0),))

AUTUMN_HOURS = ["01:00", "02:00", "02:00", "03:00", "04:00"]
PRICE_FILES = [
    "\n".join(table("start_utc,price_eur_per_mwh", [80.5, -3, 120, 95])),
    "Report\nDatum von;Datum bis;Deutschland/Luxemburg [€/MWh] Originalauflösungen;Polen [€/MWh]\n"
    + "\n".join(f"26.10.2025 {hour};26.10.2025 {hour};8{n},5;1.070,5" for n, hour in enumerate(AUTUMN_HOURS)),
    "Date,Time,Price\n,,ct/kWh\n01/15/2026,11:00 PM,8.1\n01/16/2026,12:00 AM,9\n01/16/2026,1:00 AM,7\nTotal,,24",
    "entity_id,state,last_changed\n"
    + "\n".join(f"sensor.price_eur_kwh,0.2{n},2026-01-15T0{n}:00:0{n // 2}.000Z" for n in range(4)),
]
HOME_FILES = [
    "\n".join(table("start_utc,load_w,pv_w,pv_forecast_kw", ["300,0,0", "450.25,,0.5", "200,900,1"])),
    "Datum;bis;Verbrauch kWh\n" + "\n".join(f"26.10.2025;{hour};0,{n + 3}" for n, hour in enumerate(AUTUMN_HOURS)),
    "ts,Zählerstand Verbrauch Wh\n" + "\n".join(f"{1768435200 + 300 * n},{7000 + 50 * n}" for n in range(7)),
    "entity_id,state,last_changed\n"
    + "\n".join(f"sensor.load_energy,{70 + n},2026-01-15T0{n}:00:00.000Z" for n in range(4))
    + "".join(f"\nsensor.pv,{800 * n},2026-01-15T0{n}:10:07.123Z" for n in range(3)),
    (
        "entity_id,type,unit,2026-01-15T10:00Z,2026-01-15T11:00Z,2026-01-15T12:00Z\n"
        "sensor.east,solar_production,kWh,1,2,1\nsensor.west,solar_production,kWh,0,1,3\n"
        ",calculated_total_consumption,kWh,1,2,0.5"
    ),
]
OPERATOR_FILES = [
    "start,meter,import_kwh,export_kwh\n"
    + "\n".join(f"2026-01-15 12:{n:02},{name},0.125,{n}" for n in (0, 15, 30) for name in ("anna", "ben")),
    "Van (datum);Van (tijdstip);Tot (datum);Tot (tijdstip);EAN-code;Register;Volume;Eenheid;Validatiestatus\n"
    + "\n".join(
        f"15-01-2026;12:{n:02}:00;15-01-2026;12:{n + 15}:00;541400000000000019;{register};0,25;kWh;Uitgelezen"
        for n in (0, 15)
        for register in ("Afname Dag", "Afname Nacht", "Injectie Dag")
    ),
    (
        "Identifiant PRM;Type de donnees;Date de debut;Date de fin;Grandeur metier;Unite\n"
        "12345678901234;Courbe de charge;15/01/2026;16/01/2026;Consommation;W\nHorodate;Valeur;Pas\n"
        "2026-01-15T12:30:00+01:00;500;PT30M\n2026-01-15T13:00:00+01:00;1500;PT30M"
    ),
    "Ende;anna Bezug kWh;ben Bezug kWh;ben Einspeisung kWh\n"
    + "\n".join(f"26.10.2025 {hour};0,{n + 1};1,5;0" for n, hour in enumerate(AUTUMN_HOURS))
    + "\nSumme;1,5;7,5;0",
]


def plain(message):
    return json.loads(wire.write(message))


def from_hub(start):
    """Return one of each message that a hub sends shortly before an interval."""
    limits, price, midnight = LimitPrices.of(0.2, 0.05), Decimal("0.12"), start.replace(hour=0, minute=0) + DAY
    rates = supply.Rates(start, 60, (price,) * 3, (2 * price,) * 3, (500, 900, 2000), is_billed=True)
    allocation = supply.Rates(midnight, 60, (price,) * 3, (2 * price,) * 3, (500,) * 3, is_billed=False, payment=price)
    lines = tuple(
        messages.Line(start - n * SLOT, wh, 200, Decimal("0.02"), limits) for n, wh in ((94, 300), (95, -300))
    )
    return [
        plain(each)
        for each in (
            messages.Welcome("one", "Us", start - DAY, "EUR", 15, 7500),
            messages.Call(start),
            messages.Round(start, 1, Depth(Ladder(Decimal("0.05"), Decimal("0.05"), 3), (0, 0, 100), (0, 200, 900))),
            messages.Result(
                start, AuctionSummary(price=price, supply_wh=900, demand_wh=700, homes=4, buyers=2), 300, 0
            ),
            messages.Result(start, AuctionSummary(best_bid=price, demand_wh=700, homes=4, buyers=2), 0, 10),
            messages.Receipt((start - SLOT,)),
            messages.Account(MemberShare(400, 200, price, price), MemberShare(200, 0, price, price), lines),
            messages.Problem("no"),
            supply.Prices((rates,)),
            supply.Allocations((rates, allocation)),
            supply.Rounds((allocation,)),
            supply.Bill(Charge(5, 1, price, price, price, price)),
            supply.Opening(midnight, 60, 24, 0.02),
            supply.Survey(1),
        )
    ]
