"""Stalls, restarts, repeats and distinct values, seen in the populations that the backend breeds."""

from itertools import accumulate, pairwise

import pytest

import gpusched as gs
from gpusched.backends.reference import ReferenceBackend
from tests import oracle
from tests.shops import random_shop

SHOP = random_shop(5, 9, 4, extras=False)
SMALL = {"population": 12, "parents": 4, "elite": 4, "initial": "random", "mutation": 0}


@pytest.fixture
def bred(monkeypatch):
    """Each population that had children."""
    populations, breed = [], ReferenceBackend.breed

    def spy(backend, population, *others):
        populations.append(population.tolist())
        return breed(backend, population, *others)

    monkeypatch.setattr(ReferenceBackend, "breed", spy)
    return populations


def evolved(iterations=1000, shop=SHOP, **parameters):
    options = {"parameters": SMALL | parameters, "iterations": iterations, "backend": "reference"}
    return gs.solve(shop, "flowtime", algorithm="genetic", **options)


def values(population):
    return [oracle.value(SHOP, "flowtime", order) for order in population]


def restarts(result):
    return [event.iteration for event in result.events if event.kind == "restart"]


def test_a_stall_ends_the_only_repeat():
    result = evolved(stall=7, repeats=1)
    assert result.history[-1].iteration > 0
    assert (result.stopped_by, result.iterations) == ("finished", result.history[-1].iteration + 7)


def test_repeats_start_from_new_populations(bred):
    result = evolved(generations=5, repeats=3)
    assert (result.stopped_by, result.iterations, restarts(result)) == ("finished", 15, [5, 10])
    assert result.evaluations == (15 + 3) * 12
    for generation in (5, 10):
        earlier = [order for population in bred[:generation] for order in population]
        assert not any(order in earlier for order in bred[generation])
    assert result.value <= min(min(values(population)) for population in bred)


def test_repeats_from_neh_start_from_it_again(bred):
    evolved(generations=5, repeats=2, initial="neh", mutation="auto")
    assert bred[5] == bred[0] != bred[4]
    assert bred[6] != bred[1]


def test_a_stall_counts_from_the_gains_of_its_own_population(bred):
    result = evolved(stall=4, repeats=4)
    starts = [0, *restarts(result)]
    assert len(starts) == 4
    for start, end in zip(starts, [*starts[1:], result.iterations], strict=True):
        lowest = list(accumulate((min(values(population)) for population in bred[start:end]), min))
        assert lowest.index(lowest[-1]) == end - start - 4
    assert any(start > result.history[-1].iteration for start in starts)


def test_a_restart_keeps_the_repeat_going():
    result = evolved(stall=2, restart=True, generations=30, repeats=2)
    assert result.iterations == 60
    assert 30 in restarts(result)
    assert len(restarts(result)) > 4


def test_no_population_is_made_once_the_budget_is_spent():
    result = evolved(iterations=10, generations=5)
    assert (result.stopped_by, result.evaluations, restarts(result)) == ("iterations", (10 + 2) * 12, [5])


@pytest.mark.parametrize("attempts", [0, 50])
def test_children_are_mutated_until_their_values_differ(bred, attempts):
    evolved(iterations=15, distinct=attempts)
    assert all(len(set(values(population))) == 12 for population in bred[1:]) == bool(attempts)
    for elders, population in pairwise(bred):
        assert values(population)[:4] == sorted(values(elders))[:4]


def test_the_attempts_are_bounded_where_values_cannot_differ():
    three_jobs = random_shop(1, 3, 4)
    result = evolved(iterations=2, shop=three_jobs, distinct=5)
    assert result.iterations == 2
    assert 3 * 12 + 2 * 5 * (12 - 6 - 4) <= result.evaluations <= 3 * 12 + 2 * 5 * 8


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"restart": True}, "set stall"),
        ({"repeats": 3}, "would never end"),
        ({"repeats": 3, "stall": 5, "restart": True}, "would never end"),
        ({"coding": "rank", "distinct": 3}, "only with coding=order"),
    ],
)
def test_settings_that_could_have_no_effect_are_refused(parameters, cause):
    with pytest.raises(gs.InputError, match=cause):
        evolved(**parameters)
