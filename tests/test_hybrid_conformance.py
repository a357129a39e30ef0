"""The hybrid flow shop with every decoder and objective on every backend, against the tests' own oracle."""

from dataclasses import replace
from decimal import Decimal
from functools import cache

import pytest

import gpusched as gs
from gpusched.backends.interface import Move
from tests import hybrid_oracle as oracle
from tests.backends.operations import SEARCHES, assert_search_equals_reference, assert_values
from tests.hybrid_shops import (
    HUGE,
    in_users_units,
    problem_for,
    random_spec,
    shop_of,
    timetable_of,
    under_way,
)
from tests.oracle import neighbour
from tests.search.outcomes import outcome
from tests.shops import random_orders

GOALS = [*oracle.OBJECTIVES, *(f"{name} then makespan" for name in oracle.OBJECTIVES[1:])]
UNITS = {"16 bits": 1, "16 or 32 bits": 300, "32 or 64 bits": 2 * 10**7}
EVERYTHING = dict.fromkeys(["parallel", "skips", "setups", "downtime", "release"], True)
WHOLE = {"decimals": False, "huge": False}

every_decoder = pytest.mark.parametrize("decoder", oracle.DECODERS)
every_goal = pytest.mark.parametrize("goal", GOALS)


@cache
def spec_for(seed, jobs, unit=1):
    """The first has every feature. A GPU compiles for each number of machines, so it gets only that one."""
    return replace(
        random_spec(seed, jobs, None if seed else 3, **WHOLE, **({} if seed else EVERYTHING)), unit=unit
    )


def seeds(backend, count):
    return range({"cpu": count, "reference": 2, "cuda": 1}[backend])


@cache
def ends(spec, order, decoder):
    return oracle.ends_of(oracle.decoded(spec, order, decoder))


@cache
def busy(spec):
    return under_way(spec, len(spec.stages))


def problem_of(spec, goal, decoder):
    objective, _, then = goal.partition(" then ")
    problem = problem_for(spec, objective)
    problem = replace(problem, variant=problem.variant.with_decoder(decoder))
    return problem.then_makespan() if then else problem


def assert_the_oracles_values(backend, spec, goal, decoder, moves, count):
    problem, (objective, _, then) = problem_of(spec, goal, decoder), goal.partition(" then ")

    def value(order):
        own = ends(spec, tuple(order), decoder)
        first = int(in_users_units(spec, objective, oracle.value(spec, objective, own)))
        return first << problem.makespan_bits | max(own.values()) * spec.unit if then else first

    assert_values(backend, problem, value, moves, count)


@every_decoder
@every_goal
@pytest.mark.parametrize("width", UNITS)
@pytest.mark.everyday(width="16 bits", goal=["flowtime", "tardiness"])
@pytest.mark.slow
@pytest.mark.one_in(5, backend="cuda")
def test_orders_have_the_oracles_values(backend, width, goal, decoder):
    unit = min(UNITS[width], 2 * 10**6) if "then" in goal else UNITS[width]  # two values must fit in one
    for seed in seeds(backend, 12):
        spec = spec_for(seed, 1 if seed == 5 else 7, unit)
        spec = busy(spec) if seed % 2 and unit == 1 else spec
        assert_the_oracles_values(backend, spec, goal, decoder, (), 2 if backend == "reference" else 37)


@every_decoder
@pytest.mark.parametrize(
    ("goal", "move", "unit"),
    [
        *((goal, Move.INSERT, 1) for goal in GOALS),
        *(("tardiness", move, 1) for move in Move if move != Move.INSERT),
        ("makespan", Move.INSERT, HUGE),
    ],
)
@pytest.mark.everyday(goal="tardiness", move=Move.INSERT)
@pytest.mark.slow
@pytest.mark.one_in(2, fast_backend="cuda")
def test_moves_have_the_oracles_values(fast_backend, goal, move, unit, decoder):
    """Each move, width and kind of objective is compiled apart, so these are a sample."""
    for seed in seeds(fast_backend, 6):
        spec = spec_for(seed, 1 if seed == 5 else 9, unit)
        assert_the_oracles_values(
            fast_backend, busy(spec) if seed % 2 and unit == 1 else spec, goal, decoder, [move], 1
        )


@every_decoder
@pytest.mark.parametrize("objective", oracle.OBJECTIVES)
@pytest.mark.parametrize("numbers", ["decimals", "huge"])
@pytest.mark.everyday(numbers="decimals", objective="tardiness")
@pytest.mark.slow
@pytest.mark.one_in(7, backend="cuda")
def test_the_evaluator_answers_in_the_users_units(backend, numbers, objective, decoder):
    spec = spec_for(0, 4, HUGE if numbers == "huge" else Decimal("0.25"))
    evaluator = gs.Evaluator(shop_of(spec), objective, backend=backend, decoder=decoder)

    def value(order):
        exact = in_users_units(
            spec, objective, oracle.value(spec, objective, ends(spec, tuple(order), decoder))
        )
        return exact if numbers == "huge" else float(exact)

    orders = random_orders(0, 2, 4).tolist()
    assert evaluator.evaluate(orders).tolist() == list(map(value, orders))
    if numbers == "decimals":
        inserts = [[value(neighbour(orders[0], "insert", i, j)) for j in range(4)] for i in range(4)]
        assert evaluator.scan(orders[:1]).tolist() == [inserts]


@every_decoder
@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.everyday(search="greedy")
@pytest.mark.slow
@pytest.mark.one_in(2, fast_backend="cuda")
def test_walkers_equal_the_reference(fast_backend, search, decoder):
    for seed in seeds(fast_backend, 3):
        spec = spec_for(seed, 36 if search == "insertion" and seed else 9)  # more places than lanes
        assert_search_equals_reference(
            fast_backend, problem_of(busy(spec) if seed % 2 else spec, "tardiness", decoder), search
        )


BUDGETS = {
    "neh": (0, {}),
    "tabu": (6, {"walkers": 2, "initial": "random"}),
    "annealing": (60, {"walkers": 2, "initial": "random"}),
    "genetic": (4, {"population": 36, "initial": "random"}),
    "memetic": (2, {"population": 4, "steps": 2, "initial": "random", "mutation": 0.5}),
    "iterated-greedy": (3, {"walkers": 2}),
}


@every_decoder
@every_goal
@pytest.mark.parametrize("algorithm", BUDGETS)
@pytest.mark.everyday(algorithm=["neh", "iterated-greedy"], goal="tardiness")
@pytest.mark.slow
@pytest.mark.one_in(7, fast_backend="cuda")
def test_a_seeded_run_equals_the_reference(monkeypatch, fast_backend, algorithm, goal, decoder):
    monkeypatch.setattr("gpusched.backends.native.thread_pool.WORTH_A_THREAD", 1)
    spec, (objective, _, then), (iterations, parameters) = (
        spec_for(0, 9),
        goal.partition(" then "),
        BUDGETS[algorithm],
    )
    options = {
        "algorithm": algorithm,
        "parameters": parameters | {"decoder": decoder},
        "iterations": iterations,
    }
    expected, result = (
        gs.solve(shop_of(spec), objective, then=then or None, seed=7, backend=backend, threads=2, **options)
        for backend in ("reference", fast_backend)
    )
    timetable = timetable_of(spec, result.schedule)
    assert (outcome(result), timetable) == (outcome(expected), timetable_of(spec, expected.schedule))
    assert not oracle.faults(spec, timetable)
    assert result.value == oracle.value(spec, objective, oracle.ends_of(timetable))
