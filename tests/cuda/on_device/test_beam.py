"""A beam equals the CPU's on every path, and keeps to its memory and off the bus."""

import numpy as np
import pytest

import gpusched as gs
from gpusched.backends import open_backend
from gpusched.backends.beams import IdleGuide, bytes_per_node
from gpusched.backends.cuda.backend import CudaBackend
from gpusched.backends.cuda.beam import host as beam
from gpusched.backends.cuda.beam.selection import Selection
from gpusched.backends.cuda.device.gpu import Gpu
from gpusched.backends.cuda.launch import sizing
from gpusched.backends.cuda.launch.layout import lay_out
from gpusched.backends.cuda.launch.plan import Override, Planner
from gpusched.backends.cuda.selftest import wrong_operations
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.numbers.units import INT64_MAX
from gpusched.model.problem import make_problem
from gpusched.variants.permutation.samples import sample_problem
from tests.backends.test_beam import KINDS, random_guides
from tests.cuda.pretend import install_from_environment
from tests.search.outcomes import outcome
from tests.shops import random_shop

SHOP = random_shop(4, 12, 4)
PRUNED = 2**64 - 1


def passed(backend, kind, width):
    search = backend.beam(width, INT64_MAX)
    counts = [search.advance(guide) for guide in random_guides(SHOP, backend.problem.objective.name, kind)]
    return counts, search.best()


def require_equal(card, objective, kind, width, override=None):
    problem = make_problem(SHOP, objective)
    expected = passed(open_backend("cpu", problem, Stopwatch()), kind, width)
    assert passed(CudaBackend(problem, Stopwatch(), card, override), kind, width) == expected


@pytest.mark.parametrize("fused", [True, False], ids=["one block", "many blocks"])
@pytest.mark.parametrize("spread", [1, 3, 300, 2**20, 2**64 - 1])
def test_the_selection_equals_a_stable_sort(card, fused, spread):
    gpu, rng = Gpu(card, Stopwatch()), np.random.default_rng(spread % 1000)
    keys = rng.integers(PRUNED - spread, PRUNED, 1500, dtype=np.uint64)
    keys[rng.random(len(keys)) < 0.2] = PRUNED
    planner = Planner(lay_out(sample_problem("makespan", 2, 2)), card, Override(fused=fused))
    for width in (1, 33, 700, 1500):
        selection = Selection(gpu, planner, width, 600)
        for first in range(0, len(keys), 600):
            alive = [key for key in keys[: first + 600].tolist() if key != PRUNED]
            batch = gpu.upload(keys[first : first + 600], np.uint64)
            selection.add(batch, first, len(alive), min(alive), max(alive))
        expected = np.sort(np.argsort(keys, kind="stable")[: min(width, len(alive))])
        assert gpu.download(selection.numbers[: len(selection)]).tolist() == expected.tolist()


@pytest.mark.parametrize("override", [Override(fused=True), Override(fused=False, staged=False)], ids=str)
@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
@pytest.mark.everyday(override=Override(fused=True))
def test_guides_of_both_kinds_in_one_pass(card, objective, override):
    """With 35 jobs a node has first more children than a warp has lanes, and then ever fewer."""
    for jobs in (1, 2, 35):
        assert (
            wrong_operations(sample_problem(objective, jobs, 5, released=True), card, override, ["beam"])
            == []
        )


@pytest.mark.parametrize(("objective", "kind"), KINDS)
@pytest.mark.everyday(kind="mixed")
@pytest.mark.everyday(objective="tardiness")
def test_a_wide_beam_in_the_shortest_launches(card, monkeypatch, objective, kind):
    monkeypatch.setattr(sizing.LaunchSizer, "budget", lambda self, kernel: 1)
    require_equal(card, objective, kind, 300)


@pytest.mark.parametrize(
    ("objective", "kind", "memory"), [("makespan", "idle", 21_500), ("flowtime", "priced", 17_500)]
)
def test_with_memory_for_only_some_of_the_children(machine, card, objective, kind, memory):
    machine.cards[0].memory = memory
    require_equal(card, objective, kind, 37)
    assert machine.refusals


def test_with_no_memory_for_the_nodes(machine, card):
    machine.cards[0].memory = 100_000
    backend = CudaBackend(make_problem(SHOP, "makespan"), Stopwatch(), card)
    with pytest.raises(gs.BackendError, match="GPU 0 has too little memory for a beam of width 5,000: free"):
        backend.beam(5000, INT64_MAX)
    require_equal(card, "makespan", "idle", 5)


def test_a_search_narrows_a_beam_that_does_not_fit(machine, caplog):
    """It then equals a search that asked for that width, and so proves nothing that it has not seen."""

    def solved(backend, width):
        parameters = {"width": width}
        result = gs.solve(
            SHOP, "flowtime", algorithm="beam", parameters=parameters, iterations=1, backend=backend
        )
        return outcome(result), result.optimal

    solved("cuda", 100)
    machine.cards[0].memory = machine.peak_bytes
    assert solved("cuda", 1600) == solved("cpu", 100)
    assert "cannot hold a beam of width 1600, so it has 100." in caplog.text


def test_a_beam_with_too_many_children_to_number_is_refused(card):
    backend = CudaBackend(sample_problem("makespan", 1024, 2), Stopwatch(), card)
    with pytest.raises(gs.BackendError, match="1,024 jobs is 1,048,576 wide at most"):
        backend.beam(2**20 + 1, INT64_MAX)


@pytest.mark.parametrize(
    ("objective", "jobs", "machines", "options"),
    [
        ("makespan", 9, 65, {}),
        ("makespan", 101, 5, {"unit": 2**32}),
        ("tardiness", 9, 65, {"weight": 2**32}),
        ("flowtime", 301, 1, {}),
    ],
)
def test_it_keeps_to_the_memory_that_searches_assume(
    machine, card, monkeypatch, objective, jobs, machines, options
):
    monkeypatch.setattr(beam, "SMALL_BEAM_BYTES", 0)
    problem, runtime = sample_problem(objective, jobs, machines, **options), install_from_environment()
    backend = CudaBackend(problem, Stopwatch(), card)
    before = runtime.used(0)
    search = backend.beam(1000, INT64_MAX)
    taken = runtime.used(0) - before
    del search
    assert 500 * bytes_per_node(problem) < taken <= 1000 * bytes_per_node(problem)


def test_what_crosses_the_bus_does_not_grow_with_the_width(machine, card):
    backend = CudaBackend(make_problem(SHOP, "makespan"), Stopwatch(), card)

    def traffic(width):
        machine.bytes_to_host = machine.bytes_to_device = 0
        passed(backend, "priced", width)
        return machine.bytes_to_host, machine.bytes_to_device

    stats, path = 24, 13 * 8
    assert traffic(200) == traffic(1)
    assert machine.bytes_to_host == 12 * stats + path


def test_an_unfinished_beam_has_no_best_order(card):
    search = CudaBackend(make_problem(SHOP, "makespan"), Stopwatch(), card).beam(2, INT64_MAX)
    assert search.advance(IdleGuide(1, 1)) == 12
    with pytest.raises(ValueError, match="no whole order"):
        search.best()
