"""Every backend's values, against the oracle."""

import csv

import numpy as np
import pytest

import gpusched as gs
from tests import oracle
from tests.shared_data import shared_path
from tests.shops import MOVES, OBJECTIVES, random_orders, random_shop

# Times of these sizes need 16, 32 and 64 bits, and so give 32, 16 and 8 lanes.
LONGEST_FOR_LANES = {32: 99, 16: 10**5, 8: 10**12}
EACH_MOVE = pytest.mark.parametrize("move", MOVES)


def assert_equals_oracle(backend, shop, objective, orders, scanned=1, moves=MOVES):
    engine = gs.Evaluator(shop, objective, backend=backend)
    rows = np.asarray(orders).tolist()
    assert engine.evaluate(orders).tolist() == [oracle.value(shop, objective, row) for row in rows]
    for move in moves:
        expected = [oracle.scan(shop, objective, row, move) for row in rows[:scanned]]
        assert engine.scan(orders[:scanned], move).tolist() == expected, move


@pytest.mark.everyday(cuda=True)
def test_an_example_worked_by_hand(backend):
    shop = gs.FlowShop([[3, 2], [1, 4], [2, 0]], due=[4, 6, 20], weights=[2, 1, 3], release=[0, 4, 1])
    # In the order 0, 1, 2 the jobs end at 5, 9 and 9: the last waits for a machine where it takes no time.
    values = [gs.Evaluator(shop, name, backend=backend).evaluate([[0, 1, 2]])[0] for name in OBJECTIVES]
    assert values == [9, 2 * 5 + 1 * 5 + 3 * 8, 2 * 1 + 1 * 3]


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(
    ("jobs", "machines"), [(1, 1), (1, 4), (2, 1), (3, 2), (6, 1), (5, 8), (7, 5), (6, 17)]
)
@pytest.mark.everyday
@pytest.mark.everyday(cuda=True, machines=5)
def test_small_shops(backend, objective, jobs, machines):
    for extras in (False, True):
        shop = random_shop(0, jobs, machines, extras=extras)
        assert_equals_oracle(backend, shop, objective, random_orders(1, 5, jobs), scanned=2)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("time", [0, 7])
def test_zero_and_equal_times(backend, objective, time):
    shop = gs.FlowShop(np.full((5, 3), time), due=[0, 9, 30, -2, 14])
    assert_equals_oracle(backend, shop, objective, random_orders(2, 3, 5))
    assert_equals_oracle(backend, random_shop(3, 6, 3, longest=1), objective, random_orders(2, 3, 6))


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
@pytest.mark.parametrize(
    ("lanes", "jobs"),
    [(lanes, lanes + extra) for lanes in LONGEST_FOR_LANES for extra in (-1, 0, 1, 2, lanes - 3, lanes + 1)],
)
@EACH_MOVE
@pytest.mark.everyday(lanes=32, jobs=33)
@pytest.mark.everyday(move="insert", objective="makespan")
@pytest.mark.slow
def test_sizes_around_the_lane_counts(fast_backend, objective, lanes, jobs, move):
    shop = random_shop(4, jobs, 2, longest=LONGEST_FOR_LANES[lanes])
    assert_equals_oracle(fast_backend, shop, objective, random_orders(5, jobs, jobs), moves=[move])


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("longest", [99, 255, 256, 10**5, 10**12])
@pytest.mark.slow
def test_every_row_length(fast_backend, objective, longest):
    for machines in (*range(1, 10), 13, 14, 15, 16, 17, 20, 31, 32, 33, 61):
        shop = random_shop(6, 4, machines, longest=longest, extras=machines % 3 == 0)
        orders = random_orders(7, 3, 4)
        values = gs.Evaluator(shop, objective, backend=fast_backend).evaluate(orders)
        assert values.tolist() == [oracle.value(shop, objective, row) for row in orders.tolist()]


def around(*limits):
    return [limit + step for limit in limits for step in (-2, -1, 0, 1)]


@pytest.mark.parametrize("last_end", [*around(2**15, 2**16, 2**31, 2**32), 2**63 - 2])
@EACH_MOVE
@pytest.mark.everyday(move="insert")
@pytest.mark.slow
def test_ends_on_both_sides_of_each_integer_limit(backend, last_end, move):
    # On one machine every order ends at the sum of the times. On two, only the worst orders do.
    third = last_end // 3
    for times in (
        [[third], [last_end - 2 * third], [third]],
        [[third, 0], [0, third], [last_end - 2 * third, 0]],
    ):
        shop = gs.FlowShop(times, due=[last_end - 1, last_end - 3, last_end - third])
        orders = [[0, 2, 1], [1, 0, 2], [2, 0, 1]]
        assert oracle.value(shop, "makespan", orders[0]) == last_end
        for objective in ("makespan", "tardiness"):
            assert_equals_oracle(backend, shop, objective, orders, scanned=2, moves=[move])


@pytest.mark.parametrize("total", [*around(2**16, 2**31, 2**32), 2**63 - 2])
@pytest.mark.parametrize("weight", [1, 40_000, 70_000])
@EACH_MOVE
@pytest.mark.everyday(move="insert")
@pytest.mark.slow
def test_sums_on_both_sides_of_each_integer_limit(backend, total, weight, move):
    # The first job takes all the time, and the others wait for it or not. A past due date makes up the rest.
    time = min(60_000, total // (weight + 2))
    shop = gs.FlowShop([[time], [0], [0]], weights=[weight, 1, 1], due=[0, 0, (weight + 2) * time - total])
    assert oracle.value(shop, "tardiness", [0, 1, 2]) == total
    assert_equals_oracle(backend, shop, "tardiness", [[0, 1, 2], [2, 1, 0]], scanned=2, moves=[move])


def test_a_huge_weight_on_a_job_that_cannot_be_late(backend):
    shop = gs.FlowShop([[3, 4], [5, 1], [2, 2]], due=[2**62, 4, 3], weights=[2**62, 2, 1])
    assert_equals_oracle(backend, shop, "tardiness", random_orders(8, 4, 3))


@pytest.mark.slow
def test_the_published_sequences_get_their_published_values(backend):
    with shared_path("data/taillard_solutions.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 211
    for row in rows:
        order = [int(job) - 1 for job in row["sequence_1_based"].split()]
        engine = gs.Evaluator(gs.load(row["name"]), row["objective"], backend=backend)
        assert engine.evaluate([order])[0] == int(row["value"]), row["name"]
