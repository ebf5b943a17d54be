"""Scenarios as JSON: written by hand, and drawn at random."""

from datetime import UTC, datetime, timedelta

from hypothesis import strategies as st

import solver_core

START = datetime(2027, 1, 15, tzinfo=UTC)
METHODS = ["exact", "fast"]
MODES = ["auto", "no_discharge", "charge", "no_charge", "discharge"]


def at(hours):
    return (START + timedelta(hours=hours)).isoformat()


def scenario(prices, *jobs, minutes=60, **more):
    return {"start": at(0), "slot_minutes": minutes, "import_price": prices, "jobs": list(jobs), **more}


def job(name, kind, profile=None, **more):
    return {"name": name, "kind": kind, **({"profile_kw": profile} if profile else {}), **more}


def battery(**more):
    return {"name": "house", "capacity_kwh": 10, "stored_kwh": 5, "charge_kw": 2, "discharge_kw": 2, **more}


def tank(**more):
    return job("tank", "heating", **{"heater_kw": 2, "stored_kwh": 2, "capacity_kwh": 8, **more})


def solve(data, method="exact", **more):
    return solver_core.plan(solver_core.Scenario.from_dict(data), method=method, **more).to_dict()


def some(draw, **strategies):
    return draw(st.fixed_dictionaries({}, optional=strategies))


