"""The operations that searches use: what each promises, and that every backend equals the reference."""

from dataclasses import replace

import numpy as np
import pytest

from gpusched.backends.interface import THRESHOLDS, Breeding, Crossover, GreedyRule, Move, TabuRule
from tests import oracle
from tests.backends.opening import opened
from tests.shops import OBJECTIVES, random_orders, random_shop

RULE = Breeding(
    elite=2, pools=(3, 9), crossovers=tuple(Crossover), mutation=Move.SWAP, chance=0, automatic=False
)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("latest", [False, True])
@pytest.mark.parametrize(("jobs", "longest"), [(2, 9), (9, 2), (19, 10**12), (35, 99)])
@pytest.mark.everyday(jobs=[2, 9, 35])
def test_each_job_is_inserted_at_its_best_place(backend, objective, latest, jobs, longest):
    shop, rows = random_shop(0, jobs, 3, longest=longest), random_orders(0, 2, jobs)
    start, stop = jobs // 4, jobs - jobs // 8
    expected = rows.tolist()
    for order in expected:
        for last in range(start, stop):
            trials = [oracle.neighbour(order[: last + 1], "insert", last, place) for place in range(last + 1)]
            order[: last + 1] = min(
                trials[:: -1 if latest else 1], key=lambda t: oracle.value(shop, objective, t)
            )
    engine = opened(backend, shop, objective)
    orders = engine.upload(rows)
    engine.insert_jobs(orders, start, stop, latest)
    assert engine.download(orders).tolist() == expected


def bred(name, rows, rule, ranking=None, seed=2**63 + 5):
    engine = opened(name, random_shop(0, rows.shape[1], 1))
    ranking = np.arange(len(rows)) if ranking is None else ranking
    return engine.download(engine.breed(engine.upload(rows), ranking, rule, seed)).tolist()


def possible_children(first, second, crossover):
    """Every child that the crossover's description allows."""
    n = len(first)
    for low in range(1 if crossover == Crossover.ONE_POINT else n + 1):
        for high in range(low, n + 1):
            middle = first[low:high]
            if crossover == Crossover.PMX:  # Goldberg and Lingle's form: swap the middle into place
                child = list(second)
                for position in range(low, high):
                    child = oracle.neighbour(child, "swap", position, child.index(first[position]))
                yield child
            elif crossover == Crossover.LRX:
                yield first[:low] + sorted(middle, key=second.index) + first[high:]
            else:
                others = [job for job in second if job not in middle]
                yield others[:low] + middle + others[low:]


@pytest.mark.parametrize("crossover", Crossover)
def test_children_are_crosses_of_the_best(backend, crossover):
    rows, ranking = random_orders(1, 40, 8), np.arange(40)[::-1]
    children = bred(backend, rows, replace(RULE, pools=(1, 2), crossovers=(crossover,)), ranking)
    best, second = rows[ranking[:2]].tolist()
    assert children[:2] == [best, second]
    assert all(child in possible_children(best, second, crossover) for child in children[2:])
    assert len({tuple(child) for child in children}) > 4


@pytest.mark.parametrize("move", Move)
def test_a_certain_mutation_makes_exactly_one_move(backend, move):
    parent = list(range(7))
    children = bred(backend, np.tile(parent, (30, 1)), replace(RULE, mutation=move, chance=2**32))
    pairs = [(i, j) for i in range(7) for j in range(7) if i != j and (move != Move.ADJACENT or j == i + 1)]
    neighbours = [oracle.neighbour(parent, move.name.lower(), i, j) for i, j in pairs]
    assert children[:2] == [parent, parent]
    assert all(child in neighbours for child in children[2:])


def test_automatic_mutation_changes_repeats_and_nothing_else(backend):
    rows = random_orders(2, 30, 12)
    plain, varied = (
        bred(backend, rows, replace(RULE, pools=(2, 2), automatic=flag)) for flag in (False, True)
    )
    repeats = [row for row in range(30) if plain[row] in plain[:row]]
    assert repeats
    assert [row for row in range(30) if plain[row] != varied[row]] == repeats
    assert len({tuple(child) for child in varied}) == 30


@pytest.mark.parametrize("move", Move)
@pytest.mark.parametrize("jobs", [2, 3, 33])
def test_breeding_equals_the_reference(fast_backend, move, jobs):
    rows, ranking = random_orders(3, 70, jobs), random_orders(4, 1, 70)[0]
    rule = replace(RULE, mutation=move, chance=2**30, automatic=True)
    assert bred(fast_backend, rows, rule, ranking) == bred("reference", rows, rule, ranking)


