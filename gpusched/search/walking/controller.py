"""Automatic neighbourhood control (Makuchowski and Wielebski), above any search that walks by moves.

The controller looks at the walkers only after whole windows of steps, and compares exact values. So its
decisions depend on neither the slices nor the backend.

The scheme of switches and restarts is the paper's. The measure of a stall and the numbers are ours, and so is
this: a switch or a restart empties the tabu list, cooling goes on through both, and several walkers are
steered together by their lowest value, each with kicks of its own. The controller runs in Python between
windows, so on a small shop a short window costs more than its steps.
"""

from collections.abc import Callable
from fractions import Fraction
from itertools import cycle
from typing import NamedTuple

import numpy as np

from gpusched.backends.interface import MOVES, Backend, Move, Orders, Rule, Walkers
from gpusched.backends.moves import randomly_moved
from gpusched.errors import InputError
from gpusched.model.problem import Problem
from gpusched.search.algorithms.neh import INITIAL, first_orders
from gpusched.search.parameters import (
    MAX_ROWS,
    SHARE,
    SWITCH,
    Parameter,
    Settings,
    Size,
    require_room,
    some_of,
    whole,
)
from gpusched.search.run import Run, Stream
from gpusched.search.walking.restarts import Restarts
from gpusched.search.walking.walk import Walk


class Neighbourhood(NamedTuple):
    move: Move
    gap: int  # as in `TabuRule`


class Search(NamedTuple):
    """What the controller steers."""

    stream: Stream
    begin: Callable[[Orders, Neighbourhood, int], Walkers]  # walkers from these orders, with this seed
    pace: Callable[[Neighbourhood], Walk]


def walk_or_control(run: Run, search: Search, settings: Settings) -> None:
    """Spends the budget on the search, under the controller if the settings ask for it."""
    orders, values = first_orders(run, settings["walkers"], settings["initial"])
    if settings["control"]:
        _control(run, search, orders, int(values.min()), settings)
    else:
        _walk(run, search, orders, *_neighbourhoods(run.problem, settings))


def _walk(run: Run, search: Search, orders: Orders, only: Neighbourhood) -> None:
    """Walkers whose number was chosen to fill the hardware restart from the best now and then."""
    walk, walkers = search.pace(only), search.begin(orders, only, run.seed(search.stream))
    restarts = Restarts(run, lambda new: search.begin(new, only, run.seed(search.stream, run.iterations)), 1)
    while True:
        walk.iterate(walkers, run.iterations_left())
        if "walkers" in run.chosen:
            walkers = restarts.after_slice(walkers, walk)


def _control(run: Run, search: Search, orders: Orders, level: int, settings: Settings) -> None:
    """`level` is the lowest value since the last restart."""
    neighbourhoods = _neighbourhoods(run.problem, settings)
    walks = {each: search.pace(each) for each in neighbourhoods}
    threshold, in_turn = Fraction(str(settings["threshold"])), cycle(neighbourhoods)
    current, stalls = next(in_turn), 0
    while True:
        walkers = search.begin(orders, current, run.seed(search.stream, run.iterations))
        while True:
            before, level = level, min(level, walks[current].for_steps(walkers, settings["window"]))
            if before - level <= threshold * before:
                break
            stalls = 0
        run.iterations_left()
        orders, current, stalls = walkers.orders, next(in_turn), stalls + 1
        if stalls < len(neighbourhoods):
            run.note("switch", current.move)
        else:
            run.note("restart", current.move)
            orders, stalls = _perturbed_best(run, len(orders), current.move, settings["kicks"]), 0
            level = int(run.evaluate(orders, run.iterations).min())


def _perturbed_best(run: Run, count: int, move: Move, kicks: int) -> Orders:
    """Copies of the best order, each after random moves of its own."""
    rows = np.tile(run.best_order, (count, 1))
    for row, order in enumerate(rows.tolist()):
        run.check_time()
        key = run.seed(Stream.KICKS, run.iterations, row)
        for kick in range(kicks):
            order = randomly_moved(order, move, key, 2 * kick)
        rows[row] = order
    return run.backend.upload(rows)


def _neighbourhoods(problem: Problem, settings: Settings) -> list[Neighbourhood]:
    gap = int(not settings.get("short_inserts", True) and problem.num_jobs > 2)  # two jobs have no other move
    moves = [MOVES[name] for name in settings["move"].split(",")]
    return [Neighbourhood(move, gap if move == Move.INSERT else 0) for move in moves]


def walk_parameters(walkers: int, window: object) -> dict[str, Parameter]:
    """What every search under the controller has."""
    controlled = ("control", True)
    return {
        "walkers": Parameter(
            "how many searches run side by side; under a time limit, enough to fill a GPU",
            whole(1, MAX_ROWS),
            walkers,
        ),
        "initial": INITIAL,
        "move": Parameter("the neighbourhood, or several for the controller", some_of(MOVES), "insert"),
        "short_inserts": Parameter("whether an insert may move a job by just one place", SWITCH, True),
        "control": Parameter(
            "whether a controller takes the moves in turn, and restarts when none improves",
            SWITCH,
            lambda _, settings: "," in settings["move"],
        ),
        "window": Parameter(
            "the controller measures progress over so many steps", whole(1, 10**18), window, controlled
        ),
        "threshold": Parameter(
            "a window stalls if it improves the value by this share at most", SHARE, 0.0, controlled
        ),
        "kicks": Parameter(
            "a restart makes so many random moves on the best order", whole(1, 1000), 5, controlled
        ),
    }


def walk_size(rule_of: Callable[[Settings, Move], Rule]) -> Size:
    """The controller keeps its few walkers, since the host makes their kicks one by one."""

    def to_fill(backend: Backend, settings: Settings) -> int:
        return 1 if settings["control"] else backend.rows_to_fill(rule_of(settings, MOVES[settings["move"]]))

    return Size("walkers", to_fill)


def validate_walk(problem: Problem, settings: Settings) -> None:
    require_room(problem, "walkers", settings["walkers"])
    move, moves = settings["move"], settings["move"].split(",")
    if len(moves) > 1 and not settings["control"]:
        raise InputError(f"Only the controller can use several moves ({move}), and control is false.")
    if not settings.get("short_inserts", True) and "insert" not in moves:
        raise InputError(f"The parameter short_inserts is about inserts, and the move is {move}.")
