"""No lower bound of a hybrid flow shop exceeds the optimum, and each of its features raises one."""

from dataclasses import replace

import numpy as np
import pytest

import gpusched as gs
from gpusched.model.objectives import OBJECTIVES
from gpusched.model.objectives.objective import Cost
from gpusched.model.problem import make_problem, problem_of
from gpusched.model.shop import ticks_of
from tests import hybrid_oracle as oracle
from tests.hybrid_shops import in_users_units, problem_for, random_spec, under_way

SHAPES = [(None, 1), (5, 1), (4, 2), (3, 3), (None, None)]


@pytest.mark.everyday(batch=0)
@pytest.mark.parametrize("batch", range(32))
def test_no_bound_exceeds_the_optimum(batch):
    for seed in range(30 * batch, 30 * batch + 30):
        spec = random_spec(seed, *SHAPES[seed % 5], longest=[9, 3, 20][seed % 3])
        spec = under_way(spec, seed) if seed % 4 == 0 and spec.unit == 1 else spec
        for objective in oracle.OBJECTIVES:
            problem = problem_for(spec, objective)
            optimum = in_users_units(spec, objective, oracle.optimum(spec, objective)) * problem.unit
            assert 0 <= problem.lower_bound() <= optimum, (seed, objective)


TWINS, CHANGES = [[6, 6]] * 4, [[0, 5, 5], [5, 0, 5], [5, 5, 0]]
TIGHT = {
    "shared work": ("makespan", 12, TWINS, {}),
    "unlike speeds": ("makespan", 30, [[1, 3]] * 40, {}),
    "tied jobs": ("makespan", 18, [[6, None]] * 3 + [[1, 1]], {}),
    "late jobs only": ("makespan", 62, [[1, 1], *TWINS], {"release": [0, 50, 50, 50, 50]}),
    "a head each": ("makespan", 15, [[6, 6]] * 3 + [[10, 10]], {"release": [0, 2, 2, 2]}),
    "heads and tails": (
        "makespan",
        14,
        [[1] * 4 + [6, 6] + [1] * 4] * 4,
        {"stages": [0] * 4 + [1, 1] + [2] * 4},
    ),
    "family setups": ("makespan", 16, [[1]] * 6, {"families": [0, 1, 2] * 2, "setups": [CHANGES]}),
    "setups by job": ("makespan", 13, [[1]] * 3, {"setups": [CHANGES]}),
    "downtime": ("makespan", 18, TWINS, {"downtime": [[(0, 12)], []]}),
    "a stop on the way": ("flowtime", 13, [[1, 2]], {"stages": [0, 1], "downtime": [[], [(2, 12)]]}),
    "mean moments": ("flowtime", 36, TWINS, {}),
    "weights": ("flowtime", 19, [[1], [2], [3]], {"weights": [1, 1, 3]}),
    "ranks": ("tardiness", 22, [[2]] * 3, {"due": [2, 3, 5], "downtime": [[(3, 13)]]}),
    "the largest cost": ("max-tardiness", 12, [[6]] * 3, {"due": [6] * 3, "weights": [9, 2, 1]}),
    "a count": ("late-jobs", 2, TWINS, {"due": [6] * 4}),
}


@pytest.mark.parametrize("case", TIGHT)
def test_the_bound_sees(case):
    objective, bound, times, given = TIGHT[case]
    shop = gs.HybridFlowShop(times, **{"stages": [0] * len(times[0])} | given)
    assert make_problem(shop, objective).lower_bound() == bound


@pytest.mark.parametrize(("combine", "alone", "optimum"), [("sum", 8, 14), ("max", 2, 5)])
def test_a_new_objective_gets_a_valid_bound(monkeypatch, combine, alone, optimum):
    capped = Cost("capped", lambda end, target: np.clip(end - target, 0, 5))
    objective = replace(OBJECTIVES["tardiness"], name="capped", cost=capped, combine=combine)
    monkeypatch.setitem(OBJECTIVES, "capped", objective)
    shop = gs.HybridFlowShop(TWINS, [0, 0], due=[4] * 4)
    assert alone <= problem_of(ticks_of(shop), objective).lower_bound() <= optimum


@pytest.mark.parametrize("time", [2**40, 2**52, 2**56])
def test_times_near_the_limit_do_not_overflow(time):
    times, stops = [[time, 2 * time]] * 3, [[(time, 2 * time)], [(2**62, 2**62 + 5)]]
    shop = gs.HybridFlowShop(times, [0, 0], due=[-time] * 3, weights=[1, 2, 3], downtime=stops)
    # The optima, in multiples of the time: the jobs end at 3, 2 and 1.
    for objective, optimum in {"makespan": 3, "flowtime": 10, "tardiness": 16, "max-tardiness": 6}.items():
        assert optimum * time // 2 < make_problem(shop, objective).lower_bound() <= optimum * time
