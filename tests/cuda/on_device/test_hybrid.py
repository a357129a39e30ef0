"""Hybrid flow shops on a device, in both of their forms: a front in registers, and stage by stage."""

from dataclasses import replace

import numpy as np
import pytest

import gpusched as gs
from gpusched.backends.cuda.backend import CudaBackend
from gpusched.backends.cuda.launch import sizing
from gpusched.backends.cuda.launch.plan import Override
from gpusched.backends.cuda.selftest import wrong_operations
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.objectives import OBJECTIVES
from gpusched.model.problem import make_problem, problem_of
from gpusched.variants.hybrid.decoding import DECODERS
from gpusched.variants.hybrid.line import NO_TIME
from gpusched.variants.hybrid.samples import sample_hybrid
from gpusched.variants.hybrid.variant import hybrid_of, with_line
from tests import hybrid_oracle
from tests.cuda.on_device.test_setups import SEARCHES
from tests.hybrid_shops import problem_for, random_spec, under_way
from tests.search.outcomes import outcome
from tests.shops import random_orders

WIDTHS = [2, 1, 3]
EVERYTHING = {"setups": True, "downtime": True}


def decoded_by(decoder, problem):
    return replace(problem, variant=problem.variant.with_decoder(decoder))


def values(card, problem, orders):
    backend = CudaBackend(problem, Stopwatch(), card)
    return backend.evaluate(backend.upload(np.array(orders))).tolist()


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.everyday(seed=1)
def test_every_objective_and_tie_break_equals_the_oracle(card, seed, decoder):
    mixed = EVERYTHING if seed % 2 else {}
    spec = under_way(random_spec(seed, 9, 3 if seed % 8 else 1, huge=False, decimals=False, **mixed), seed)
    orders = random_orders(seed, 8, 9).tolist()
    ends = [hybrid_oracle.ends_of(hybrid_oracle.decoded(spec, order, decoder)) for order in orders]
    for objective in OBJECTIVES:
        problem = decoded_by(decoder, problem_for(spec, objective))
        expected = [hybrid_oracle.value(spec, objective, each) for each in ends]
        assert values(card, problem, orders) == expected
        if objective != "makespan":
            both = problem.then_makespan()
            found = [both.parts(value) for value in values(card, both, orders)]
            assert found == [(value, max(each.values())) for value, each in zip(expected, ends, strict=True)]


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize("override", [Override(1, True, True), Override(1, False, False)], ids=str)
@pytest.mark.parametrize(("objective", "features"), [("makespan", {}), ("tardiness", EVERYTHING)])
@pytest.mark.exhaustive
def test_every_operation(card, objective, features, override, decoder):
    for jobs in (2, 7):
        problem = sample_hybrid(objective, jobs, WIDTHS, decoder=decoder, **features)
        assert wrong_operations(problem, card, override, SEARCHES, count=2) == []


@pytest.mark.parametrize("decoder", DECODERS)
def test_partial_orders(card, decoder):
    problem = sample_hybrid("tardiness", 8, WIDTHS, decoder=decoder, **EVERYTHING)
    assert wrong_operations(problem, card, Override(1, True), ["insert jobs"]) == []


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize(
    ("jobs", "widths", "unit"),
    [
        (1, WIDTHS, 1),
        (67, WIDTHS, 1),
        (9, WIDTHS, 2**40),
        (40, [33], 1),
        (9, [4] * 5, 2**32),
        (9, [1] * 16, 1),
    ],
    ids=["one job", "many jobs", "64 bits", "a wide stage", "too long a front", "many stages"],
)
@pytest.mark.everyday(jobs=67, decoder="dispatch")
def test_sizes_and_widths(card, jobs, widths, unit, decoder):
    problem = sample_hybrid("tardiness", jobs, widths, decoder=decoder, unit=unit, **EVERYTHING)
    assert wrong_operations(problem, card, Override(), ["evaluate"], count=35) == []


@pytest.mark.exhaustive
def test_the_longest_front(card):
    problem = sample_hybrid("flowtime", 9, [5, 1, 17, 9], setups=True)
    assert wrong_operations(problem, card, Override(), ["evaluate", "scan insert"]) == []


