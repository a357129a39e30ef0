"""Which line a problem gets, and about how many vector operations its kernels take."""

from typing import NamedTuple

from gpusched.backends.contract import Move
from gpusched.backends.cpu.general import general_line
from gpusched.backends.cpu.layered import layered_line, with_shortcut
from gpusched.backends.cpu.line import Line, lanes_of, make_line
from gpusched.backends.cpu.no_wait import no_wait_line
from gpusched.model.problem import Problem
from gpusched.model.units import Ints

KNOWN_OBJECTIVES = {("end", "max"), ("tardiness", "sum")}


class Work(NamedTuple):
    """It settles how many threads a call gets, and whether the host watches the time meanwhile."""

    vector: float  # to value as many unrelated orders as a vector has lanes
    scans: dict[Move, float]
    placing: float  # to find one job's best place
    proposal: float  # for one step of annealing


def open_line(problem: Problem, halt: Ints, tickets: Ints) -> tuple[Line, Work]:
    problem.objective.require_known(KNOWN_OBJECTIVES, "cpu")
    n, m = problem.times.shape
    if problem.routes is not None:
        line, order = no_wait_line(problem, problem.routes, halt, tickets)
        return line, _serial_work(line, order, dict.fromkeys(Move, 30 if problem.routes.chained else order))
    if problem.layers is not None:
        line = layered_line(problem, problem.layers, halt, tickets)
        job = 4 * line.variant.blocks * (m + 4)
        moves = {move: job * (4 if _joins(problem, move) else n / 2) for move in Move}
        return with_shortcut(problem, problem.layers, line), _serial_work(line, n * job, moves)
    line = make_line(problem, halt, tickets)
    return line if problem.plain else general_line(problem, line), _work_in_lanes(problem, lanes_of(line))


def _joins(problem: Problem, move: Move) -> bool:
    """Whether heads and tails value the move in O(m)."""
    return problem.objective.is_makespan and move in (Move.INSERT, Move.ADJACENT)


def _work_in_lanes(problem: Problem, lanes: int) -> Work:
    n, m = problem.times.shape
    job = (m + 4) * (1 if problem.plain else 4)
    scans = {
        move: (move.count(n) / lanes + n) * job * (4 if _joins(problem, move) else n / 2) for move in Move
    }
    traces = lanes if problem.objective.is_makespan else 1  # each job needs heads and tails of its own
    return Work(6 * n * m, scans, traces * scans[Move.INSERT] / n, 100 + n * m / 2)


def _serial_work(line: Line, order: float, moves: dict[Move, float]) -> Work:
    """From the work of valuing an order, and one move of each kind."""
    n = line.jobs
    scans = {move: order + move.count(n) * moves[move] for move in Move}
    return Work(order * lanes_of(line), scans, order + n * moves[Move.INSERT], 100 + order)
