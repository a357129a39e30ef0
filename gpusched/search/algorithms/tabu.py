"""Tabu search (Glover 1989) over a whole neighbourhood, by many walkers at once.

A step is defined by `gpusched.backends.reference.tabu`.
"""

from typing import Any

from gpusched.backends.interface import Move, Orders, TabuRule, Walkers
from gpusched.search.parameters import Algorithm, Parameter, whole
from gpusched.search.run import Run, Stream
from gpusched.search.walking.controller import (
    Search,
    validate_walk,
    walk_or_control,
    walk_parameters,
    walk_size,
)
from gpusched.search.walking.walk import Walk


def tabu(run: Run, *, tenure: int, **walking: Any) -> None:
    def begin(orders: Orders, neighbourhood: tuple[Move, int], seed: int) -> Walkers:
        return run.backend.tabu_walkers(orders, tabu_rule(tenure, *neighbourhood), seed)

    n = run.problem.num_jobs
    search = Search(Stream.TABU, begin, lambda each: Walk(run, each.move.count(n - each.gap)))
    walk_or_control(run, search, walking)


def tabu_rule(tenure: int, move: Move, gap: int = 0) -> TabuRule:
    return TabuRule(move, shortest=tenure - tenure // 2, longest=tenure + tenure // 2, gap=gap)


TENURE = Parameter(
    "for how many steps a moved job is tabu, give or take half",
    whole(0, 10**6),
    lambda problem, _: max(1, problem.num_jobs // 3),
)

TABU = Algorithm(
    "tabu",
    "tabu search over the whole neighbourhood; an iteration is a step of every walker",
    {"tenure": TENURE, **walk_parameters(walkers=4, window=3)},
    tabu,
    validate_walk,
    size=walk_size(lambda settings, move: tabu_rule(settings["tenure"], move)),
)
