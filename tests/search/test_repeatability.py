"""One seed and iteration count give one order and history, whatever runs them."""

from functools import cache

import pytest

import gpusched as gs
from gpusched.search.algorithms import ALGORITHMS
from gpusched.search.walking import walk
from tests import oracle
from tests.search.outcomes import outcome
from tests.shops import OBJECTIVES, random_job_shop, random_shop

pytestmark = pytest.mark.slow

SHOP = random_shop(0, 12, 5, extras=False)
WEIGHTED_SHOP = random_shop(2, 11, 6)
JOB_SHOP = random_job_shop(1, 9, 4)

# Small enough for the reference: (iterations, parameters).
BUDGETS = {
    "auto": (2, {}),
    "beam": (3, {"width": 2, "growth": 3}),
    "iterated-greedy": (5, {"walkers": 2}),
    "neh": (0, {}),
    "tabu": (25, {"walkers": 3, "initial": "random"}),
    "annealing": (60, {"walkers": 3, "initial": "random"}),
    "genetic": (12, {"population": 40, "initial": "random", "crossover": "pmx,one-point,mx,lrx"}),
    "memetic": (4, {"population": 5, "steps": 3, "initial": "random", "mutation": 0.5}),
}
ON_ANY_SHOP = ["neh", "tabu", "annealing", "genetic", "memetic", "iterated-greedy"]


@cache
def solved(shop, algorithm, objective, backend, threads=1, seed=7, decoder=None, **uncertainty):
    iterations, parameters = BUDGETS[algorithm]
    parameters = parameters | ({"decoder": decoder} if decoder else {})
    options = {"algorithm": algorithm, "parameters": parameters, "iterations": iterations, "seed": seed}
    return gs.solve(shop, objective, backend=backend, threads=threads, **options, **uncertainty)


@pytest.mark.parametrize("shop", [SHOP, WEIGHTED_SHOP], ids=["plain", "weighted"])
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_backend_repeats_the_reference(fast_backend, algorithm, objective, shop):
    expected = solved(shop, algorithm, objective, "reference")
    assert (
        expected.value == oracle.value(shop, objective, expected.order.tolist()) == expected.history[-1].value
    )
    assert outcome(solved(shop, algorithm, objective, fast_backend)) == outcome(expected)


@pytest.mark.parametrize("decoder", ["super-active", "pseudo-active"])
@pytest.mark.parametrize("algorithm", ON_ANY_SHOP)
def test_a_no_wait_shop_repeats_too(monkeypatch, fast_backend, algorithm, decoder):
    monkeypatch.setattr("gpusched.backends.native.thread_pool.WORTH_A_THREAD", 1)
    expected = solved(JOB_SHOP, algorithm, "makespan", "reference", decoder=decoder)
    assert algorithm == "neh" or len(expected.history) > 1
    assert outcome(solved(JOB_SHOP, algorithm, "makespan", fast_backend, 2, decoder=decoder)) == outcome(
        expected
    )


@pytest.mark.parametrize("algorithm", ON_ANY_SHOP)
@pytest.mark.everyday(algorithm="neh")
def test_an_uncertain_shop_repeats_too(monkeypatch, fast_backend, algorithm):
    monkeypatch.setattr("gpusched.backends.native.thread_pool.WORTH_A_THREAD", 1)
    sampling = {"uncertainty": "scenarios", "scenarios": 5, "spread": 0.25}
    expected = solved(SHOP, algorithm, "makespan", "reference", **sampling)
    assert algorithm == "neh" or len(expected.history) > 1
    result = solved(SHOP, algorithm, "makespan", fast_backend, 2, **sampling)
    assert (outcome(result), result.uncertain) == (outcome(expected), expected.uncertain)


@pytest.mark.parametrize("threads", [2, 3])
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_thread_count_repeats_the_reference(monkeypatch, algorithm, objective, threads):
    monkeypatch.setattr(
        "gpusched.backends.native.thread_pool.WORTH_A_THREAD", 1
    )  # or so small a shop would use one
    expected = solved(WEIGHTED_SHOP, algorithm, objective, "reference")
    assert outcome(solved(WEIGHTED_SHOP, algorithm, objective, "cpu", threads)) == outcome(expected)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("algorithm", [name for name in ALGORITHMS if name != "neh"])
def test_long_runs_do_not_depend_on_threads_or_slices(monkeypatch, algorithm, objective):
    shop, iterations = (
        random_shop(3, 45, 12, extras=False),
        {"beam": 5, "genetic": 6, "memetic": 6}.get(algorithm, 200),
    )
    expected = gs.solve(shop, objective, algorithm=algorithm, iterations=iterations, backend="cpu", threads=1)
    monkeypatch.setattr(walk, "SLICE_SECONDS", 0.0003)
    result = gs.solve(shop, objective, algorithm=algorithm, iterations=iterations, backend="cpu", threads=3)
    assert outcome(result) == outcome(expected)


@pytest.mark.parametrize("algorithm", ["tabu", "annealing", "genetic", "memetic"])
def test_another_seed_takes_another_path(algorithm):
    one, other = (solved(SHOP, algorithm, "flowtime", "cpu", seed=seed) for seed in (7, 8))
    assert one.history != other.history
