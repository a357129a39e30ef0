"""A beam equals the reference on every path, and keeps to its memory and off the bus."""

import numpy as np
import pytest

import gpusched as gs
from gpusched.backends import open_backend
from gpusched.backends.beams import IdleGuide, bytes_per_node
from gpusched.backends.cuda.backend import CudaBackend
from gpusched.backends.cuda.beam import host as beam
from gpusched.backends.cuda.beam.selection import Selection
from gpusched.backends.cuda.device.gpu import Gpu
from gpusched.backends.cuda.device.kernels import dtype_of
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


def passed(backend, kind, width, cutoff=INT64_MAX):
    search = backend.beam(width, cutoff)
    slices = search.slices(random_guides(SHOP, backend.problem.objective.name, kind))
    counts = [count for counts in slices for count in counts if count]
    return counts, search.best() if len(counts) == SHOP.num_jobs else None


def require_equal(card, objective, kind, width, override=None):
    problem = make_problem(SHOP, objective)
    expected = passed(open_backend("reference", problem, Stopwatch()), kind, width)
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
        room, kept = gpu.empty(600, np.uint64), 0
        for batch, first in enumerate(range(0, len(keys), 600)):
            alive, new = [key for key in keys[: first + 600].tolist() if key != PRUNED], keys[first:][:600]
            seen = len(alive), max(alive), PRUNED - min(alive)
            intake = np.array([(seen, first, len(new), kept, 0)], dtype_of("Intake"))
            gpu.write(selection.intake, intake.view(np.uint8))
            gpu.write(room[: len(new)], new)
            gpu.fill(selection.counts, 0)
            gpu.queue(selection.launches(room, batch, len(new)))
            (kept,) = gpu.download(selection.intake).view(intake.dtype)["num_kept"]
        expected = np.sort(np.argsort(keys, kind="stable")[: min(width, len(alive))])
        assert gpu.download(selection.numbers(batch)[:kept]).tolist() == expected.tolist()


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
    ("objective", "kind", "memory"), [("makespan", "idle", 23_800), ("flowtime", "priced", 19_800)]
)
def test_with_memory_for_only_some_of_the_children(machine, card, objective, kind, memory):
    machine.cards[0].memory = memory
    require_equal(card, objective, kind, 37)
    assert machine.refusals


@pytest.mark.parametrize("fused", [True, False], ids=["one block", "many blocks"])
@pytest.mark.parametrize(("objective", "kind"), KINDS)
@pytest.mark.everyday(kind="mixed")
@pytest.mark.everyday(objective="tardiness", fused=True)
def test_a_queue_of_levels_that_the_cutoff_thins_out(machine, card, monkeypatch, objective, kind, fused):
    """Levels have several batches, some of which come out empty, and five guides fit the card at a time."""
    monkeypatch.setattr(sizing.LaunchSizer, "budget", lambda self, kernel: 2**40)
    monkeypatch.setattr(beam, "MOST_GUIDE_BYTES", 5 * 8 * (3 + 2 * 4 + 12))
    monkeypatch.setattr(beam, "LEAST_KEY_BYTES", 8 * 12 * 7)
    monkeypatch.setattr(beam.beams, "bytes_per_node", lambda problem: 0)
    problem = make_problem(SHOP, objective)
    reference = open_backend("reference", problem, Stopwatch())
    cuda = CudaBackend(problem, Stopwatch(), card, Override(fused=fused))
    value = passed(reference, kind, 20)[1][1]
    for cutoff in (value + 1, value * 9 // 10, 0):
        assert passed(cuda, kind, 20, cutoff) == passed(reference, kind, 20, cutoff)


def test_the_host_waits_once_a_slice_and_slices_follow_the_cards_speed(machine, card, monkeypatch):
    seconds_a_launch = 0
    clock = "gpusched.backends.cuda.device.gpu.perf_counter"
    monkeypatch.setattr(clock, lambda: seconds_a_launch * len(machine.launches))
    backend = CudaBackend(make_problem(SHOP, "makespan"), Stopwatch(), card)

    def slices():
        search = backend.beam(2, INT64_MAX)
        machine.waits = 0
        lengths = [len(counts) for counts in search.slices([IdleGuide(1, 1)] * 12)]
        assert machine.waits == len(lengths) + 1  # and once for the guides
        return lengths

    assert slices()[0] <= 5  # of a card that has not been timed
    assert slices() == [12]
    seconds_a_launch = sizing.LAUNCH_SECONDS / 2
    assert slices() == [12]
    assert slices() == [1] * 12


def test_under_a_time_limit_the_cards_free_memory_caps_the_width(machine):
    def megabytes(**options):
        result = gs.solve(SHOP, algorithm="beam", backend="cuda", iterations=1, **options)
        return result.parameters["memory"]

    machine.cards[0].memory = 4000 * 2**20
    assert megabytes(time_limit=10**6) == 3000
    assert megabytes(time_limit=10**6, parameters={"memory": 512}) == megabytes() == 512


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
    monkeypatch.setattr(beam, "LEAST_KEY_BYTES", 0)
    monkeypatch.setattr(beam, "MOST_GUIDE_BYTES", 0)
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

    count, path = 4, 13 * 8
    assert traffic(200) == traffic(1)
    assert machine.bytes_to_host == 12 * count + path


def test_an_unfinished_beam_has_no_best_order(card):
    search = CudaBackend(make_problem(SHOP, "makespan"), Stopwatch(), card).beam(2, INT64_MAX)
    assert search.advance(IdleGuide(1, 1)) == 12
    with pytest.raises(ValueError, match="no whole order"):
        search.best()
