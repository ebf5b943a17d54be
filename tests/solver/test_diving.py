import numpy as np

from solver_core.planning.milp.highs import Relaxation
from solver_core.planning.milp.program import Goal, Program
from solver_core.planning.search.diving import Rounding, dive, roundings


def one_and_a_half_of_three_binaries():
    program = Program()
    on = program.binaries(3)
    program.at_most(on.sum() * -1.0, -1.5)
    program.minimise(Goal.COST, on * np.array([1.0, 2.0, 3.0]))
    relaxation = Relaxation(program, dearest=3.0, deadline=np.inf)
    return relaxation, relaxation.solve(relaxation.bounds), on.columns


def test_a_dive_ends_on_whole_values():
    relaxation, root, columns = one_and_a_half_of_three_binaries()

    whole = dive(relaxation, root, lambda node: roundings([columns], node.x), small_cost=0.01)

    assert whole.x.tolist() == [1, 1, 0]


def test_a_question_that_stays_open_once_answered_is_a_dead_end():
    relaxation, root, columns = one_and_a_half_of_three_binaries()
    asked = []

    def always_open(node):
        asked.append(node)
        assert len(asked) < 10
        return [Rounding(int(columns[0]), columns)]

    assert dive(relaxation, root, always_open, small_cost=0.01) is None
