"""Every operation on shops with layers of times, against the oracle or the reference."""

import math
from functools import cache

import numpy as np
import pytest

import gpusched as gs
from gpusched.backends.interface import Move
from gpusched.model.shop import ticks_of
from gpusched.variants.uncertain.variant import RiskMeasure, Scenarios, scenario_problem
from tests import oracle
from tests.backends.operations import (
    SEARCHES,
    assert_halts_and_recovers,
    assert_search_equals_reference,
    assert_values,
    engine_for,
)
from tests.shops import OBJECTIVES, random_orders, random_shop

pytestmark = pytest.mark.slow

BLENDS = pytest.mark.parametrize("blend", RiskMeasure, ids=lambda blend: blend.name.lower())
# Each pair compiles kernels of its own, so the full range of operations is tried on two.
KINDS = pytest.mark.parametrize(("objective", "setups"), [("makespan", False), ("tardiness", True)])


class Case:
    """A problem with layers, and the same as one certain shop for each layer."""

    def __init__(self, shop, objective, times, blend, weights, rank=0):
        self.objective, self.layers = objective, Scenarios(np.array(times), blend, np.array(weights), rank)
        self.problem = scenario_problem(ticks_of(shop), objective, self.layers)
        shared = {"due": shop.due, "weights": shop.weights, "release": shop.release, "setups": shop.setups}
        self.shops = [gs.FlowShop(layer, **shared) for layer in times]
        self._value = cache(self._blended)

    def value(self, order):
        return self._value(tuple(order))

    def _blended(self, order):
        values = [oracle.value(shop, self.objective, order) for shop in self.shops]
        terms = [weight * value for weight, value in zip(self.layers.weights.tolist(), values, strict=True)]
        if self.layers.blend == RiskMeasure.ROOT:
            return terms[0] + math.isqrt(terms[1])
        return sum(terms) if self.layers.blend == RiskMeasure.SUM else sorted(values)[self.layers.rank]


def random_case(objective, blend, jobs, machines, count, *, longest=99, rank=None, **rules):
    count = 2 if blend == RiskMeasure.ROOT else count
    rng = np.random.default_rng([jobs, machines, count])
    times = rng.integers(0, longest, (count, jobs, machines), endpoint=True)
    shop = random_shop(count, jobs, machines, longest=longest, **rules)
    rank = count * 4 // 5 if rank is None else rank
    return Case(shop, objective, times, blend, rng.integers(1, 9, count), rank)


@pytest.mark.everyday(cuda=True)
def test_an_example_worked_by_hand(backend):
    """The order's makespans in the three layers are 9, 16 and 7."""
    times = [[[3, 2], [1, 4]], [[3, 9], [1, 4]], [[1, 1], [5, 1]]]
    shop = gs.FlowShop(times[0])
    cases = {
        9 + 2 * 16 + 7: Case(shop, "makespan", times, RiskMeasure.SUM, [1, 2, 1]),
        9: Case(shop, "makespan", times, RiskMeasure.RANK, [1, 1, 1], rank=1),
        4 * 9 + 6: Case(shop, "makespan", times[:2], RiskMeasure.ROOT, [4, 3]),
    }
    for expected, case in cases.items():
        engine = engine_for(backend, case.problem)
        assert engine.evaluate(engine.upload(np.array([[0, 1]]))).tolist() == [expected]


@BLENDS
@KINDS
@pytest.mark.everyday(objective="makespan")
def test_small_shops(backend, blend, objective, setups):
    moves = list(Move) if objective == "makespan" and blend != RiskMeasure.ROOT else [Move.INSERT]
    for jobs, machines, count in [(1, 2, 5), (2, 1, 6), (3, 5, 7), (6, 4, 5), (4, 17, 33)]:
        case = random_case(objective, blend, jobs, machines, count, setups=setups)
        assert_values(backend, case.problem, case.value, moves=moves)


@BLENDS
@pytest.mark.parametrize(("objective", "setups"), [("makespan", True), ("flowtime", False)])
@pytest.mark.everyday(backend="reference")
def test_the_other_objectives_and_rules(backend, blend, objective, setups):
    for extras in (False, True):
        case = random_case(objective, blend, 9, 3, 5, setups=setups, extras=extras)
        assert_values(backend, case.problem, case.value, moves=[Move.INSERT], count=11)


@pytest.mark.parametrize("blend", [RiskMeasure.SUM, RiskMeasure.RANK], ids=["sum", "rank"])
@pytest.mark.parametrize("count", [1, 3, 31, 32, 33, 65, 260])
def test_layer_counts_around_the_lane_counts(fast_backend, blend, count):
    case = random_case("makespan", blend, 4, 3, count)
    assert_values(fast_backend, case.problem, case.value, moves=[Move.INSERT])


