"""About how many vector operations the kernels take."""

from typing import NamedTuple

from gpusched.backends.cpu.workspace import Workspace, lanes_of
from gpusched.backends.interface import Move
from gpusched.model.problem import Problem


class Work(NamedTuple):
    """The estimates settle how many threads a call gets, and whether Python watches the time limit."""

    vector: float  # to evaluate as many unrelated orders as a vector has lanes
    scans: dict[Move, float]
    insertion: float  # to find one job's best place
    proposal: float  # for one step of annealing


def joins(problem: Problem, move: Move) -> bool:
    """Whether heads and tails evaluate the move in O(m)."""
    return problem.objective.is_makespan and move in (Move.INSERT, Move.ADJACENT)


def work_in_lanes(problem: Problem, lanes: int, per_cell: int = 1) -> Work:
    """`per_cell` is what one job on one machine costs, against a plain shop."""
    n, m = problem.times.shape
    job = (m + 4) * per_cell
    scans = {
        move: (move.count(n) / lanes + n) * job * (4 if joins(problem, move) else n / 2) for move in Move
    }
    traces = lanes if problem.objective.is_makespan else 1  # each job needs heads and tails of its own
    return Work(6 * n * m, scans, traces * scans[Move.INSERT] / n, 100 + n * m / 2)


def serial_work(space: Workspace, order: float, moves: dict[Move, float]) -> Work:
    """From the work of evaluating an order, and one move of each kind."""
    n = space.jobs
    scans = {move: order + move.count(n) * moves[move] for move in Move}
    return Work(order * lanes_of(space), scans, order + n * moves[Move.INSERT], 100 + order)
