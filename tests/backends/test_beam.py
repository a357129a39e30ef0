"""A pass of beam search: what it promises, and that every backend equals the reference."""

import numpy as np
import pytest

from gpusched.backends import open_backend
from gpusched.backends.beams import MACHINE_WEIGHT_TOTAL, TIME_BITS, WHOLE_SHARE, IdleGuide, PricedGuide
from gpusched.backends.cpu.beam.host import LEAST_SAMPLED
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.numbers.units import INT64_MAX
from gpusched.model.problem import make_problem
from tests import oracle
from tests.shops import random_shop

KINDS = [
    ("makespan", "priced"),
    ("makespan", "idle"),
    ("makespan", "mixed"),
    ("flowtime", "priced"),
    ("tardiness", "priced"),
]


def random_guides(shop, objective, kind):
    """Any guide that the contract allows, from the largest to those under which all children tie."""
    rng, (n, m) = np.random.default_rng(0), shop.times.shape
    for level in range(n):
        size = [2**29, 1, 1000, 0, 2**29][level % 5]
        if kind == "idle" or (kind == "mixed" and level % 3 == 2):
            yield IdleGuide(min(size * WHOLE_SHARE, 2**42), int(rng.integers(0, min(size, 2**15) + 1)))
        else:
            backward = objective == "makespan" and bool(rng.integers(2))
            machines = rng.multinomial(MACHINE_WEIGHT_TOTAL, np.ones(m) / m, 2)
            prices = rng.integers(-size << 20, (size << 20) + 1, n)
            probe = rng.multinomial([0, 60 * m, 2**TIME_BITS, m][level % 4], np.ones(m) / m)
            yield PricedGuide(backward, size, int(rng.integers(0, size + 1)), machines, prices, probe)


def passed(name, shop, objective, kind, width, cutoff=INT64_MAX, threads=None):
    """How many children each level had, and the best order with its value, if there is one."""
    engine = open_backend(name, make_problem(shop, objective), Stopwatch(), threads=threads)
    beam, counts = engine.beam(width, cutoff), []
    for guide in random_guides(shop, objective, kind):
        counts.append(beam.advance(guide))
        if not counts[-1]:
            return counts, None
    return counts, beam.best()


@pytest.mark.parametrize(("objective", "kind"), KINDS)
@pytest.mark.parametrize(("jobs", "machines"), [(1, 1), (2, 3), (4, 1), (5, 4)])
@pytest.mark.parametrize("longest", [3, 10**12])
@pytest.mark.everyday(longest=3)
@pytest.mark.slow
def test_a_pass_that_drops_nothing_finds_the_optimum(backend, objective, kind, jobs, machines, longest):
    shop = random_shop(1, jobs, machines, longest=longest)
    optimum = oracle.optimum(shop, objective)
    for cutoff in (INT64_MAX, optimum + 1):
        order, value = passed(backend, shop, objective, kind, 120, cutoff)[1]
        assert value == optimum == oracle.value(shop, objective, order)
    assert passed(backend, shop, objective, kind, 120, optimum)[1] is None


@pytest.mark.parametrize(("objective", "kind"), KINDS)
@pytest.mark.parametrize(
    ("jobs", "machines", "longest", "width"),
    [(9, 5, 2, 7), (16, 3, 99, 1), (17, 4, 10**6, 3), (18, 2, 10**12, 5), (35, 3, 99, 4), (8, 9, 99, 70)],
)
@pytest.mark.everyday(longest=[2, 99])
@pytest.mark.slow
def test_a_pass_equals_the_reference(fast_backend, objective, kind, jobs, machines, longest, width):
    for extras in (True, False):
        search = (random_shop(2, jobs, machines, longest=longest, extras=extras), objective, kind, width)
        expected = passed("reference", *search)
        assert passed(fast_backend, *search) == expected
        cutoff = expected[1][1] * 49 // 50
        assert passed(fast_backend, *search, cutoff) == passed("reference", *search, cutoff)


@pytest.mark.parametrize(("objective", "kind"), KINDS)
@pytest.mark.slow
def test_threads_share_a_wide_beam(objective, kind):
    search = (random_shop(3, 70, 6, longest=9), objective, kind, 3000)
    one, three = (passed("cpu", *search, threads=threads) for threads in (1, 3))
    assert one == three
    assert one[1][1] == oracle.value(search[0], objective, one[1][0])


@pytest.mark.parametrize("longest", [1, 99])
@pytest.mark.slow
def test_a_beam_wide_enough_to_be_sampled_equals_the_reference(longest):
    """Where many ranks tie, the limit that the cpu backend takes from a sample is too low."""
    search = (random_shop(4, 9, 3, longest=longest), "flowtime", "priced", LEAST_SAMPLED)
    assert passed("cpu", *search) == passed("reference", *search)
