"""The default solver's searches on operations, whose kernels time only what a move has changed."""

import numpy as np
import pytest

import gpusched as gs
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.objectives import OBJECTIVES
from gpusched.variants.hybrid.search.annealing import Annealing
from gpusched.variants.hybrid.search.chains import Found
from gpusched.variants.hybrid.search.neighbours import fill_neighbours
from gpusched.variants.hybrid.search.sweep_chain import Sweeps, can_sweep
from tests import hybrid_oracle
from tests.hybrid_shops import problem_for, random_plan, random_spec, solution_of, under_way

pytestmark = pytest.mark.slow


def oracle_values(spec, solution, objective):
    """The objective and the makespan of the solution's sequences."""
    plan = [
        sorted(np.flatnonzero(solution[0, :, stage] == k).tolist(), key=solution[1, :, stage].__getitem__)
        for k, stage in enumerate(spec.stages)
    ]
    timetable = hybrid_oracle.earliest(spec, plan)
    assert not list(hybrid_oracle.faults(spec, timetable))
    ends = hybrid_oracle.ends_of(timetable)
    return hybrid_oracle.value(spec, objective, ends), hybrid_oracle.value(spec, "makespan", ends)


def cooled(method, spec, problem, seed, heat=1, **options):
    """The start's value, and the chain after each of some turns."""
    solution = solution_of(spec, random_plan(spec, seed))
    start = Found(problem.value_of(problem.variant.from_solution(problem.ticks, solution)), solution)
    chain = method(problem, start, seed, **options)
    for turn in range(4):
        kernel, arguments = chain.call(heat, turn / 4, 10**5, 4e5)
        kernel.compiled_for(arguments, Stopwatch())(*arguments)
        yield start.value, chain


def whole_spec(seed, **features):
    return random_spec(seed, 6 + seed % 17, 1 + seed % 4, decimals=False, huge=False, **features)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_annealing_keeps_the_true_value_of_a_feasible_schedule(objective):
    improved = 0
    for seed in range(24):
        spec = under_way(whole_spec(seed), seed) if seed % 3 == 0 else whole_spec(seed)
        for first, chain in cooled(Annealing, spec, problem_for(spec, objective), seed, heat=1 + seed % 5):
            assert chain.value == oracle_values(spec, chain.solution(), objective)[0] <= first
        improved += chain.value < first
    assert improved >= 16


@pytest.mark.parametrize("ties_only", [False, True])
def test_annealing_counts_the_makespan_that_breaks_ties(ties_only):
    for seed in range(12):
        spec = whole_spec(seed)
        problem = problem_for(spec, "late-jobs").then_makespan()
        for first, chain in cooled(Annealing, spec, problem, seed, ties_only=ties_only):
            assert problem.parts(chain.value) == oracle_values(spec, chain.solution(), "late-jobs")
            assert chain.value <= first


def test_sweeps_keep_the_true_makespan_in_both_directions():
    improved = 0
    for seed in range(60):
        spec = whole_spec(seed, downtime=False)
        problem = problem_for(spec, "makespan")
        assert can_sweep(problem)
        for first, chain in cooled(Sweeps, spec, problem, seed):
            assert chain.value == oracle_values(spec, chain.solution(), "makespan")[0] <= first
        improved += chain.value < first
    assert improved >= 45


def test_a_lone_familys_setup_to_itself_counts():
    shop = gs.HybridFlowShop([[3, 4]] * 12, [0, 0], families=[0] * 12, setups=[[[5]], [[1]]])
    # Five jobs and four setups take 35 on the first machine, and seven and six take 34 on the second.
    assert gs.solve(shop, iterations=30).value == 35


def test_neighbours_are_orders_and_some_move_a_whole_run():
    order, families = np.arange(30, dtype=np.int32), np.arange(30) // 5
    rows = np.empty((400, 30), np.int32)
    arguments = order, families, 7, rows
    fill_neighbours.compiled_for(arguments, Stopwatch())(*arguments)
    assert (np.sort(rows) == order).all()
    runs_are_whole = (np.diff(families[rows]) != 0).sum(axis=1) == 5
    assert (runs_are_whole & (families[rows] != families).any(axis=1)).sum() >= 20


def test_setups_into_a_family_that_no_job_has_change_nothing():
    draw = np.random.default_rng(0)
    times, setups = draw.integers(1, 50, (14, 4)), draw.integers(5, 30, (4, 4, 4))
    setups[:, 3], setups[:, :, 3] = 0, 10**18
    shops = (
        gs.HybridFlowShop(times, [0, 0, 1, 1], families=np.arange(14) % 3, setups=table, release=release)
        for release in (None, np.arange(14))
        for table in (setups, setups[:, :3, :3])
    )
    unmirrored, _, released, plain = (gs.solve(shop, iterations=20).value for shop in shops)
    assert max(unmirrored, released) <= 1.05 * plain
