"""Every operation of the contract on any problem, with its outcome as plain lists."""

import math

import numpy as np
import pytest

from gpusched.backends import open_backend
from gpusched.backends.interface import (
    THRESHOLDS,
    AnnealingRule,
    GreedyRule,
    Halted,
    HeatBathRule,
    Move,
    TabuRule,
)
from gpusched.backends.stopwatch import Stopwatch
from tests import oracle
from tests.shops import random_orders


def engine_for(name, problem, threads=None):
    return open_backend(name, problem, Stopwatch(), threads=threads)


def assert_values(name, problem, value, moves=tuple(Move), count=3):
    """`value` is the oracle's function of an order."""
    engine, n = engine_for(name, problem), problem.num_jobs
    rows = random_orders(n, count, n)
    assert engine.evaluate(engine.upload(rows)).tolist() == [value(order) for order in rows.tolist()]
    order = rows[0].tolist()
    for move in moves:
        pairs = [(i, j) for i in range(n) for j in range(n) if move != Move.ADJACENT or j == i + 1]
        expected = [value(oracle.neighbour(order, move.name.lower(), i, j)) for i, j in pairs]
        assert engine.scan(engine.upload(rows[:1]), move).ravel().tolist() == expected, move


def _inserted(engine, orders):
    engine.insert_jobs(orders[:1], 0, engine.problem.num_jobs, False)
    engine.insert_jobs(orders[1:], 1, engine.problem.num_jobs - 1, True)
    return engine.download(orders).tolist()


def _walk(kind, rule, slices):
    def walked(engine, orders):
        walkers = getattr(engine, f"{kind}_walkers")(orders, rule(engine.problem.num_jobs), 2**63 + 3)
        if kind != "tabu":
            walkers.set_thresholds(np.arange(THRESHOLDS) % 3 * (int(engine.evaluate(orders)[0]) // 40))
        traces = [walkers.advance(steps).tolist() for steps in slices]
        return traces, engine.download(walkers.orders).tolist(), engine.download(walkers.best_orders).tolist()

    return walked


SEARCHES = {
    "insertion": _inserted,
    "greedy": _walk("greedy", lambda n: GreedyRule(min(3, n - 1), True, 5), [1, 2]),
    "tabu insert": _walk("tabu", lambda n: TabuRule(Move.INSERT, 1, 3, gap=int(n > 2)), [1, 5]),
    "tabu swap": _walk("tabu", lambda _: TabuRule(Move.SWAP, 1, 3), [1, 5]),
    **{
        f"annealing {m.name.lower()}": _walk("annealing", lambda _, m=m: AnnealingRule(m), [1, 50])
        for m in Move
    },
    "annealing rank": _walk("annealing", lambda _: AnnealingRule(Move.INSERT, ranked=True), [1, 50]),
    "heat bath": _walk("heat_bath", lambda _: HeatBathRule(swaps=80, blocks=150, by_family=128), [1, 15]),
}


def assert_search_equals_reference(name, problem, search):
    def outcome(engine):
        return SEARCHES[search](engine, engine.upload(random_orders(1, 2, problem.num_jobs)))

    assert outcome(engine_for(name, problem)) == outcome(engine_for("reference", problem))


def assert_halts_and_recovers(problem):
    """On the cpu backend. Each operation would take minutes, so none ends before the first look."""
    engine, n = engine_for("cpu", problem, 1), problem.num_jobs
    start = engine.upload(random_orders(0, 16, n))
    orders = np.tile(start, (500, 1))
    values = engine.evaluate(start[:1]).tolist()
    engine.stopwatch.limit = 0
    with pytest.raises(Halted):
        engine.insert_jobs(orders, 1, n, False)
    assert (np.sort(orders) == np.arange(n)).all()
    assert orders[-1].tolist() == start[-1].tolist()
    with pytest.raises(Halted):
        engine.greedy_walkers(start, GreedyRule(2, True, 5), 0).advance(1000)
    engine.stopwatch.limit = math.inf
    assert engine.evaluate(start[:1]).tolist() == values
