"""The published no-wait figures: the best schedule of each class, and that PGA finds it."""

import csv
from itertools import permutations

import numpy as np
import pytest

import gpusched as gs
from tests import no_wait_oracle
from tests.shared_data import shared_path
from tests.shops import random_job_shop

pytestmark = pytest.mark.slow


def benchmark(name):
    with shared_path("data/jobshop.csv").open(newline="") as file:
        row = next(row for row in csv.DictReader(file) if row["name"] == name)
    shop = gs.load(shared_path(f"data/jobshop/{name}.txt"), no_wait=True)
    return shop, {
        kind: int(row[f"best_{kind.replace('-', '')}"]) for kind in ("super-active", "pseudo-active")
    }


def every_order(jobs):
    orders = np.zeros((1, 0), np.int8)
    for job in range(jobs):
        orders = np.vstack([np.insert(orders, place, job, axis=1) for place in range(job + 1)])
    return orders


@pytest.mark.parametrize("name", ["ft06", "la01", "orb07"])  # orb07 has an operation of no time
@pytest.mark.exhaustive
def test_enumeration_gives_the_known_best_of_each_class(name):
    shop, best = benchmark(name)
    orders = every_order(shop.num_jobs)
    assert {
        kind: gs.Evaluator(shop, decoder=kind, backend="cpu").evaluate(orders).min() for kind in best
    } == best


def test_pga_reaches_a_value_that_no_super_active_schedule_has():
    shop, best = benchmark("la02")
    assert (
        gs.solve(shop, preset="nowait-pga", backend="cpu").value
        == best["pseudo-active"]
        < best["super-active"]
    )


def test_each_preset_finds_the_best_of_its_own_class():
    shop, best = random_job_shop(75, 5, 4), {}
    for preset, decoder in (("nowait-sga", "super-active"), ("nowait-pga", "pseudo-active-reverse")):
        best[decoder] = min(no_wait_oracle.value(shop, order, decoder) for order in permutations(range(5)))
        result = gs.solve(shop, preset=preset, iterations=5, backend="reference")
        assert result.value == best[decoder]
        assert (result.parameters["decoder"], result.parameters["mutation_move"]) == (decoder, "insert")
    assert best["pseudo-active-reverse"] < best["super-active"]
