"""An organiser's terms, set on the rig's clock."""

from datetime import date, datetime

from peakless.hub.supply.terms import change
from solver_core.community.rounds import RoundTerms
from solver_core.community.tariff import Tariff

TARIFF = {"price": [0.2] * 7 + [0.3] * 17, "block_price": 0.5, "threshold_kw": 2}
ROUNDS = {"cost": {"a": 0.005, "b": 0.2}, "excess_surcharge": 0.1}
TOMORROW = date(2026, 6, 15)


def set_terms(database, now, since=None, **changes):
    for key, kind in (("tariff", Tariff), ("rounds", RoundTerms)):
        if changes.get(key):
            changes[key] = kind.from_dict(changes[key])
    return change(database, changes, since, now)


def local(rig, text):
    return datetime.fromisoformat(text).replace(tzinfo=rig.community.zone).astimezone(rig.now.tzinfo)
