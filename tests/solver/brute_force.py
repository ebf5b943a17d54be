"""The best (over the limits, unmet, cost) of a tiny scenario, by trying every plan in whole kW."""

from datetime import datetime
from itertools import combinations, groupby, product
from math import inf

from .scenarios import START


def hours_in(time):
    return (datetime.fromisoformat(time) - START).total_seconds() / 3600


def job_options(job, slots):
    first, last = (
        hours_in(job["earliest"]) if "earliest" in job else 0,
        hours_in(job["deadline"]) if "deadline" in job else inf,
    )
    window = [slot for slot in range(slots) if first <= slot <= last - 1]
    profile = job.get("profile_kw", [])
    if job["kind"] == "must_run":
        return [dict(zip(window, profile, strict=False))]
    if job["kind"] == "modulating":
        levels = {0, *range(job["min_kw"], job["max_kw"] + 1)}
        choices = (kw for kw in product(levels, repeat=len(window)) if sum(kw) <= job["energy_kwh"])
        options = [{slot: kw for slot, kw in zip(window, choice, strict=True) if kw} for choice in choices]
    else:
        counts = range(len(profile) + 1) if job["kind"] == "interruptible" else (0, len(profile))
        options = [dict(zip(on, profile, strict=False)) for count in counts for on in combinations(window, count)]
    return [option for option in options if keeps_spells(job, option)]


def keeps_spells(job, option):
    if not option:
        return True
    spells = [
        (on, len(list(run))) for on, run in groupby(slot in option for slot in range(min(option), max(option) + 1))
    ]
    if job["kind"] == "uninterruptible" and len(spells) > 1:
        return False
    return all(60 * length >= job.get("min_on_minutes" if on else "min_off_minutes", 0) for on, length in spells)


def battery_options(battery, slots):
    """Yield the powers, the energy short at the end, and wear less end value."""
    if battery is None:
        yield [0] * slots, 0, 0
        return
    for powers in product((-1, 0, 1), repeat=slots):
        stored = battery["stored_kwh"]
        for kw in powers:
            low, high = min(stored, battery.get("min_kwh", 0)), max(stored, battery.get("max_kwh", 4))
            stored -= kw if kw > 0 else kw * battery.get("charge_efficiency", 1)
            if not low <= stored <= high:
                break
        else:
            gained = (stored - battery["stored_kwh"]) * battery.get("end_value_per_kwh", 0)
            yield (
                powers,
                max(battery.get("end_kwh", 0) - stored, 0),
                powers.count(1) * battery.get("wear_per_kwh", 0) - gained,
            )


def bill(data, load_kw):
    """Return the least (over the limits, cost) for a load, trying every peak and every curtailment below it."""
    slots = range(len(load_kw))
    peak, block = data.get("peak_charge", {"price_per_kw": 0, "paid_kw": 0}), data.get("block_rate")
    options = []
    for slot in slots:
        pv = data["pv_kw"][slot] if "pv_kw" in data else 0
        least = load_kw[slot] + data.get("base_load_kw", [0] * len(load_kw))[slot] - pv
        buy, sell = data["import_price"][slot], data["export_price"][slot] if "export_price" in data else 0
        options.append([])
        for kw in range(least, least + 1 + (pv if data.get("pv_curtailable") else 0)):
            cost = kw * (buy if kw > 0 else sell)
            cost += max(kw - block["threshold_kw"], 0) * (block["price"][slot] - buy) if block else 0
            if tier := data.get("local_import" if kw > 0 else "local_export"):
                cost -= min(abs(kw), tier["kw"][slot]) * tier["gain"][slot]
            options[-1].append(
                (max(kw - data.get("import_limit_kw", inf), -kw - data.get("export_limit_kw", inf), 0), cost, kw)
            )
    results = []
    for top in range(max(each[0][2] for each in options), max(each[-1][2] for each in options) + 1):
        best = [min(option for option in each if option[2] <= top) for each in options]
        charge = max(top - peak["paid_kw"], 0) * peak["price_per_kw"]
        results.append((sum(option[0] for option in best), sum(option[1] for option in best) + charge))
    return min(results)


def best(data):
    slots, jobs = len(data["import_price"]), data["jobs"]
    wanted = sum(job.get("energy_kwh", sum(job.get("profile_kw", []))) for job in jobs)
    batteries = list(battery_options(data.get("batteries", [None])[0], slots))
    results, bills = [], {}
    for choice in product(*(job_options(job, slots) for job in jobs)):
        by_name = {job["name"]: option for job, option in zip(jobs, choice, strict=True)}
        followers = [(by_name[job["after"]], by_name[job["name"]]) for job in jobs if "after" in job]
        if any(then and not (first and max(first) < min(then)) for first, then in followers):
            continue
        jobs_kw = [sum(option.get(slot, 0) for option in choice) for slot in range(slots)]
        for powers, short, extra in batteries:
            load_kw = tuple(kw - given for kw, given in zip(jobs_kw, powers, strict=True))
            if load_kw not in bills:
                bills[load_kw] = bill(data, load_kw)
            over, cost = bills[load_kw]
            results.append((over, wanted - sum(jobs_kw) + short, cost + extra))
    return min(results)
