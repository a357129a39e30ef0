"""The recurrence of the plain flow shop, `end = max(end, front[k]) + time[k]`, in each form that the CPU
backend's kernels need. A lane is an order or a move, as the calling kernel says.
"""

from typing import Any, NamedTuple

from gpusched.backends.cpu import workspace
from gpusched.backends.cpu.beam.levels import held_until
from gpusched.backends.cpu.evaluation.block_moves import by_supersequence, evaluate_block_moves
from gpusched.backends.cpu.evaluation.fronts import append, charged, follow, jobs_at
from gpusched.backends.cpu.evaluation.heads_and_tails import extend_heads, head_at, tail_at
from gpusched.backends.cpu.evaluation.lane_jobs import LaneJobs, Own, cell
from gpusched.backends.cpu.evaluation.makespan_inserts import try_two_places
from gpusched.backends.cpu.work import Work, work_in_lanes
from gpusched.backends.cpu.workspace import DELAY, RELEASE, Workspace
from gpusched.backends.native.lanes import Lanes, lane_count, load, maximum, store
from gpusched.backends.native.memory import Pointer
from gpusched.backends.native.pairs import load_pair, splat_pair
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem


class PlainMakespanWorkspace(workspace.MakespanWorkspace): ...


class PlainCostWorkspace(workspace.CostWorkspace): ...


def prepare(problem: Problem, halt: Ints, counter: Ints) -> tuple[Workspace, Work]:
    space = plain_workspace(problem, halt, counter)
    return space, work_in_lanes(problem, workspace.lanes_of(space))


def plain_workspace(problem: Problem, halt: Ints, counter: Ints) -> Workspace:
    kind = PlainMakespanWorkspace if problem.objective.is_makespan else PlainCostWorkspace
    return kind(*workspace.make_workspace(problem, halt, counter))


@append.of(PlainMakespanWorkspace, PlainCostWorkspace)
def _(space: Workspace, source: Pointer, front: Pointer, cost: Lanes, jobs: LaneJobs) -> Lanes:
    end = cell(jobs, space.machines + RELEASE)
    for k in range(space.machines):
        end = maximum(end, load(source, k * lane_count(front))) + cell(jobs, k)
        store(front, k * lane_count(front), end)
    return charged(space, cost, jobs, end)


@follow.of(PlainMakespanWorkspace, PlainCostWorkspace)
def _(space: Workspace, front: Pointer, cost: Lanes, sequence: Any, start: int, stop: int) -> Lanes:
    """Four jobs go in each pass over the machines. That gives the core four chains of max and add to overlap,
    for one load and one store of the front.
    """
    position, release = start, space.machines + RELEASE
    while position + 4 <= stop:
        a, b = jobs_at(sequence, space, position), jobs_at(sequence, space, position + 1)
        c, d = jobs_at(sequence, space, position + 2), jobs_at(sequence, space, position + 3)
        end_a, end_b, end_c, end_d = cell(a, release), cell(b, release), cell(c, release), cell(d, release)
        for k in range(space.machines):
            end_a = maximum(end_a, load(front, k * lane_count(front))) + cell(a, k)
            end_b = maximum(end_b, end_a) + cell(b, k)
            end_c = maximum(end_c, end_b) + cell(c, k)
            end_d = maximum(end_d, end_c) + cell(d, k)
            store(front, k * lane_count(front), end_d)
        cost = charged(space, charged(space, cost, a, end_a), b, end_b)
        cost = charged(space, charged(space, cost, c, end_c), d, end_d)
        position += 4
    while position < stop:
        cost = append(space, front, front, cost, jobs_at(sequence, space, position))
        position += 1
    return cost


@extend_heads.of(PlainMakespanWorkspace, PlainCostWorkspace)
def _(space: Workspace, position: int, row: Pointer, row2: Pointer) -> tuple[Lanes, Lanes]:
    head, after, after2 = head_at(space, position), head_at(space, position + 1), head_at(space, position + 2)
    end, end2 = load_pair(row, space.machines + RELEASE), load_pair(row2, space.machines + RELEASE)
    for k in range(space.machines):
        end = maximum(end, load_pair(head, k)) + load_pair(row, k)
        end2 = maximum(end2, end) + load_pair(row2, k)
        store(after, 2 * k, end)
        store(after2, 2 * k, end2)
    return end, end2


@try_two_places.of(PlainMakespanWorkspace)
def _(
    space: Workspace, own: Own, behind: int, job: LaneJobs, job2: LaneJobs, forced: Lanes
) -> tuple[Lanes, ...]:
    m, lanes = space.machines, lane_count(space.front)
    tail, tail2 = tail_at(space, behind), tail_at(space, max(behind - 1, 0))
    trial = trial2 = cell(own, m + RELEASE)
    end, end2 = cell(job, m + RELEASE), cell(job2, m + RELEASE)
    longest, longest2 = splat_pair(tail, m), splat_pair(tail2, m)
    for k in range(m):
        free, time = load(space.front, k * lanes), cell(own, k)
        trial = maximum(trial, free) + time
        longest = maximum(longest, trial + splat_pair(tail, k))
        end = maximum(end, free) + cell(job, k)
        trial2 = maximum(trial2, end) + time
        longest2 = maximum(longest2, trial2 + splat_pair(tail2, k))
        end2 = maximum(end2, end) + cell(job2, k)
        store(space.front, k * lanes, end2)
    delay, forced2 = cell(own, m + DELAY), maximum(forced, end + cell(job, m + DELAY))
    return (
        maximum(maximum(longest, forced), trial + delay),
        maximum(maximum(longest2, forced2), trial2 + delay),
        maximum(forced2, end2 + cell(job2, m + DELAY)),
    )


evaluate_block_moves.of(PlainMakespanWorkspace, PlainCostWorkspace)(by_supersequence)


class LeavesAtOnce(NamedTuple):
    machines: int


def beam_buffers(problem: Problem) -> LeavesAtOnce:
    return LeavesAtOnce(problem.num_machines)


@held_until.of(LeavesAtOnce)
def _(buffers: LeavesAtOnce, front: Pointer, k: int, backward: int) -> None:
    return None