@pytest.mark.parametrize(("decoder", "longest"), [("permutation", 2**31 - 2), ("dispatch", 2**30 - 2)])
@pytest.mark.parametrize("more", [0, 1, 2])
@pytest.mark.exhaustive
def test_an_end_at_the_limit_of_32_bits(card, decoder, longest, more):
    stops = [[(1, 3), (longest + more, 2**50)], []]
    for downtime, lost in ((None, 0), ([[(1, 3)], []], 2), (stops, 2)):
        shop = gs.HybridFlowShop([[5, longest + more - 5 - lost], [0, None]], downtime=downtime)
        assert values(card, make_problem(shop, "makespan", decoder), [[0, 1], [1, 0]]) == [longest + more] * 2


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.exhaustive
def test_crowded_stops_and_work_that_spans_hundreds(card, decoder):
    draw = np.random.default_rng(0).integers
    crowded = [(start, start + 1) for start in range(0, 3000, 3)] + [(40_000, 10**6)]
    times = draw(0, 3, (12, 4)) ** 10 + draw(0, 4, (12, 4))
    shop = gs.HybridFlowShop(times, [0, 0, 1, 1], downtime=[crowded, [(2, 9)], crowded[500:], [(0, 35_000)]])
    assert (
        wrong_operations(make_problem(shop, "flowtime", decoder), card, Override(), ["evaluate"], count=9)
        == []
    )


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.exhaustive
def test_a_job_with_no_work_left_does_not_count(card, decoder):
    whole = sample_hybrid("tardiness", 6, WIDTHS, **EVERYTHING)
    line = hybrid_of(whole).line
    done = np.arange(6) == 2
    line = replace(
        line, times=np.where(done[:, None], NO_TIME, line.times), release=line.release + 500 * done
    )
    problem = decoded_by(decoder, problem_of(with_line(whole.ticks, line), "tardiness").then_makespan())
    assert wrong_operations(problem, card, Override(), ["evaluate"]) == []


@pytest.mark.exhaustive
def test_the_shortest_launches_in_the_smallest_workspace(card, monkeypatch):
    """The emulator would see any warp that strays outside it, or into another's part."""
    monkeypatch.setattr(sizing.LaunchSizer, "budget", lambda self, kernel: 1)
    monkeypatch.setattr("gpusched.backends.cuda.launch.shop.MAX_WORKSPACE_BYTES", 1)
    problem = sample_hybrid("tardiness", 7, WIDTHS, decoder="dispatch", **EVERYTHING)
    assert wrong_operations(problem, card, Override(1, False), ["tabu insert", "greedy"], count=3) == []
    assert wrong_operations(problem, card, Override(), ["evaluate"], count=600) == []


@pytest.mark.parametrize("decoder", ["permutation", "dispatch"])
@pytest.mark.parametrize(
    ("algorithm", "parameters"),
    [("genetic", {"population": 12}), ("memetic", {"population": 6, "steps": 2}), ("iterated-greedy", {})],
)
@pytest.mark.exhaustive
def test_a_solve_passes_the_self_test_and_equals_the_reference(machine, algorithm, parameters, decoder):
    draw = np.random.default_rng(1).integers
    shop = gs.HybridFlowShop(draw(1, 30, (9, 6)), [0, 0, 1, 2, 2, 2])
    options = {"algorithm": algorithm, "parameters": parameters | {"decoder": decoder}, "iterations": 2}
    result = gs.solve(shop, **options)
    assert result.backend == "cuda"
    assert outcome(result) == outcome(gs.solve(shop, backend="reference", **options))


@pytest.mark.exhaustive
def test_the_default_solver_searches_its_first_orders_on_the_gpu(machine):
    shop = gs.HybridFlowShop(np.random.default_rng(1).integers(1, 30, (12, 6)), [0, 0, 1, 1, 2, 2])
    result = gs.solve(shop, backend="cuda", iterations=2)
    assert result.stopped_by == "iterations"
    assert {"HybridShop", "HybridStages"} == {
        launch.kernel.split("<")[1] for launch in machine.launches if "Hybrid" in launch.kernel
    }
    assert outcome(result) == outcome(gs.solve(shop, backend="cpu", iterations=2))