@pytest.mark.parametrize(
    ("blend", "count"), [(RiskMeasure.SUM, 3), (RiskMeasure.ROOT, 2), (RiskMeasure.RANK, 5)]
)
@pytest.mark.parametrize("jobs", [8, 9, 17, 33])
def test_job_counts_around_the_lane_counts(fast_backend, blend, count, jobs):
    case = random_case("makespan", blend, jobs, 2, count)
    assert_values(fast_backend, case.problem, case.value, moves=[Move.INSERT], count=jobs)


@pytest.mark.parametrize("longest", [1, 99])
def test_every_rank(fast_backend, longest):
    for rank in range(35):
        case = random_case("makespan", RiskMeasure.RANK, 3, 3, 35, longest=longest, rank=rank)
        assert_values(fast_backend, case.problem, case.value, moves=[])


@pytest.mark.parametrize(
    ("objective", "longest"),
    [
        ("makespan", 999),
        ("makespan", 60_000),
        ("makespan", 10**7),
        ("tardiness", 10**7),
        ("tardiness", 10**13),
    ],
)
@pytest.mark.everyday(longest=999)
def test_times_of_every_width(fast_backend, objective, longest):
    for blend in (RiskMeasure.SUM, RiskMeasure.RANK):
        case = random_case(objective, blend, 5, 3, 19, longest=longest)
        assert_values(fast_backend, case.problem, case.value, moves=[])


@pytest.mark.parametrize("square", [94_906_267**2, 3_037_000_499**2, (2**30 + 1) ** 2])
@pytest.mark.parametrize("offset", [-1, 0, 1])
@pytest.mark.everyday(backend="reference")
def test_roots_are_exact_where_doubles_are_not(backend, square, offset):
    times = [[[1], [0]], [[square + offset], [0]]]
    case = Case(gs.FlowShop(times[0]), "makespan", times, RiskMeasure.ROOT, [1, 1])
    assert case.value([0, 1]) == 1 + math.isqrt(square) - (offset < 0)
    assert_values(backend, case.problem, case.value, moves=[Move.INSERT])


@KINDS
@pytest.mark.parametrize("count", [5, 70])
def test_a_simulation_gives_each_jobs_end_in_each_layer(backend, objective, setups, count):
    case, rows = random_case(objective, RiskMeasure.SUM, 7, 4, count, setups=setups), random_orders(0, 1, 7)
    engine = engine_for(backend, case.problem)
    by_position = [[ends[-1] for ends in oracle.ends(shop, rows[0].tolist())] for shop in case.shops]
    assert engine.simulate(engine.upload(rows))[:, rows[0]].tolist() == by_position


@pytest.mark.parametrize(
    ("objective", "setups", "search"),
    [
        *(("makespan", False, search) for search in SEARCHES),
        *(("tardiness", True, search) for search in SEARCHES if search.startswith(("greedy", "annealing"))),
    ],
)
@pytest.mark.parametrize(
    ("blend", "jobs", "count", "longest"),
    [
        (RiskMeasure.SUM, 2, 5, 9),
        (RiskMeasure.RANK, 5, 34, 3),
        (RiskMeasure.RANK, 10, 5, 99),
        (RiskMeasure.SUM, 9, 5, 4),
    ],
)
@pytest.mark.everyday(objective="makespan", search="insertion")
def test_searches_equal_the_reference(fast_backend, objective, setups, search, blend, jobs, count, longest):
    case = random_case(objective, blend, jobs, 3, count, longest=longest, setups=setups)
    assert_search_equals_reference(fast_backend, case.problem, search)


@pytest.mark.parametrize("blend", [RiskMeasure.SUM, RiskMeasure.ROOT], ids=["sum", "root"])
@pytest.mark.exhaustive
def test_greedy_walkers_equal_the_reference_with_few_layers(fast_backend, blend):
    assert_search_equals_reference(fast_backend, random_case("makespan", blend, 11, 3, 3).problem, "greedy")


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.everyday(objective="makespan")
def test_equal_layers_give_the_certain_values(backend, objective):
    shop, rows = random_shop(0, 8, 4), random_orders(0, 5, 8)
    engine = engine_for(
        backend, Case(shop, objective, [shop.times] * 6, RiskMeasure.RANK, [1] * 6, 2).problem
    )
    assert engine.evaluate(engine.upload(rows)).tolist() == [
        oracle.value(shop, objective, r) for r in rows.tolist()
    ]


@pytest.mark.parametrize("count", [3, 40])
def test_threads_have_scratch_of_their_own(count):
    problem = random_case("makespan", RiskMeasure.SUM, 30, 9, count).problem
    one, three = (engine_for("cpu", problem, threads) for threads in (1, 3))
    orders = one.upload(random_orders(4, 200, 30))
    assert np.array_equal(three.scan(orders, Move.INSERT), one.scan(orders, Move.INSERT))


def test_a_time_limit_calls_off_long_operations():
    assert_halts_and_recovers(random_case("makespan", RiskMeasure.SUM, 600, 8, 130, longest=9).problem)
