"""Every path through the kernels equals the reference bit for bit, whichever the planner would choose."""

from dataclasses import replace

import numpy as np
import pytest

import gpusched as gs
from gpusched.backends import open_backend
from gpusched.backends.cuda.backend import CudaBackend
from gpusched.backends.cuda.device import compiler
from gpusched.backends.cuda.device.kernels import source_of
from gpusched.backends.cuda.launch import sizing
from gpusched.backends.cuda.launch.plan import Override
from gpusched.backends.cuda.selftest import OPERATIONS, wrong_operations
from gpusched.backends.draws import shuffled
from gpusched.backends.interface import Breeding, Crossover, Move, TabuRule
from gpusched.backends.reference import ReferenceBackend
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.problem import make_problem
from gpusched.variants.permutation.samples import sample_problem
from tests import oracle
from tests.cuda.emulator import KernelFault

GOALS = {
    "makespan": ("makespan", {}),
    "releases": ("makespan", {"released": True}),
    "tardiness": ("tardiness", {"released": True}),
}

# The other two have tests of their own, since a beam has no teams and a greedy walker is never spread.
STEPPED = [name for name in OPERATIONS if name not in ("greedy", "beam")]


def problem_for(goal, jobs, machines, **more):
    objective, options = GOALS[goal]
    return sample_problem(objective, jobs, machines, **options, **more)


def both(problem, card, override=None):
    return CudaBackend(problem, Stopwatch(), card, override), ReferenceBackend(problem, Stopwatch())


@pytest.mark.parametrize("fused", [True, False], ids=["fused", "spread"])
@pytest.mark.parametrize("lanes", [1, 32])
@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.everyday(goal="makespan", lanes=1, fused=True)
@pytest.mark.everyday(goal="tardiness", lanes=32, fused=False)
@pytest.mark.everyday(goal="releases", lanes=32, fused=True)
def test_every_team_and_way_to_step(card, goal, lanes, fused):
    """With 35 jobs the inserts of one order take more than a warp of threads."""
    for jobs in (2, 3, 35 if lanes == 1 else 10):
        assert (
            wrong_operations(problem_for(goal, jobs, 5), card, Override(lanes, fused), STEPPED, count=2) == []
        )


@pytest.mark.parametrize(
    ("goal", "machines", "options", "override"),
    [
        ("releases", 33, {}, Override(1, True)),  # an idle machine is added
        ("releases", 33, {}, Override(32, False, staged=False)),
        ("makespan", 64, {}, Override(32, True)),  # every lane has a strip
        ("tardiness", 65, {"weight": 2**22}, Override(32, False)),
        ("releases", 35, {"unit": 2**40}, Override(32, True, staged=False)),
        ("makespan", 1, {"unit": 2**40}, Override(32, False)),
        ("makespan", 1024, {}, Override(32, True)),
    ],
)
@pytest.mark.exhaustive
def test_strips_and_widths(card, goal, machines, options, override):
    assert wrong_operations(problem_for(goal, 5, machines, **options), card, override, count=2) == []


@pytest.mark.parametrize("fused", [True, False], ids=["fused", "spread"])
def test_ties_on_a_plateau(card, fused):
    problem = make_problem(gs.FlowShop(np.random.default_rng(0).integers(0, 2, (12, 5))), "makespan")
    assert wrong_operations(problem, card, Override(1, fused), count=9) == []


@pytest.mark.parametrize("override", [Override(1, True), Override(1, False), Override(32, False)], ids=str)
@pytest.mark.parametrize("goal", ["makespan", "tardiness"])
@pytest.mark.everyday(goal="makespan")
def test_the_shortest_launches_change_nothing(card, monkeypatch, goal, override):
    monkeypatch.setattr(sizing.LaunchSizer, "budget", lambda self, kernel: 1)
    monkeypatch.setattr("gpusched.backends.cuda.launch.plan.WARPS_PER_PROCESSOR", 1)
    monkeypatch.setattr("gpusched.backends.cuda.launch.plan.WAVES", 1)
    assert wrong_operations(problem_for(goal, 12, 5), card, override) == []
    assert wrong_operations(problem_for(goal, 12, 5), card, override, ["evaluate"], count=150) == []


