"""The recurrence of the plain flow shop, `end = max(end, front[k]) + time[k]`, in each form that the CPU
backend's kernels need. A lane is an order or a move, as the calling kernel says.
"""

from typing import Any

from gpusched.backends.cpu.evaluation.fronts import append, charged, follow, pick_at
from gpusched.backends.cpu.evaluation.heads_and_tails import extend_heads, head_at, tail_at
from gpusched.backends.cpu.evaluation.lane_jobs import Own, Pick, cell
from gpusched.backends.cpu.evaluation.makespan_inserts import try_two_places
from gpusched.backends.cpu.work import Work, work_in_lanes
from gpusched.backends.cpu.workspace import DELAY, RELEASE, Line, MakespanLine, SumLine, lanes_of, make_line
from gpusched.backends.native.lanes import Lanes, lane_count, load, maximum, store
from gpusched.backends.native.memory import Pointer
from gpusched.backends.native.pairs import load_pair, splat_pair
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem


class PlainMakespanLine(MakespanLine): ...


class PlainSumLine(SumLine): ...


def prepare(problem: Problem, halt: Ints, tickets: Ints) -> tuple[Line, Work]:
    line = plain_line(problem, halt, tickets)
    return line, work_in_lanes(problem, lanes_of(line))


def plain_line(problem: Problem, halt: Ints, tickets: Ints) -> Line:
    kind = PlainMakespanLine if problem.objective.is_makespan else PlainSumLine
    return kind(*make_line(problem, halt, tickets))


@append.of(PlainMakespanLine, PlainSumLine)
def _(line: Line, source: Pointer, front: Pointer, cost: Lanes, pick: Pick) -> Lanes:
    end = cell(pick, line.machines + RELEASE)
    for k in range(line.machines):
        end = maximum(end, load(source, k * lane_count(front))) + cell(pick, k)
        store(front, k * lane_count(front), end)
    return charged(line, cost, pick, end)


@follow.of(PlainMakespanLine, PlainSumLine)
def _(line: Line, front: Pointer, cost: Lanes, route: Any, start: int, stop: int) -> Lanes:
    """Four jobs go in each pass over the machines. That gives the core four chains of max and add to overlap,
    for one load and one store of the front.
    """
    position, release = start, line.machines + RELEASE
    while position + 4 <= stop:
        a, b = pick_at(route, line, position), pick_at(route, line, position + 1)
        c, d = pick_at(route, line, position + 2), pick_at(route, line, position + 3)
        end_a, end_b, end_c, end_d = cell(a, release), cell(b, release), cell(c, release), cell(d, release)
        for k in range(line.machines):
            end_a = maximum(end_a, load(front, k * lane_count(front))) + cell(a, k)
            end_b = maximum(end_b, end_a) + cell(b, k)
            end_c = maximum(end_c, end_b) + cell(c, k)
            end_d = maximum(end_d, end_c) + cell(d, k)
            store(front, k * lane_count(front), end_d)
        cost = charged(line, charged(line, cost, a, end_a), b, end_b)
        cost = charged(line, charged(line, cost, c, end_c), d, end_d)
        position += 4
    while position < stop:
        cost = append(line, front, front, cost, pick_at(route, line, position))
        position += 1
    return cost


@extend_heads.of(PlainMakespanLine, PlainSumLine)
def _(line: Line, position: int, row: Pointer, row2: Pointer) -> tuple[Lanes, Lanes]:
    head, after, after2 = head_at(line, position), head_at(line, position + 1), head_at(line, position + 2)
    end, end2 = load_pair(row, line.machines + RELEASE), load_pair(row2, line.machines + RELEASE)
    for k in range(line.machines):
        end = maximum(end, load_pair(head, k)) + load_pair(row, k)
        end2 = maximum(end2, end) + load_pair(row2, k)
        store(after, 2 * k, end)
        store(after2, 2 * k, end2)
    return end, end2


@try_two_places.of(PlainMakespanLine)
def _(line: Line, own: Own, behind: int, job: Pick, job2: Pick, forced: Lanes) -> tuple[Lanes, ...]:
    m, lanes = line.machines, lane_count(line.front)
    tail, tail2 = tail_at(line, behind), tail_at(line, max(behind - 1, 0))
    trial = trial2 = cell(own, m + RELEASE)
    end, end2 = cell(job, m + RELEASE), cell(job2, m + RELEASE)
    longest, longest2 = splat_pair(tail, m), splat_pair(tail2, m)
    for k in range(m):
        free, time = load(line.front, k * lanes), cell(own, k)
        trial = maximum(trial, free) + time
        longest = maximum(longest, trial + splat_pair(tail, k))
        end = maximum(end, free) + cell(job, k)
        trial2 = maximum(trial2, end) + time
        longest2 = maximum(longest2, trial2 + splat_pair(tail2, k))
        end2 = maximum(end2, end) + cell(job2, k)
        store(line.front, k * lanes, end2)
    delay, forced2 = cell(own, m + DELAY), maximum(forced, end + cell(job, m + DELAY))
    return (
        maximum(maximum(longest, forced), trial + delay),
        maximum(maximum(longest2, forced2), trial2 + delay),
        maximum(forced2, end2 + cell(job2, m + DELAY)),
    )
