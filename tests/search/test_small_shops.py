"""The default solver settles a small shop with NumPy: exactly, under any budget, and without Numba."""

import json
import subprocess
import sys
from itertools import permutations

import numpy as np
import pytest

import gpusched as gs
from gpusched.backends.stopwatch import Stopwatch
from gpusched.search.task import prepare
from gpusched.variants.no_wait.shop import as_no_wait
from tests import oracle
from tests.search.no_wait.optimum import shortest_tour
from tests.search.test_now import RULES, check_against_brute_force
from tests.shops import random_shop
from tests.test_conformance import GOALS, VARIANTS, case

pytestmark = pytest.mark.settles

NO_TIME = 1e-9


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("keep", [0, 2])
def test_it_finds_the_oracles_optimum_with_no_time_at_all(variant, keep):
    start = [3, 1, 4, 0, 2]
    for seed, goal in enumerate(GOALS[(list(VARIANTS).index(variant) + keep) % 3 :: 3]):
        each = case(variant, goal, seed, 5, longest=[99, 2, 9][seed % 3])
        result = each.solve(time_limit=NO_TIME, **({"start": start, "keep": keep} if keep else {}))
        assert result.order[:keep].tolist() == start[:keep]
        assert each.pair(result.order.tolist()) == each.optimum(start[:keep]), goal
        assert result.optimal or keep or each.measure
        if result.optimal and not each.measure:  # kept jobs must not raise the bound of all orders
            assert result.value == each.optimum()[0]


@pytest.mark.parametrize("rules", RULES)
def test_it_reaches_the_best_plan_that_keeps_the_past(rules, tmp_path):
    for seed in range(6):
        check_against_brute_force(seed, rules, tmp_path)


@pytest.mark.parametrize("model", ["normal", "fuzzy"])
def test_a_ranking_of_uncertain_times_is_the_backends(model):
    shop, options = (
        random_shop(1, 5, 3, extras=False),
        {"uncertainty": model, "spread": 0.3, "backend": "reference"},
    )
    values = gs.Evaluator(shop, **options).evaluate(list(permutations(range(5))))
    assert gs.solve(shop, time_limit=NO_TIME, **options).history[-1].value == values.min()


@pytest.mark.parametrize("zeros", [False, True])
def test_eight_jobs_that_never_wait_get_the_shortest_tour(zeros):
    for seed in range(4):
        times = np.random.default_rng(seed).integers(1, 9, (8, 4))
        times[::2, 1] *= not zeros
        result = gs.solve(as_no_wait(gs.FlowShop(times)), time_limit=NO_TIME)
        assert (result.value, result.optimal) == (shortest_tour(times.tolist()), True)


def test_eight_jobs_are_settled_and_nine_are_searched():
    """Johnson's rule is optimal on two machines."""
    times = np.random.default_rng(2).integers(1, 99, (9, 2))
    shop = gs.FlowShop(times[:8])
    johnson = sorted(
        range(8), key=lambda j: (0, times[j, 0]) if times[j, 0] < times[j, 1] else (1, -times[j, 1])
    )
    assert gs.solve(shop, time_limit=NO_TIME).value == oracle.value(shop, "makespan", johnson)
    assert not prepare(gs.FlowShop(times)).is_small
    assert prepare(gs.FlowShop(times), start=range(9), keep=1).is_small
    assert not prepare(shop, algorithm="tabu").is_small


def test_every_backend_and_budget_gives_the_same_run(backend):
    shop = random_shop(3, 8, 4, setups=True)
    result, expected = (
        gs.solve(shop, "flowtime", iterations=0, backend=backend),
        gs.solve(shop, "flowtime", time_limit=0.3, backend="reference"),
    )
    assert (result.order.tolist(), result.history) == (expected.order.tolist(), expected.history)
    assert (result.backend, result.stopped_by, result.evaluations) == (backend, "optimal", 40320)


def test_a_start_that_is_optimal_stays():
    shop = gs.FlowShop([[1, 1], [1, 1], [1, 1], [9, 1]], due=[0, 0, 0, 0])
    assert gs.solve(shop, "tardiness", start=[2, 0, 1, 3]).order.tolist() == [2, 0, 1, 3]


NEW_PROCESS = """
import sys
from gpusched.cli import main
for line in sys.argv[1:]:
    assert main(line.split()) == 0
assert "numba" not in sys.modules
"""


@pytest.mark.slow
def test_a_new_process_never_imports_numba(tmp_path):
    shop = random_shop(4, 6, 3, setups=True)
    gs.save(shop, tmp_path / "shop.json")
    gs.save(gs.FlowShop(shop.times + 1), tmp_path / "plain.json")
    lines = [
        "solve shop.json --objective tardiness --then makespan -o first.json",
        "solve shop.json --start first.json --now 100 --keep 2",
        "solve shop.json --blocking all",
        "solve shop.json --no-idle all",
        "solve plain.json --no-wait",
        "solve plain.json --uncertainty scenarios --spread 0.2",
        "solve plant.xlsx --objective tardiness -o plant.json",
        "solve plant.xlsx --objective flowtime --start plant.json",
    ]
    lines = ["template plant.xlsx", "solve plant.xlsx", *(f"{line} --time-limit 0.3" for line in lines)]
    subprocess.run([sys.executable, "-c", NEW_PROCESS, *lines], cwd=tmp_path, check=True)
    assert json.loads((tmp_path / "first.json").read_text())["value"] == oracle.optimum(shop, "tardiness")


def test_loading_is_off_the_clock_and_is_no_compilation(ticking_clock):
    stopwatch = Stopwatch(0.01)
    with stopwatch.loading():
        while not stopwatch.expired():
            pass
    assert (stopwatch.expired(), stopwatch.compile_seconds) == (False, 0)
