"""Every operation on shops with setups and no-idle machines, against the oracle or the reference."""

import numpy as np
import pytest

import gpusched as gs
from gpusched.backends.interface import GreedyRule, Move, TabuRule
from tests import oracle
from tests.backends.test_operations import greedily_walked, opened, walked
from tests.backends.test_values import assert_equals_oracle
from tests.search.outcomes import outcome
from tests.shops import OBJECTIVES, random_orders, random_shop

pytestmark = pytest.mark.slow

BOTH = {"setups": True, "no_idle": True}
RULES = pytest.mark.parametrize("rules", [{"setups": True}, {"no_idle": True}, BOTH], ids="+".join)
GOALS = pytest.mark.parametrize("objective", ["makespan", "tardiness"])


@RULES
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.everyday(rules=BOTH, objective="makespan")
def test_small_shops(backend, objective, rules):
    for seed, (jobs, machines) in enumerate(
        [(1, 2), (2, 1), (2, 3), (3, 5), (5, 2), (6, 4), (4, 8), (5, 17)] * 2
    ):
        shop = random_shop(seed, jobs, machines, extras=seed < 8, **rules)
        assert_equals_oracle(backend, shop, objective, random_orders(seed, 4, jobs))


@GOALS
@pytest.mark.parametrize(
    ("longest", "jobs"), [(99, 31), (99, 32), (99, 33), (99, 66), (10**12, 8), (10**12, 17)]
)
@pytest.mark.everyday(longest=99, jobs=33, objective="makespan")
def test_sizes_around_the_lane_counts(fast_backend, objective, longest, jobs):
    shop = random_shop(4, jobs, 2 if jobs > 40 else 3, longest=longest, **BOTH)
    assert_equals_oracle(fast_backend, shop, objective, random_orders(5, jobs, jobs))


@pytest.mark.parametrize("last_end", [2**16 - 5, 2**16 - 1, 2**16, 2**31 - 5, 2**31])
@pytest.mark.everyday(last_end=2**16 - 5)
def test_setups_count_towards_the_integer_width(backend, last_end):
    setups = np.zeros((2, 3, 3), int)
    setups[0, 0, 1], setups[1, 1, 2] = last_end // 2, last_end - last_end // 2 - 3
    shop = gs.FlowShop([[1, 0], [1, 0], [0, 1]], setups=setups, no_idle=[1])
    assert oracle.value(shop, "makespan", [0, 1, 2]) == last_end
    assert gs.Evaluator(shop, backend=backend).scan([[0, 1, 2]])[0].tolist() == oracle.scan(
        shop, "makespan", [0, 1, 2], "insert"
    )


@RULES
@GOALS
@pytest.mark.parametrize("jobs", [2, 9, 35])
@pytest.mark.everyday(rules=BOTH)
@pytest.mark.everyday(objective="makespan", rules={"setups": True})
def test_insertion_equals_the_reference(fast_backend, objective, rules, jobs):
    def built(name, latest):
        engine = opened(name, random_shop(6, jobs, 4, longest=9, **rules), objective)
        orders = engine.upload(random_orders(6, 2, jobs))
        engine.insert_jobs(orders, 0, jobs, latest)
        return engine.download(orders).tolist()

    assert [built(fast_backend, latest) for latest in (False, True)] == [
        built("reference", x) for x in (False, True)
    ]


@GOALS
@pytest.mark.parametrize("move", Move)
@pytest.mark.everyday(objective="makespan", move=Move.INSERT)
def test_tabu_walkers_equal_the_reference(fast_backend, objective, move):
    walk = (random_shop(7, 9, 4, longest=9, **BOTH), objective, random_orders(7, 2, 9), TabuRule(move, 1, 3))
    assert walked(fast_backend, *walk, [1, 11]) == walked("reference", *walk, [12])


@RULES
@GOALS
@pytest.mark.parametrize(("jobs", "rule"), [(2, GreedyRule(1, True, 2)), (10, GreedyRule(3, True, 4))])
@pytest.mark.everyday(objective="makespan", rules=BOTH)
def test_greedy_walkers_equal_the_reference(fast_backend, objective, rules, jobs, rule):
    walk = (random_shop(8, jobs, 4, longest=9, **rules), objective, rule)
    assert greedily_walked(fast_backend, *walk, [1, 4], 9) == greedily_walked("reference", *walk, [5], 9)


@GOALS
@pytest.mark.everyday(objective="makespan")
def test_greedy_walkers_equal_the_reference_on_long_orders(fast_backend, objective):
    walk = (random_shop(9, 35, 2, **BOTH), objective, GreedyRule(2, True, 34), [], 9, 1)
    assert greedily_walked(fast_backend, *walk) == greedily_walked("reference", *walk)


@GOALS
@pytest.mark.parametrize(
    ("algorithm", "iterations", "parameters"),
    [
        ("auto", 3, {}),
        ("neh", 0, {}),
        ("genetic", 5, {"population": 35}),
        ("memetic", 2, {"population": 4, "steps": 3}),
        *(("annealing", 70, {"walkers": 2, "initial": "random", "move": move.name.lower()}) for move in Move),
    ],
)
@pytest.mark.everyday(objective="makespan", algorithm="auto")
@pytest.mark.everyday(algorithm="neh")
def test_whole_solves_repeat_the_reference(fast_backend, objective, algorithm, iterations, parameters):
    shop = random_shop(10, 11, 4, **BOTH)
    options = {"algorithm": algorithm, "iterations": iterations, "parameters": parameters, "threads": 3}
    expected, result = (
        gs.solve(shop, objective, backend=name, **options) for name in ("reference", fast_backend)
    )
    assert outcome(result) == outcome(expected)
    assert result.value == oracle.value(shop, objective, result.order.tolist())


@GOALS
def test_threads_have_scratch_of_their_own(objective):
    shop, orders = random_shop(11, 40, 9, **BOTH), random_orders(11, 200, 40)
    one, three = (gs.Evaluator(shop, objective, backend="cpu", threads=threads) for threads in (1, 3))
    assert np.array_equal(three.scan(orders), one.scan(orders))
