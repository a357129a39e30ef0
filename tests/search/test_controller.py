"""The neighbourhood controller: its decisions above scripted walkers, and whole runs under it."""

import numpy as np
import pytest

import gpusched as gs
from gpusched.backends.interface import Walkers
from gpusched.search.run import Run, Stop, Stream
from gpusched.search.walking import walk
from gpusched.search.walking.controller import Search, walk_or_control
from tests import oracle
from tests.backends.opening import opened
from tests.search.outcomes import outcome
from tests.shops import OBJECTIVES, random_shop

SHOP = random_shop(1, 12, 5, extras=False)
WINDOW = 3


class Scripted(Walkers):
    """At the end of each window the value falls by the script's next gain, and the order turns round."""

    def __init__(self, orders, value, gains):
        self.orders = self.best_orders = orders
        self._value, self._gains, self._steps = value, gains, 0

    def advance(self, steps):
        trace = []
        for _ in range(steps):
            self._steps += 1
            if self._steps % WINDOW == 0:
                self._value -= next(self._gains)
                self.orders = self.orders[:, ::-1]
            trace.append(self._value)
        return np.array([trace])


def controlled(gains, move, threshold=0.0):
    """The events, and the order and the best order with which each neighbourhood began."""
    run, script, starts = (
        Run(opened("reference", SHOP, "flowtime"), 0, WINDOW * len(gains), None),
        iter(gains),
        [],
    )
    run.lower_bound = 0

    def begin(orders, neighbourhood, seed):
        starts.append((orders[0].tolist(), list(run.best_order), neighbourhood.move.name.lower()))
        return Scripted(orders, run.best_value, script)

    settings = {"walkers": 1, "initial": "neh", "move": move, "short_inserts": True, "control": True}
    settings |= {"window": WINDOW, "threshold": threshold, "kicks": 1}
    with pytest.raises(Stop, match="iterations"):
        walk_or_control(run, Search(Stream.TABU, begin, lambda _: walk.Walk(run, 1)), settings)
    assert [move for *_, move in starts[1:]] == [event.move for event in run.events]
    return [(event.iteration // WINDOW, event.kind, event.move) for event in run.events], starts


def test_it_switches_at_a_stall_and_restarts_once_every_move_has_stalled_in_turn():
    events, _ = controlled([5, 0, 0, 1, 0, 0, 0, 0], "swap,invert,adjacent")
    assert events == [
        (2, "switch", "invert"),
        (3, "switch", "adjacent"),
        (5, "switch", "swap"),
        (6, "switch", "invert"),
        (7, "restart", "adjacent"),
    ]


def test_a_gain_below_the_threshold_is_a_stall():
    percent = gs.solve(SHOP, "flowtime", algorithm="neh", backend="reference").value // 100
    events, _ = controlled([percent + 1, percent - 2, 0], "swap,insert", threshold=0.01)
    assert events == [(2, "switch", "insert")]


def test_a_switch_goes_on_from_the_current_order_and_a_restart_from_near_the_best():
    _, ((first, *_), (switched, *_), (restarted, best, _)) = controlled([0, 0, 0], "swap,insert")
    assert switched == first[::-1]
    assert restarted in [oracle.neighbour(best, "swap", i, j) for j in range(12) for i in range(j)]


def test_gains_are_measured_from_the_last_restart():
    """The second window only wins back what the kick lost. With one move, every stall is a restart."""
    assert controlled([0, 0, 0, 0], "insert")[0] == [(1, "restart", "insert"), (3, "restart", "insert")]


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(("algorithm", "window"), [("tabu", 2), ("annealing", 9)])
@pytest.mark.everyday(objective="flowtime")
@pytest.mark.slow
def test_its_decisions_depend_on_neither_backend_nor_slices(
    monkeypatch, fast_backend, algorithm, window, objective
):
    parameters = {"move": "adjacent,invert,swap,insert", "window": window, "walkers": 2, "initial": "random"}
    options = {"algorithm": algorithm, "parameters": parameters, "iterations": 30 * window}
    result = gs.solve(SHOP, objective, backend=fast_backend, **options)
    monkeypatch.setattr(walk, "SLICE_SECONDS", 0)
    assert outcome(result) == outcome(gs.solve(SHOP, objective, backend="reference", **options))
    assert {event.kind for event in result.events} == {"switch", "restart"}
    values = [entry.value for entry in result.history]
    assert values == sorted(set(values), reverse=True)
    assert result.value == oracle.value(SHOP, objective, result.order.tolist())


@pytest.mark.parametrize("algorithm", ["tabu", "annealing"])
@pytest.mark.parametrize("jobs", [1, 2, 3])
def test_shops_with_few_far_inserts_or_none(backend, algorithm, jobs):
    shop, parameters = random_shop(4, jobs, 5), {"short_inserts": False, "control": True, "window": 2}
    result = gs.solve(
        shop, "flowtime", algorithm=algorithm, parameters=parameters, iterations=20, backend=backend
    )
    assert result.value == oracle.optimum(shop, "flowtime")


@pytest.mark.parametrize("algorithm", ["tabu", "annealing"])
@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"move": "swap,insert", "control": False}, "Only the controller can use several moves"),
        ({"window": 5}, "window applies only with control=true"),
        ({"move": "swap", "short_inserts": False}, "short_inserts is about inserts"),
        ({"control": True, "kicks": 0}, "kicks must be a whole number from 1"),
    ],
)
def test_settings_that_would_have_no_effect_are_refused(algorithm, parameters, cause):
    with pytest.raises(gs.InputError, match=cause):
        gs.solve(SHOP, algorithm=algorithm, parameters=parameters)
