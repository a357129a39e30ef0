"""The priced guides that rank a beam's partial orders."""

from itertools import groupby

import numpy as np
import pytest

import gpusched as gs
from bench.order_books import order_book
from gpusched.backends import open_backend
from gpusched.backends.beams import MACHINE_WEIGHT_TOTAL, TIME_BITS, PricedGuide
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.numbers.units import INT64_MAX
from gpusched.model.problem import make_problem
from gpusched.search.beam.coefficients import FOR_ORDER_BOOKS, FOR_RELEASES, coefficients_for, varied
from gpusched.search.beam.guides import priced_guides
from tests.shops import random_shop


@pytest.mark.parametrize(("probe", "first"), [([0, 0], 0), ([5, 5], 1)])
def test_the_probe_shows_a_wait_that_the_front_hides(probe, first):
    """The second machine is free at 7 or at 8. After the probe it is free at 16 or at 13."""
    problem = make_problem(gs.FlowShop([[6, 1], [2, 6]]), "makespan")
    beam = open_backend("reference", problem, Stopwatch()).beam(1, INT64_MAX)
    for _ in range(2):
        beam.advance(PricedGuide(False, 0, 1, np.array([[0, 1], [0, 0]]), np.zeros(2, int), np.array(probe)))
    assert beam.best()[0][0] == first


def test_the_ends_grow_in_stretches_that_are_short_at_first_and_at_last():
    problem = make_problem(gs.load("ta091"), "makespan")
    guides = priced_guides(problem, np.arange(200), coefficients_for(problem))
    stretches = [len(list(some)) for _, some in groupby(guide.backward for guide in guides)]
    assert (sum(stretches), stretches[:3], stretches[-2:]) == (200, [1, 2, 4], [1, 1])
    assert max(stretches) > 10


def test_jobs_of_different_sizes_get_their_own_constants():
    assert coefficients_for(make_problem(order_book(50, 5), "flowtime")) is FOR_ORDER_BOOKS
    assert coefficients_for(make_problem(gs.load("ta031"), "flowtime")) is FOR_RELEASES


@pytest.mark.parametrize("objective", ["makespan", "flowtime", "tardiness", "late-jobs"])
@pytest.mark.parametrize(("jobs", "machines", "longest"), [(1, 1, 1), (2, 40, 10**12), (30, 2, 10**6)])
def test_a_guide_keeps_the_limits_that_kernels_rely_on(objective, jobs, machines, longest):
    problem = make_problem(random_shop(1, jobs, machines, longest=longest), objective)
    guides = list(priced_guides(problem, np.arange(jobs), varied(coefficients_for(problem), 5)))
    assert len(guides) == jobs
    for guide in guides:
        assert 0 <= guide.probe.min() <= guide.probe.sum() <= 2**TIME_BITS
        assert guide.machine_weights.sum(axis=1).max() <= MACHINE_WEIGHT_TOTAL
        assert sum(map(abs, guide.prices.tolist())) <= 2**61