@st.composite
def jobs(draw, index, slots, minutes, kinds, powers):
    kind = draw(st.sampled_from(kinds))
    data = job(f"job{index}", kind)
    if kind == "modulating":
        most = draw(powers.filter(bool))
        data |= {"max_kw": most, "min_kw": min(most, draw(powers | st.just(0))), "energy_kwh": draw(st.integers(0, 6))}
    else:
        data["profile_kw"] = draw(st.lists(powers, min_size=1, max_size=max(3, slots // 3)))
    edge = st.integers(0, 2 * slots).map(lambda halves: halves / 2 * minutes / 60)
    spell = st.sampled_from([minutes, 1.5 * minutes, 2 * minutes, 3 * minutes])
    data |= some(draw, earliest=edge.map(lambda hours: at(hours / 2)), deadline=edge.map(at))
    if kind != "must_run":
        data |= some(draw, min_on_minutes=spell, min_off_minutes=spell)
        if index:
            data |= some(draw, after=st.integers(0, index - 1).map("job{}".format))
    return data


@st.composite
def sites(draw, slots, minutes, powers):
    def series(values):
        return st.lists(values, min_size=slots, max_size=slots)

    prices = series(st.integers(-2, 9).map(lambda tenths: tenths / 10))
    tiers = st.fixed_dictionaries({"kw": series(st.integers(0, 3)), "gain": series(st.sampled_from([0, 0.1, 0.4]))})
    return scenario(draw(prices), minutes=minutes) | some(
        draw,
        export_price=prices,
        base_load_kw=series(powers),
        pv_kw=series(powers),
        pv_curtailable=st.booleans(),
        import_limit_kw=st.integers(1, 5),
        export_limit_kw=st.integers(0, 3),
        block_rate=st.fixed_dictionaries({"threshold_kw": st.integers(0, 3), "price": prices}),
        local_import=tiers,
        local_export=tiers,
        peak_charge=st.fixed_dictionaries({"price_per_kw": st.sampled_from([0.2, 2]), "paid_kw": st.integers(0, 3)}),
    )


@st.composite
def tiny_scenarios(draw, kinds, with_battery=False):
    """Whole kW in slots of an hour, small enough to try everything."""
    slots, powers = draw(st.integers(2, 4 if with_battery else 5)), st.integers(1, 3)
    data = draw(sites(slots, 60, powers))
    data["jobs"] = [
        draw(jobs(index, slots, 60, kinds, powers)) for index in range(draw(st.integers(1, 3 - 2 * with_battery)))
    ]
    if with_battery:
        level = st.integers(0, 4)
        data["batteries"] = [
            battery(capacity_kwh=4, stored_kwh=draw(level), charge_kw=1, discharge_kw=1)
            | some(draw, min_kwh=st.integers(0, 2), max_kwh=st.integers(2, 4), end_kwh=level)
            | some(draw, charge_efficiency=st.just(0.5), wear_per_kwh=st.just(0.1), end_value_per_kwh=st.just(0.3))
        ]
    return data


def modes():
    return st.lists(st.sampled_from(MODES[1:]), unique=True).map(lambda more: ["auto", *more])


@st.composite
def controlled_homes(draw):
    """Wild scenarios whose batteries have modes, with a tank, hybrid inverters and curtailment of exports."""
    data = draw(wild_scenarios())
    slots, minutes = len(data["import_price"]), data["slot_minutes"]
    data.pop("pv_curtailable", None)
    kw, level = st.integers(0, 40).map(lambda tenths: tenths / 10), st.floats(0, 10)
    series = st.lists(kw, min_size=slots, max_size=slots)
    when = st.integers(0, 2 * slots + 1).map(lambda halves: at(halves * minutes / 120))
    targets = st.lists(st.fixed_dictionaries({"at": when, "kwh": level}), max_size=2)
    data |= some(draw, export_curtailment=st.fixed_dictionaries({"most_kw": series, "above_kw": st.integers(0, 1)}))
    if "peak_charge" in data:
        data["peak_charge"] |= some(draw, exempt_kw=series)
        interval = {"minutes": 3 * minutes, "start": at(-minutes / 60), "drawn_kwh": draw(kw)}
        data["peak_charge"] |= some(draw, interval=st.just(interval))
    if draw(st.booleans()):
        heat = some(
            draw, heater_kw=st.floats(0.5, 4), stored_kwh=st.floats(-1, 10), draw_kw=series, is_on=st.booleans()
        )
        heat |= some(draw, loss_per_hour=st.floats(0, 0.2), min_on_minutes=st.integers(0, minutes), earliest=when)
        data["jobs"].append(tank(targets=draw(targets), **heat))
    data["batteries"] = data["batteries"] or [battery()]
    for index, each in enumerate(data["batteries"]):
        each.update(some(draw, targets=targets))
        if "pv_kw" in data and draw(st.booleans()):
            each["hybrid"] = {"limit_kw": draw(kw), "pv_kw": [pv / 2 for pv in data["pv_kw"]]}
        if index == 0 or draw(st.booleans()):
            each.update(modes=draw(modes()), fixed_power=draw(st.booleans()))
            each["changes"] = some(
                draw, cost=st.just(0.05), mode=st.sampled_from(each["modes"]), left=st.integers(0, 2)
            )
            if "no_discharge" in each["modes"] and data["jobs"]:
                each.update(some(draw, spares=st.just([data["jobs"][0]["name"]])))
    return data


@st.composite
def wild_scenarios(draw, plain=False):
    """Every feature at once. With `plain`, only those that the reference checker knows."""
    slots, minutes = draw(st.integers(1, 14)), draw(st.sampled_from([15, 30, 60]))
    powers = st.integers(int(plain), 400).map(lambda hundredths: hundredths / 100) | st.just(2.0)
    kinds = ["must_run", "uninterruptible", "interruptible", "modulating"]
    data = draw(sites(slots, minutes, powers))
    data["jobs"] = [draw(jobs(index, slots, minutes, kinds, powers)) for index in range(draw(st.integers(0, 4)))]
    level, efficiency = st.floats(0, 10), st.floats(0.7, 1)
    data["batteries"] = [
        battery(name=f"battery{index}", stored_kwh=draw(level), charge_kw=draw(powers), discharge_kw=draw(powers))
        | some(draw, min_kwh=st.floats(0, 4), max_kwh=st.floats(4, 10), end_kwh=level)
        | some(draw, charge_efficiency=efficiency, discharge_efficiency=efficiency)
        | some(draw, wear_per_kwh=st.floats(0, 0.1), end_value_per_kwh=st.floats(0, 0.5))
        for index in range(draw(st.integers(0, 2)))
    ]
    for each in data["jobs"]:
        if each["kind"] == "must_run":
            each.pop("earliest", None), each.pop("deadline", None)
        elif not plain and each["kind"] != "modulating":
            length = len(each["profile_kw"]) * minutes
            each.update(some(draw, run_minutes=st.integers(length - minutes + 1, length)))
            each.update(some(draw, planned=st.just([{"start": at(1), "end": at(2)}]), move_cost_per_kwh=st.just(0.1)))
            if each["kind"] == "interruptible" and "after" not in each:
                each.update(some(draw, running_minutes=st.integers(0, 2 * minutes)))
    if not plain:
        data |= some(draw, now=st.integers(0, minutes - 1).map(lambda gone: at(gone / 60)))
    return data
