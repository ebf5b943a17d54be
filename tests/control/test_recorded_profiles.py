"""What is found in the recorded cycles, and learned from them. `benchmarks/cycles.py` tries every phase of sampling."""

import pytest

from benchmarks.cycles import PROGRAMME, energy_errors, forecast_errors, next_runs, play, read_traces, share_right
from solver_core.model import MINUTE


@pytest.fixture(scope="module")
def traces(real_data):
    return read_traces(real_data)


def test_at_one_second_each_single_run_is_one_cycle_with_its_energy_and_its_length(traces):
    singles = [trace for trace in traces if trace.is_single]
    assert len(singles) == 25
    for trace in singles:
        history, starts = play(PROGRAMME, None, trace, 1, 0)
        (run,) = history.runs
        assert (starts, run.kwh) == (1, pytest.approx(trace.kwh, rel=0.05)), trace.machine
        # The index counts a dryer's anti-crease tumbling as part of its run.
        assert trace.machine.startswith("dryer") or run.length / MINUTE > trace.minutes - 1, trace.machine


def test_at_30_seconds_95_percent_are_one_cycle_with_their_energy(traces):
    errors = [error for phase in range(0, 30, 5) for error in energy_errors(PROGRAMME, traces, 30, phase)]
    assert share_right(errors) >= 0.95


def test_the_next_run_is_forecast_better_than_by_the_last_or_the_default_and_has_time_enough(traces):
    (minutes, kwh, late), *others = forecast_errors(list(next_runs(traces))).values()
    assert all(minutes < other[0] and kwh < other[1] for other in others)
    assert late == 0
