"""Defaults that grow to fill the hardware, and the restarts of a crowd of walkers."""

import pytest

import gpusched as gs
from gpusched.backends.reference import ReferenceBackend
from gpusched.search.algorithms import ALGORITHMS
from gpusched.search.walking import restarts, walk
from tests import oracle
from tests.shops import random_shop

SHOP = random_shop(5, 6, 4, extras=False)
LONG = 1e6  # seconds


@pytest.fixture
def hardware(monkeypatch):
    return lambda rows: monkeypatch.setattr(ReferenceBackend, "rows_to_fill", lambda self, rule: rows)


def solved(iterations=0, **options):
    return gs.solve(
        SHOP, options.pop("objective", "flowtime"), backend="reference", iterations=iterations, **options
    )


@pytest.mark.parametrize(
    ("algorithm", "expected"),
    [
        ("tabu", {"walkers": 1200}),
        ("annealing", {"walkers": 1200}),
        ("iterated-greedy", {"walkers": 1200}),
        ("genetic", {"population": 1200, "parents": 600, "mates": 600, "elite": 60}),
        ("memetic", {"population": 1599, "parents": 799, "elite": 399}),  # and so 1200 children
    ],
)
def test_a_default_grows_under_a_time_limit_alone(hardware, algorithm, expected):
    untimed = solved(algorithm=algorithm).parameters
    hardware(1200)
    assert expected.items() <= solved(algorithm=algorithm, time_limit=LONG).parameters.items()
    assert solved(algorithm=algorithm).parameters == untimed


@pytest.mark.parametrize(
    "options",
    [
        {"algorithm": "tabu", "parameters": {"walkers": 4}},
        {"algorithm": "tabu", "parameters": {"move": "swap,insert"}},
        {"algorithm": "genetic", "parameters": {"elite": 3}},
        {"algorithm": "genetic", "parameters": {"distinct": 1}},
        pytest.param(
            {"algorithm": "memetic", "parameters": {"tabu_list": "moves"}}, marks=pytest.mark.exhaustive
        ),
        {"preset": "flowtime-sa-ins"},
        {"preset": "makespan-ga", "objective": "makespan"},
    ],
    ids=str,
)
def test_what_keeps_its_size(hardware, options):
    hardware(1200)
    assert solved(time_limit=LONG, **options).parameters == solved(**options).parameters


def test_a_default_never_shrinks(hardware):
    hardware(2)
    assert solved(algorithm="tabu", time_limit=LONG).parameters["walkers"] == 4


@pytest.fixture
def begun(monkeypatch):
    """Each group of walkers, with the orders that it began from. A slice is one step."""
    groups = []

    def spy_on(name):
        make = getattr(ReferenceBackend, name)

        def spy(backend, orders, *others):
            groups.append((orders.tolist(), make(backend, orders, *others)))
            return groups[-1][1]

        monkeypatch.setattr(ReferenceBackend, name, spy)

    for kind in ("tabu", "annealing", "greedy"):
        spy_on(f"{kind}_walkers")
    monkeypatch.setattr(walk, "SLICE_SECONDS", 0)
    monkeypatch.setattr(restarts, "CROWD", 6)
    monkeypatch.setattr(restarts, "STRETCHES", 2)
    return groups


@pytest.mark.parametrize("algorithm", ["tabu", "annealing", "iterated-greedy"])
def test_the_worse_half_of_a_crowd_restarts_from_the_best(hardware, begun, algorithm):
    hardware(6)
    parameters = {"initial": "random"} if "initial" in ALGORITHMS[algorithm].parameters else {}
    result = solved(3, algorithm=algorithm, parameters=parameters, time_limit=LONG)
    (_, before), (starts, _) = begun
    best = [each.value for each in result.history if each.iteration <= 2][-1]
    ranks = sorted(range(6), key=lambda row: oracle.value(SHOP, "flowtime", before.best_orders[row]))
    assert [starts[row] for row in ranks[:3]] == [before.orders[row].tolist() for row in ranks[:3]]
    assert [oracle.value(SHOP, "flowtime", starts[row]) for row in ranks[3:]] == [best] * 3


@pytest.mark.parametrize("algorithm", ["tabu", "iterated-greedy"])
@pytest.mark.parametrize(("rows", "parameters"), [(5, {}), (6, {"walkers": 6})], ids=["few", "set"])
def test_other_walkers_never_restart(hardware, begun, algorithm, rows, parameters):
    hardware(rows)
    assert solved(3, algorithm=algorithm, parameters=parameters, time_limit=LONG).iterations == 3
    assert len(begun) == 1