def walked(name, shop, objective, rows, rule, slices):
    engine = opened(name, shop, objective)
    walkers = engine.tabu_walkers(engine.upload(rows), rule, 2**63 + 7)
    trace = np.hstack([walkers.advance(steps) for steps in slices])
    return trace.tolist(), engine.download(walkers.best_orders).tolist()


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("move", Move)
@pytest.mark.parametrize(("jobs", "longest", "tenure"), [(2, 9, 3), (5, 3, 9), (10, 4, 2), (11, 10**12, 2)])
@pytest.mark.everyday(jobs=[2, 5, 10])
@pytest.mark.slow
def test_tabu_walkers_equal_the_reference_however_they_are_sliced(
    fast_backend, objective, move, jobs, longest, tenure
):
    walk = (random_shop(5, jobs, 4, longest=longest), objective, random_orders(6, 3, jobs))
    rule = TabuRule(move, tenure // 2, tenure)
    assert walked(fast_backend, *walk, rule, [1, 9, 2, 13]) == walked("reference", *walk, rule, [25])


@pytest.mark.parametrize("move", Move)
@pytest.mark.slow
def test_a_first_tabu_step_goes_to_the_best_neighbour(backend, move):
    shop, rows = random_shop(7, 34, 2), random_orders(8, 1, 34)
    trace, best = walked(backend, shop, "flowtime", rows, TabuRule(move, 1, 1), [1])
    lowest = np.min(oracle.scan(shop, "flowtime", rows[0].tolist(), move.name.lower()))
    assert trace == [[lowest]]
    assert oracle.value(shop, "flowtime", best[0]) == lowest


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(("jobs", "longest"), [(3, 3), (4, 10**12), (10, 4)])
@pytest.mark.everyday(jobs=[3, 10])
def test_tabu_walkers_with_a_gap_equal_the_reference(fast_backend, objective, jobs, longest):
    walk = (random_shop(5, jobs, 4, longest=longest), objective, random_orders(6, 3, jobs))
    rule = TabuRule(Move.INSERT, 1, 4, gap=1)
    assert walked(fast_backend, *walk, rule, [1, 14]) == walked("reference", *walk, rule, [15])


def test_a_gap_keeps_a_tabu_step_from_the_adjacent_swaps(backend):
    shop, rows = random_shop(7, 5, 4), random_orders(8, 30, 5)
    engine = opened(backend, shop, "flowtime")
    walkers = engine.tabu_walkers(engine.upload(rows), TabuRule(Move.INSERT, 1, 1, gap=1), 0)
    walkers.advance(1)
    reached = [oracle.value(shop, "flowtime", order) for order in engine.download(walkers.orders).tolist()]
    values = np.array([oracle.scan(shop, "flowtime", order, "insert") for order in rows.tolist()])
    distance = abs(np.subtract.outer(range(5), range(5)))
    assert (
        reached
        == values[:, distance > 1].min(axis=1).tolist()
        != values[:, distance > 0].min(axis=1).tolist()
    )


@pytest.mark.slow
def test_the_tabu_list_leads_out_of_local_optima(backend):
    walk = (random_shop(9, 9, 5, extras=False), "flowtime", random_orders(9, 8, 9))
    forgetful, mindful = (walked(backend, *walk, TabuRule(Move.SWAP, t, t), [40])[0] for t in (0, 2))
    assert np.sum(mindful, axis=0)[-1] < np.sum(forgetful, axis=0)[-1]


def greedily_walked(name, shop, objective, rule, slices, allowance, count=2):
    engine = opened(name, shop, objective)
    walkers = engine.greedy_walkers(engine.upload(random_orders(10, count, shop.num_jobs)), rule, 2**63 + 9)
    first = walkers.advance(1)
    walkers.set_thresholds(np.arange(THRESHOLDS) % 3 * allowance)
    trace = np.hstack([first, *(walkers.advance(steps) for steps in slices)])
    return trace.tolist(), engine.download(walkers.best_orders).tolist()


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(
    ("jobs", "longest", "rule"),
    [
        (2, 9, GreedyRule(1, True, 2)),
        (5, 3, GreedyRule(4, True, 1)),
        (9, 4, GreedyRule(2, True, 4)),
        (10, 10**12, GreedyRule(3, False, 99)),
    ],
)
@pytest.mark.everyday(jobs=[2, 5, 9])
@pytest.mark.slow
def test_greedy_walkers_equal_the_reference_however_they_are_sliced(
    fast_backend, objective, jobs, longest, rule
):
    walk = (random_shop(11, jobs, 4, longest=longest), objective, rule)
    assert greedily_walked(fast_backend, *walk, [1, 6, 2], longest) == greedily_walked(
        "reference", *walk, [9], longest
    )


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("extras", [False, True])
@pytest.mark.parametrize(("longest", "window"), [(99, 35), (10**5, 7)])
@pytest.mark.everyday(longest=99)
@pytest.mark.slow
def test_greedy_walkers_equal_the_reference_on_long_orders(fast_backend, objective, extras, longest, window):
    """Here a job's places fill several vectors, and most are abandoned early."""
    walk = (
        random_shop(12, 41, 3, longest=longest, extras=extras),
        objective,
        GreedyRule(2, False, window),
        [1],
        9,
        1,
    )
    assert greedily_walked(fast_backend, *walk) == greedily_walked("reference", *walk)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_greedy_step_ends_in_a_local_optimum(backend, objective):
    shop = random_shop(13, 9, 4)
    trace, orders = greedily_walked(backend, shop, objective, GreedyRule(2, True, 9), [], 0)
    for (value,), order in zip(trace, orders, strict=True):
        assert (
            value
            == oracle.value(shop, objective, order)
            == np.min(oracle.scan(shop, objective, order, "insert"))
        )
