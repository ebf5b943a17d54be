"""What a device's form has become. The tests in `tests/control` begin from the same settings."""

from dataclasses import asdict


def settings_of(house, name):
    controlled = house.entry.runtime_data.loop.controlled[house.subentry(name).subentry_id]
    return asdict(controlled.device)
