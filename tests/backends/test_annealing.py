"""Annealing chains: what a step proposes and accepts, and that every backend equals the reference."""

import math

import numpy as np
import pytest

from gpusched.backends.interface import THRESHOLDS, AnnealingRule, Move
from gpusched.search.arithmetic import thresholds
from tests import oracle
from tests.backends.opening import opened
from tests.shops import OBJECTIVES, random_orders, random_shop

RULES = {
    **{move.name.lower(): AnnealingRule(move) for move in Move},
    "far insert": AnnealingRule(Move.INSERT, gap=1),
    "rank": AnnealingRule(Move.INSERT, ranked=True),
}
ANYTHING = np.full(THRESHOLDS, 2**62)


def annealed(name, shop, objective, rows, rule, stages):
    """The trace, the last orders and the best ones, after stages of (thresholds, steps)."""
    engine, traces = opened(name, shop, objective), []
    walkers = engine.annealing_walkers(engine.upload(rows), rule, 2**63 + 11)
    for table, steps in stages:
        walkers.set_thresholds(table)
        traces.append(walkers.advance(steps))
    return np.hstack(traces).tolist(), *(
        engine.download(o).tolist() for o in (walkers.orders, walkers.best_orders)
    )


def after_one_step(name, shop, start, rule, table, count):
    return annealed(name, shop, "flowtime", np.tile(start, (count, 1)), rule, [(table, 1)])[1]


@pytest.mark.parametrize("name", RULES)
@pytest.mark.slow
def test_the_proposals_are_the_whole_neighbourhood(backend, name):
    rule, start = RULES[name], [2, 0, 3, 1]
    distances = {"adjacent": [1], "far insert": [2, 3], "rank": [0, 1, 2, 3]}.get(name, [1, 2, 3])
    expected = {
        tuple(oracle.neighbour(start, rule.move.name.lower(), i, j))
        for i in range(4)
        for j in range(4)
        if abs(i - j) in distances
    }
    assert (
        set(map(tuple, after_one_step(backend, random_shop(0, 4, 4), start, rule, ANYTHING, 150))) == expected
    )


@pytest.mark.parametrize("name", RULES)
def test_a_step_is_taken_exactly_if_it_is_within_the_allowance(backend, name):
    shop, start = random_shop(1, 8, 4), list(range(8))
    proposed = after_one_step(backend, shop, start, RULES[name], ANYTHING, 30)
    rises = [
        oracle.value(shop, "flowtime", order) - oracle.value(shop, "flowtime", start) for order in proposed
    ]
    rise = min(rise for rise in rises if rise > 0)
    for allowed in (rise - 1, rise):
        taken = after_one_step(backend, shop, start, RULES[name], np.full(THRESHOLDS, allowed), 30)
        assert taken == [order if by <= allowed else start for order, by in zip(proposed, rises, strict=True)]


def test_a_worse_order_is_accepted_with_boltzmanns_chance(backend):
    shop, count = random_shop(3, 2, 4), 1000
    (low, start), (high, _) = sorted(
        (oracle.value(shop, "flowtime", order), order) for order in ([0, 1], [1, 0])
    )
    orders = after_one_step(backend, shop, start, RULES["swap"], thresholds(high - low), count)
    assert sum(order != start for order in orders) / count == pytest.approx(1 / math.e, abs=0.05)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("name", RULES)
@pytest.mark.parametrize(("jobs", "longest"), [(3, 3), (11, 10**12), (37, 99)])
@pytest.mark.everyday(longest=[3, 99])
@pytest.mark.slow
def test_chains_equal_the_reference_however_they_are_sliced(fast_backend, objective, name, jobs, longest):
    """The hot stage accepts most steps, and in the cold one a whole vector of them fails."""
    shop, hot, cold = random_shop(2, jobs, 4, longest=longest), thresholds(30 * longest), thresholds(0)
    walk = (shop, objective, random_orders(3, 2, jobs), RULES[name])
    sliced = annealed(fast_backend, *walk, [(hot, 1), (hot, 29), (cold, 3), (cold, 167)])
    assert sliced == annealed("reference", *walk, [(hot, 30), (cold, 170)])
    trace, _, best = sliced
    assert [values[-1] for values in trace] == [oracle.value(shop, objective, order) for order in best]
