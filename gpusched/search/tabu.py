"""Tabu search (Glover 1989) over a whole neighbourhood, by many walkers at once.

A step is defined by `gpusched.backends.reference.tabu`.
"""

from gpusched.backends.contract import MOVES, TabuRule
from gpusched.model.problem import Problem
from gpusched.search.neh import INITIAL, first_orders
from gpusched.search.parameters import Algorithm, Parameter, Settings, one_of, whole
from gpusched.search.run import Run, Stream
from gpusched.search.sizes import MAX_ROWS, require_room
from gpusched.search.walk import Walk


def tabu(run: Run, *, walkers: int, initial: str, move: str, tenure: int) -> None:
    rule = tabu_rule(move, tenure)
    orders, _ = first_orders(run, walkers, initial)
    walk = Walk(run, rule.move.count(run.problem.num_jobs))
    walk.to_the_end(run.backend.tabu_walkers(orders, rule, run.seed(Stream.TABU)))


def tabu_rule(move: str, tenure: int) -> TabuRule:
    return TabuRule(MOVES[move], shortest=tenure - tenure // 2, longest=tenure + tenure // 2)


def _default_tenure(problem: Problem, _: Settings) -> int:
    return max(1, problem.num_jobs // 3)


STEP_PARAMETERS = {
    "move": Parameter("the neighbourhood", one_of(MOVES), "insert"),
    "tenure": Parameter(
        "for how many steps a moved job is tabu, give or take half", whole(0, 10**6), _default_tenure
    ),
}

TABU = Algorithm(
    "tabu",
    "tabu search over the whole neighbourhood; an iteration is a step of every walker",
    {
        "walkers": Parameter("how many searches run side by side", whole(1, MAX_ROWS), 4),
        "initial": INITIAL,
        **STEP_PARAMETERS,
    },
    tabu,
    lambda problem, settings: require_room(problem, "walkers", settings["walkers"]),
)
