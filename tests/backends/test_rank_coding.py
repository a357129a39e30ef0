"""Breeding on rank coding."""

from dataclasses import replace

import numpy as np
import pytest

from gpusched.backends.interface import Breeding, Move
from gpusched.backends.ranks import KEY_RANGE
from tests.backends.opening import opened
from tests.shops import random_orders, random_shop

RULE = Breeding(elite=2, pools=(1, 2), crossovers=(), mutation=Move.INSERT, chance=0, automatic=False)


def generations(name, rows, rule, count=1):
    """The orders and keys at the start and after each generation. Earlier rows rank higher."""
    engine = opened(name, random_shop(0, rows.shape[1], 1))
    orders = engine.upload(rows)
    states = [(orders, engine.encode(orders))]
    for generation in range(count):
        states.append(engine.breed_ranked(*states[-1], np.arange(len(rows)), rule, 2**63 + generation))
    return np.array([[engine.download(part) for part in state] for state in states], dtype=np.int64)


@pytest.mark.parametrize("jobs", [2, 7, 40])
def test_orders_always_follow_their_keys(backend, jobs):
    rule = replace(RULE, pools=(20, 20), chance=2**31, automatic=True)
    for orders, keys in generations(backend, random_orders(0, 20, jobs), rule, 4):
        assert 0 <= keys.min() <= keys.max() < KEY_RANGE
        np.testing.assert_array_equal(orders, np.argsort(keys, axis=1, kind="stable"))


def test_keys_that_leave_their_range_tie_at_its_ends_and_go_by_job(backend):
    rows = np.array([np.arange(60), *[np.arange(60)[::-1]] * 19])
    _, (orders, keys) = generations(backend, rows, RULE)
    assert min((keys == end).sum(axis=1).max() for end in (0, KEY_RANGE - 1)) > 1
    np.testing.assert_array_equal(orders, np.argsort(keys, axis=1, kind="stable"))


def test_a_child_is_one_blend_of_its_parents(backend):
    (_, parents), (_, children) = generations(backend, random_orders(1, 100, 5), RULE)
    np.testing.assert_array_equal(children[:2], parents[:2])
    first, second = parents[:2]
    crossed = np.array([child for child in children[2:] if (child != first).any()])
    weights = (crossed - second) @ (first - second) / ((first - second) @ (first - second))
    np.testing.assert_allclose(
        crossed, np.outer(weights, first) + np.outer(1 - weights, second), rtol=0, atol=2
    )
    assert -0.1001 < weights.min() < -0.08
    assert 0.08 < weights.max() < 0.1001


def test_a_certain_mutation_changes_exactly_one_key(backend):
    (_, parents), (_, children) = generations(
        backend, np.tile(np.arange(6), (60, 1)), replace(RULE, chance=2**32)
    )
    changed = children != parents
    assert changed.sum(axis=1).tolist() == [0, 0] + [1] * 58
    assert changed.any(axis=0).all()


def test_automatic_mutation_looks_at_orders_and_not_at_keys(backend):
    rows = random_orders(2, 20, 14)
    plain, varied = (generations(backend, rows, replace(RULE, automatic=flag))[1] for flag in (False, True))
    orders, keys = plain.tolist()
    repeats = [row for row in range(20) if orders[row] in orders[:row]]
    assert any(keys[row] not in keys[:row] for row in repeats)
    assert np.flatnonzero((plain[1] != varied[1]).any(axis=1)).tolist() == repeats
    assert len(np.unique(varied[0], axis=0)) == 20


@pytest.mark.parametrize("jobs", [2, 3, 70])
def test_breeding_equals_the_reference(fast_backend, jobs):
    breeding = (random_orders(3, 40, jobs), replace(RULE, pools=(3, 9), chance=2**30, automatic=True), 3)
    np.testing.assert_array_equal(generations(fast_backend, *breeding), generations("reference", *breeding))