@pytest.mark.parametrize("mutation", Move)
def test_breeding_long_orders_with_many_repeats(card, mutation):
    """There are more rows than warps in the grid, and a move is longer than a warp."""
    rows, ranking = shuffled(1, 3, 70)[np.arange(150) % 3], shuffled(2, 1, 150)[0]
    rule = Breeding(5, (150, 4), tuple(Crossover), mutation, 2**30, automatic=True)
    children = [
        backend.download(backend.breed(backend.upload(rows), ranking, rule, 3))
        for backend in both(problem_for("makespan", 70, 5), card)
    ]
    np.testing.assert_array_equal(*children)


@pytest.mark.parametrize("fused", [True, False], ids=["fused", "spread"])
@pytest.mark.exhaustive
def test_moves_that_are_longer_than_a_block(card, fused):
    """The last job is best put first, and with its release the first is best put last."""
    times, release = np.ones((600, 5), int), np.zeros(600, int)
    times[:, 0], times[-1], release[0] = 2, (0, 0, 0, 0, 500), 1000
    problem = make_problem(gs.FlowShop(times, release=release), "makespan")

    def moved(backend):
        walkers = backend.tabu_walkers(backend.upload(np.arange(600)[None]), TabuRule(Move.INSERT, 1, 1), 0)
        walkers.advance(1)
        built = backend.upload(np.r_[1:599, 0, 599][None])
        backend.insert_jobs(built, 599, 600, latest=False)
        return [backend.download(orders)[0].tolist() for orders in (walkers.best_orders, built)]

    walked, built = moved(CudaBackend(problem, Stopwatch(), card, Override(1, fused)))
    assert [walked, built] == moved(open_backend("cpu", problem, Stopwatch()))
    assert walked.index(0) > 256
    assert built.index(599) < 599 - 256


@pytest.mark.exhaustive
def test_the_largest_promised_shop(card):
    shop = gs.FlowShop(np.random.default_rng(0).integers(1, 100, (5000, 500)))
    order = shuffled(0, 1, 5000)
    engine = gs.Evaluator(shop, backend="cuda")
    values = engine.scan(order, "adjacent")
    order[0, [4000, 4001]] = order[0, [4001, 4000]]
    assert values[0, 4000] == engine.evaluate(order)[0] == oracle.value(shop, "makespan", order[0].tolist())


@pytest.mark.parametrize(
    ("sound", "broken", "operation", "fault"),
    [
        (
            "save_heads(from);\n    }\n    __syncthreads();",
            "save_heads(from);}",
            "tabu swap",
            "race|uninitialised",
        ),
        ("length);\n      __syncthreads();", "length);", "greedy", "race|uninitialised"),
        ("if (writes) own[slot]", "own[slot]", "beam", "race"),
        (
            "atomicAdd(&in_block[(key - range.low) >> shift], 1)",
            "in_block[(key - range.low) >> shift]++",
            "beam",
            "race",
        ),
        ("mover;\n      Group::sync();", "mover;", "insert jobs", "race"),
        ("first[position];\n  }\n  __syncwarp();", "first[position];\n  }", "breed", "race|uninitialised"),
        ("key, slot);\n  __syncwarp();", "key, slot);", "anneal ranks", "race"),
        ("__syncwarp();  // the trials are written", "", "heat bath", "race"),
        ("row < rows && column < columns", "row < rows", "evaluate", "out of bounds"),
    ],
)
@pytest.mark.everyday(operation=["tabu swap", "breed", "evaluate"])
def test_a_fault_seeded_in_the_real_kernels_is_caught(
    machine, card, monkeypatch, sound, broken, operation, fault
):
    monkeypatch.setattr(compiler, "source_of", lambda files: source_of(files).replace(sound, broken))
    monkeypatch.setattr(compiler, "_loaded", {})
    with pytest.raises(KernelFault, match=fault):
        wrong_operations(problem_for("makespan", 35, 5), card, Override(1, True), [operation])


def test_a_false_bound_would_show_as_an_overflow(machine, card):
    problem = replace(problem_for("makespan", 35, 5, unit=2**22), horizon=1, ceiling=1)
    with pytest.raises(KernelFault, match="signed overflow at variants/flow_shop"):
        wrong_operations(problem, card, Override(1), ["evaluate"])
