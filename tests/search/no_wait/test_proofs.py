"""What is called optimal is optimal.

The heuristics nearly always find a small shop's optimum first, which would hide a proof that prunes too much.
So the provers are also run alone, from a poor schedule.
"""

import csv
from itertools import product

import numpy as np
import pytest

import gpusched as gs
from gpusched.search.run import Stop
from gpusched.search.runner import begin
from gpusched.search.task import prepare
from gpusched.variants.no_wait.search import assignment, flow_shop, proof, subsets
from gpusched.variants.no_wait.search.arborescence import cheapest_arborescence
from gpusched.variants.no_wait.search.branching import DEPTH, TOO_DEEP
from gpusched.variants.no_wait.search.workers import Workers
from gpusched.variants.no_wait.starts import feasible, one_by_one
from tests.search.no_wait.optimum import optimum, shortest_tour
from tests.shared_data import shared_path
from tests.shops import random_job_shop

pytestmark = pytest.mark.slow

HUGE = 2**52


def flow(times):
    return gs.NoWaitJobShop([list(enumerate(row)) for row in times])


def scaled(shop, factor):
    return gs.NoWaitJobShop([[(machine, time * factor) for machine, time in route] for route in shop.routes])


def with_twins(shop):
    return gs.NoWaitJobShop([shop.routes[job] for job in (0, 1, 0, 2, 1, 0)])


def proved_alone(shop, search):
    """The value that the search proves, or None if it ends without a proof."""
    workers = Workers(begin(prepare(shop, iterations=10**5), backend="reference"))
    try:
        workers.offer(one_by_one(workers.routes))
        search(workers)
    except Stop as stop:
        reason = stop.args[0]
    else:
        return None
    assert reason == "optimal"
    assert feasible(workers.routes, workers.best)
    return workers.run.best_value


def by_differences(workers):
    prover = proof.Proof(workers)
    for _ in range(10**4):
        prover.advance(20)  # so few nodes that members often take over each other's branches


def by_subtours(workers):
    salesman = flow_shop.Salesman(workers)
    while True:
        salesman.turn()


def solved(shop):
    result = gs.solve(shop, iterations=500, backend="reference")
    assert (result.optimal, result.stopped_by) == (True, "optimal")
    return result.value


@pytest.mark.parametrize("longest", [3, 99, 10**9])
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.everyday(longest=[3, 99])
def test_job_shops_with_revisits_zeros_and_ragged_routes(seed, longest):
    shop = random_job_shop(seed, 3 + seed % 5, 2 + seed % 4, longest=longest)
    shop = with_twins(shop) if seed % 4 == 3 else shop
    assert proved_alone(shop, by_differences) == solved(shop) == optimum(shop)


@pytest.mark.parametrize("factor", [1000, HUGE])
@pytest.mark.exhaustive
def test_the_scale_changes_nothing(factor):
    shop = random_job_shop(1, 8, 4, longest=9)
    large = scaled(shop, factor)
    assert proved_alone(large, by_differences) == solved(large) == factor * optimum(shop)


def test_a_pair_with_more_ranges_than_a_vector_has_lanes():
    shop = gs.NoWaitJobShop([[(0, 2), (1, 9)] * 40, [(2, 7), (0, 5)], [(0, 6), (2, 300)], [(2, 90), (0, 4)]])
    assert proved_alone(shop, by_differences) == solved(shop) == optimum(shop)


@pytest.mark.parametrize("seed", range(24))
def test_flow_shops(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    times = rng.integers(1, [4, 99, HUGE][seed % 3], (2 + seed % 9, 2 + seed % 5))
    times[:, ::2] *= rng.random(times[:, ::2].shape) > 0.2  # zeros, but never two in a row
    times = (times[rng.integers(3, size=9)] if seed % 9 > 6 else times).tolist()
    assert solved(flow(times)) == shortest_tour(times)
    monkeypatch.setattr(flow_shop, "TURN_KICKS", 0)
    monkeypatch.setattr(flow_shop, "TURN_LOOKS", 50)
    for module, name in ((flow_shop, "BRANCHING_TURNS"), (subsets, "MAX_JOBS")):  # by either method alone
        with monkeypatch.context() as patch:
            patch.setattr(module, name, 0)
            assert proved_alone(flow(times), by_subtours) == shortest_tour(times)


def test_a_small_flow_shop_is_proved_where_the_assignment_is_a_poor_bound():
    rng = np.random.default_rng(0)
    times = rng.integers(10, 99, (18, 1)) + rng.integers(8, size=(18, 8))
    assert solved(flow(times.tolist())) == solved(flow(times[:, ::-1].tolist()))


@pytest.mark.parametrize("seed", range(10))
def test_the_arborescence_is_the_cheapest(seed):
    rng = np.random.default_rng(seed)
    costs, banned = rng.integers(20, size=(6, 6)), np.eye(6, dtype=bool) | (rng.random((6, 6)) < 0.2)
    costs[0] += 30
    banned[0, 1:] = False
    parents, cities = np.array([(0, *others) for others in product(range(6), repeat=5)]), np.arange(1, 6)
    ancestors = parents
    for _ in cities:
        ancestors = np.take_along_axis(parents, ancestors, axis=1)
    trees = parents[~ancestors.any(axis=1) & ~banned[parents[:, 1:], cities].any(axis=1), 1:]
    assert cheapest_arborescence(costs, banned) == costs[trees, cities].sum(axis=1).min()


def test_a_job_with_two_zeros_in_a_row_may_pass_another():
    times = [[1, 5, 5, 1], [5, 0, 0, 5]]
    assert solved(flow(times)) == optimum(flow(times)) == 12 < shortest_tour(times)


@pytest.mark.parametrize("seed", range(10))
def test_flow_shops_with_many_zeros(seed):
    rng = np.random.default_rng(seed)
    shop = flow((rng.integers(1, 20, (6, 5)) * (rng.random((6, 5)) > 0.2 + seed / 25)).tolist())
    assert solved(shop) == optimum(shop)


def test_a_search_that_has_dropped_nodes_proves_nothing():
    def too_deep_on_differences(workers):
        prover = proof.Proof(workers)
        prover._trees[0].state[TOO_DEEP] = 1
        prover.advance(10**6)
        assert all(tree.state[DEPTH] < 0 for tree in prover._trees)

    def too_deep_on_subtours(workers):
        salesman = flow_shop.Salesman(workers)
        salesman._tree.state[assignment.TOO_DEEP] = 1
        while salesman._tree.state[assignment.DEPTH] >= 0:
            salesman.turn()

    assert proved_alone(random_job_shop(1, 7, 4), too_deep_on_differences) is None
    assert proved_alone(gs.load("ta041", no_wait=True), too_deep_on_subtours) is None


@pytest.mark.parametrize("name", ["ft06", "ft10", "la01", "la17", "orb07", "la36"])
def test_known_optima_of_job_shops(name):
    with shared_path("data/jobshop.csv").open() as file:
        best = next(int(row["best_found"]) for row in csv.DictReader(file) if row["name"] == name)
    assert solved(gs.load(shared_path(f"data/jobshop/{name}.txt"), no_wait=True)) == best


@pytest.mark.parametrize(("name", "best"), [("ta001", 1486), ("ta051", 6129), ("ta081", 10675)])
def test_known_optima_of_flow_shops(name, best):
    assert solved(gs.load(name, no_wait=True)) == best
