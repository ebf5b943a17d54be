from datetime import time

import pytest

from peakless.demo.house import Machine
from solver_core.control.devices.programme.programme import Programme
from solver_core.model import HOUR, MINUTE
from tests.recordings import phases, single_runs

from .rig import PlugRig


@pytest.mark.parametrize("kind", ["dishwasher", "washer", "dryer"])
def test_each_real_run_is_held_once_and_seen_as_one_cycle(real_data, kind):
    settings = {"has_switch": True, "has_meter": True, "holds": True}
    device = Programme(name=kind, power_kw=1, duration=HOUR, finish_by=time(6), **settings)
    rows = [row for row in single_runs(real_data) if row["kind"] == kind]
    assert rows
    for row in rows:
        machine = Machine(phases(real_data / "data" / "appliances" / row["file"]))
        rig = PlugRig(device, machine, [0.3, 0.1, 0.3, 0.3, 0.3, 0.3], seconds=5)
        machine.start()
        rig.run(HOUR + (int(row["active_minutes"]) + 35) * MINUTE)
        assert [on for _, on in rig.commands] == [False, True], row["file"]
        assert rig.notices == ["planned", "started", "finished"], row["file"]
        (run,) = device.history(rig.state).runs
        assert run.kwh == pytest.approx(float(row["energy_kwh"]), rel=0.05), row["file"]
