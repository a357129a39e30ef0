"""Every operation on shops with blocking, against the oracle or the reference."""

from functools import partial

import numpy as np
import pytest

import gpusched as gs
from gpusched.backends.interface import Move
from gpusched.model.problem import make_problem
from tests import oracle
from tests.backends.operations import SEARCHES, assert_search_equals_reference, assert_values
from tests.search.outcomes import outcome
from tests.shops import BLOCKING, random_shop

pytestmark = pytest.mark.slow

RULES = pytest.mark.parametrize("rules", BLOCKING)
GOALS = pytest.mark.parametrize("objective", ["makespan", "tardiness"])


def assert_oracles_values(backend, shop, objective, **options):
    assert_values(backend, make_problem(shop, objective), partial(oracle.value, shop, objective), **options)


@RULES
@GOALS
@pytest.mark.parametrize("move", Move)
@pytest.mark.everyday(objective="makespan", move=Move.INSERT)
def test_small_shops(backend, objective, rules, move):
    sizes = [(1, 2), (2, 1), (2, 3), (3, 5), (5, 2), (6, 4), (4, 8), (5, 17)]
    for seed, (jobs, machines) in enumerate(sizes * 2):
        shop = random_shop(seed, jobs, machines, extras=seed < len(sizes), **BLOCKING[rules])
        assert_oracles_values(backend, shop, objective, moves=[move])


@RULES
@GOALS
@pytest.mark.parametrize(("longest", "jobs"), [(99, 31), (99, 32), (99, 33), (10**6, 17), (10**12, 9)])
@pytest.mark.everyday(longest=99, jobs=33, objective="makespan")
def test_sizes_around_the_lane_counts(fast_backend, objective, rules, longest, jobs):
    shop = random_shop(4, jobs, 3, longest=longest, **BLOCKING[rules])
    assert_oracles_values(fast_backend, shop, objective, moves=[Move.INSERT], count=jobs + 1)


@pytest.mark.parametrize("last_end", [2**16 - 1, 2**16, 2**31])
@pytest.mark.everyday(last_end=2**16 - 1)
def test_blocked_time_counts_towards_the_integer_width(backend, last_end):
    """With buffers no order would take much over a half of this, since the long operations would overlap."""
    long = last_end // 2
    shop = gs.FlowShop([[0, long], [0, 0], [last_end - long, 0]], blocking="all")
    assert oracle.value(shop, "makespan", [0, 1, 2]) == last_end
    scanned = gs.Evaluator(shop, backend=backend).scan([[0, 1, 2]])[0]
    assert scanned.tolist() == oracle.scan(shop, "makespan", [0, 1, 2], "insert")


@RULES
@GOALS
@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.everyday(objective="makespan", rules="all", search=["insertion", "greedy"])
def test_searches_equal_the_reference(fast_backend, objective, rules, search):
    """Twenty jobs are enough for a move to be abandoned by its bound."""
    for jobs in (2, 20):
        shop = random_shop(7, jobs, 4, longest=9, **BLOCKING[rules])
        assert_search_equals_reference(fast_backend, make_problem(shop, objective), search)


@RULES
@GOALS
@pytest.mark.parametrize("algorithm", ["auto", "genetic"])
@pytest.mark.everyday(objective="makespan", rules="all", algorithm="auto")
def test_whole_solves_repeat_the_reference(fast_backend, objective, rules, algorithm):
    for extras in (False, True):
        shop = random_shop(10, 14, 4, extras=extras, **BLOCKING[rules])
        options = {"algorithm": algorithm, "iterations": 3, "threads": 3}
        expected, result = (
            gs.solve(shop, objective, backend=b, **options) for b in ("reference", fast_backend)
        )
        assert outcome(result) == outcome(expected)
        assert result.value == oracle.value(shop, objective, result.order.tolist())


def test_blocking_on_the_last_machine_changes_nothing(backend):
    plain, orders = random_shop(1, 6, 3, extras=False), np.array([[3, 1, 4, 0, 5, 2]])
    shops = plain, gs.FlowShop(plain.times, blocking=[2])
    assert np.array_equal(*(gs.Evaluator(shop, backend=backend).scan(orders) for shop in shops))
