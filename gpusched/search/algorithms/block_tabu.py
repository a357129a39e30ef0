"""Tabu search on the blocks of the critical path (Bożejko, Idzikowski and Wodecki), for makespan.

In the paper a lower bound alone picks each move, which is `choice=bound`. With `choice=value` it picks a few,
and their makespans decide. The search runs on the host; the backend makes NEH's order and evaluates moves.
"""

import logging

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.interface import Move
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem
from gpusched.model.variant import Capability
from gpusched.search.algorithms.critical_path import critical_path
from gpusched.search.algorithms.neh import first_orders
from gpusched.search.algorithms.tabu import TENURE
from gpusched.search.parameters import Algorithm, Parameter, Settings, one_of
from gpusched.search.run import Run

logger = logging.getLogger("gpusched")


def block_tabu(run: Run, *, move: str, choice: str, tenure: int) -> None:
    from gpusched.search.algorithms.blocks import Blocks  # only now, because Numba is slow to import

    problem, kind = run.problem, Move[move.upper()]
    if problem.setups is None:
        logger.warning("This search tells moves apart by their setups, and the shop has none.")
    order = run.backend.download(first_orders(run, 1, "neh")[0])[0].astype(np.int64)
    blocks = Blocks(problem, run.stopwatch)
    free_from = np.zeros(problem.num_jobs, np.int64)  # the iteration from which each job may move again

    def neighbourhood(order: Ints, free: NDArray[np.bool_]) -> Ints:
        moves = [np.empty((0, 3), np.int64)]
        for component in critical_path(problem, order):
            if component.first < component.last:
                borders = blocks.borders(order, component, blocks.pattern(order, component))
                moves.append(blocks.moves(order, component, borders, kind, free))
        return np.concatenate(moves)

    for iteration in run.each_iteration():
        while not len(moves := neighbourhood(order, free_from <= iteration)):
            if free_from.max() <= iteration:
                return  # the path is one job's own way through the shop
            free_from[:] = 0
        if choice == "bound":
            moves = moves[moves[:, 2].argmin(), None]
        neighbours = _neighbours(order, kind, moves[:, :1], moves[:, 1:2])
        best = run.evaluate(run.backend.upload(neighbours), iteration).argmin()
        free_from[order[moves[best, : 2 if kind == Move.SWAP else 1]]] = iteration + 1 + tenure
        order = neighbours[best]


def _neighbours(order: Ints, move: Move, i: Ints, j: Ints) -> Ints:
    """A row for each move. `i` and `j` are columns."""
    at = np.arange(len(order))
    shifted = at + ((i <= at) & (at < j)) - ((j < at) & (at <= i))
    others = np.where(at == i, j, at) if move == Move.SWAP else shifted
    return order[np.where(at == j, i, others)]


def _validate(problem: Problem, _: Settings) -> None:
    complaint = f"This search follows the critical path of a flow shop, which {problem.variant.kind} lacks."
    problem.variant.require(Capability.CRITICAL_PATH, complaint)


BLOCK_TABU = Algorithm(
    "block-tabu",
    "tabu search on the blocks of the critical path, for makespan with setups; an iteration is a move",
    {
        "move": Parameter("how a job comes to a block", one_of(("insert", "swap")), "insert"),
        "choice": Parameter(
            "what decides among the moves that the bound picks for each block",
            one_of(("value", "bound")),
            "value",
        ),
        "tenure": Parameter("for how many steps a moved job is tabu", TENURE.kind, TENURE.default),
    },
    block_tabu,
    _validate,
    on_host=True,
)
