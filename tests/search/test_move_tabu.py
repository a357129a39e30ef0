"""The tabu search with a list of moves, against the paper's rule written out plainly."""

from collections import Counter, deque
from itertools import permutations, product

import numpy as np
import pytest

import gpusched as gs
from gpusched.backends import open_backend
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.problem import make_problem
from gpusched.model.shop import ticks_of
from gpusched.search.algorithms import memetic
from gpusched.search.algorithms.move_tabu import MoveTabu
from gpusched.variants.uncertain.variant import RiskMeasure, Scenarios, scenario_problem
from tests import oracle
from tests.shops import random_job_shop, random_orders, random_shop

pytestmark = pytest.mark.slow

SHOP = random_shop(0, 8, 4, extras=False)


def search_on(problem, backend="reference", length=3, blocks=True):
    return MoveTabu(open_backend(backend, problem, Stopwatch()), length, blocks)


def skipped_moves(search, order):
    zone = search.zones(np.array([order], np.int32))[0]
    return [(i, j) for i, j in permutations(range(len(order)), 2) if zone[i] == zone[j]]


def plain_walk(shop, order, length, steps, skipped, seen):
    """The order after each step. `seen` counts the parts of the rule that decided a step."""
    listed, walk = deque(maxlen=length), []
    for _ in range(steps):
        present, ruled_out, allowed, banned = oracle.value(shop, "makespan", order), skipped(order), [], []
        for i, j in set(permutations(range(len(order)), 2)) - set(ruled_out):
            value = oracle.value(shop, "makespan", oracle.neighbour(order, "insert", i, j))
            entries = [entry[2] for entry in listed if entry and entry[:2] == (order[i], j)]
            tabu = any(value >= entry for entry in entries)
            why = "aspiration" if tabu else "below its entry" if entries else "unlisted"
            (banned if tabu and value >= present else allowed).append((value, j, i, why))
        if allowed:
            value, j, i, why = min(allowed)
            seen.update([why, *(["ban"] if banned and min(banned) < min(allowed) else [])])
            listed.append((order[i], j, value))
            order = oracle.neighbour(order, "insert", i, j)
        else:
            seen["no move"] += 1
            listed.append(None)
        walk.append(order)
    return walk


@pytest.mark.parametrize("blocks", [False, True])
def test_walkers_follow_the_plain_rule(backend, blocks):
    seen = Counter()
    for shop, length in [
        (SHOP, 4),
        (random_shop(1, 6, 5, longest=9), 12),
        (random_shop(2, 2, 3), 9),
        (SHOP, 0),
    ]:
        search = search_on(make_problem(shop, "makespan"), backend, length, blocks)
        starts = random_orders(length, 3, shop.num_jobs).tolist()
        skipped = (lambda order, search=search: skipped_moves(search, order)) if blocks else lambda _: []
        walks = [plain_walk(shop, start, length, 24, skipped, seen) for start in starts]
        walkers, done = search.walkers(search.backend.upload(np.array(starts))), 0
        for steps in (1, 1, 2, 7, 13):
            trace, done = walkers.advance(steps), done + steps
            bests = [
                min([start, *walk[:done]], key=lambda order, shop=shop: oracle.value(shop, "makespan", order))
                for start, walk in zip(starts, walks, strict=True)
            ]
            assert search.backend.download(walkers.orders).tolist() == [walk[done - 1] for walk in walks]
            assert search.backend.download(walkers.best_orders).tolist() == bests
            assert trace[:, -1].tolist() == [oracle.value(shop, "makespan", best) for best in bests]
    assert seen.keys() == {"unlisted", "ban", "aspiration", "below its entry", "no move"}


@pytest.mark.parametrize("extras", [False, True], ids=["plain", "releases"])
@pytest.mark.parametrize("longest", [2, 99])
def test_block_elimination_loses_no_improving_move(extras, longest):
    skipped = 0
    for seed in range(40):
        shop = random_shop(seed, 9, 1 + seed % 4, longest=longest, extras=extras)
        order = random_orders(seed, 1, 9)[0].tolist()
        moves = skipped_moves(search_on(make_problem(shop, "makespan")), order)
        values = [oracle.value(shop, "makespan", oracle.neighbour(order, "insert", *move)) for move in moves]
        assert min(values, default=np.inf) >= oracle.value(shop, "makespan", order)
        skipped += len(moves)
    assert skipped > 40 * 9 * 8 // 5


def test_nor_does_it_in_any_layer_of_an_uncertain_shop():
    skipped = 0
    for seed in range(30):
        shops = [random_shop(2 * seed + layer, 10, 3, extras=False) for layer in (0, 1)]
        layers = Scenarios(
            np.array([shop.times for shop in shops], np.int16), RiskMeasure.SUM, np.array([1, 3])
        )
        order = random_orders(seed, 1, 10)[0].tolist()
        moves = skipped_moves(search_on(scenario_problem(ticks_of(shops[0]), "makespan", layers)), order)
        for shop, move in product(shops, moves):
            neighbour = oracle.neighbour(order, "insert", *move)
            assert oracle.value(shop, "makespan", neighbour) >= oracle.value(shop, "makespan", order)
        skipped += len(moves)
    assert skipped > 300


@pytest.mark.parametrize(
    ("shop", "objective", "cause"),
    [
        (SHOP, "flowtime", "the objective flowtime"),
        (random_shop(0, 6, 3, setups=True), "makespan", "setups"),
        (random_shop(0, 6, 3, no_idle=True), "makespan", "a shop with no-idle machines"),
        (random_job_shop(0, 6, 3), "makespan", "a no-wait shop"),
    ],
)
def test_no_move_is_skipped_where_blocks_prove_nothing(shop, objective, cause):
    options = {"algorithm": "memetic", "iterations": 1, "backend": "reference"}
    small = {"tabu_list": "moves", "population": 3, "steps": 2}
    assert gs.solve(shop, objective, parameters=small, **options).parameters["blocks"] is False
    with pytest.raises(gs.InputError, match=f"blocks cannot be true for {cause}"):
        gs.solve(shop, objective, parameters=small | {"blocks": True}, **options)


def test_the_skipped_moves_are_those_within_the_blocks():
    """The path runs along the first machine up to the fourth job, and from there along the second."""
    shop = gs.FlowShop([[5, 1], [5, 1], [5, 1], [9, 9], [1, 5], [1, 5]])
    moves = skipped_moves(search_on(make_problem(shop, "makespan")), list(range(6)))
    assert moves == [*permutations((0, 1, 2), 2), *permutations((4, 5), 2)]


def test_the_children_may_walk_in_groups_of_any_size(monkeypatch):
    def bred():
        populations = []
        monkeypatch.setattr(
            memetic, "ranking", lambda values: populations.append(values.tolist()) or rank(values)
        )
        options = {"parameters": {"population": 10, "steps": 2}, "iterations": 4, "backend": "reference"}
        gs.solve(SHOP, preset="uncertain-am", **options)
        return populations

    rank = memetic.ranking
    together = bred()
    monkeypatch.setattr(memetic, "GROUP_CELLS", 150)  # two children at a time
    assert bred() == together
    assert len(together) == 4
