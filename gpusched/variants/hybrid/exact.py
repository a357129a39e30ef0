"""An exact branch and bound for a hybrid flow shop of a handful of jobs, a whole level at a time.

The stages are scheduled one after another, and a stage's operations in the sequence of their ends, so that
each timetable is met once. A node is dropped if it cannot beat the incumbent even with no further waits. A
stage hands the next nothing but the jobs' ends, so a node is also dropped if another is never later. For the
makespan, the queue at each later stage of one machine counts too.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from gpusched.model.numbers.units import INT64_MAX, Ints
from gpusched.model.operations import NO_MACHINE
from gpusched.model.problem import Problem
from gpusched.variants.hybrid.line import NO_FAMILY, NO_TIME, Line

MOST_JOBS = 10
NODES = 300_000
BEAM_WIDTH = 64
COMPARISONS_PER_NODE = 64  # of two nodes' ends, which take about as long as making one


class Outcome(NamedTuple):
    is_proof: bool  # whether the search was complete, so that no schedule is better than `value`
    value: int
    solution: Ints | None  # that of the value, if it beats the incumbent's


class _Nodes(NamedTuple):
    """Each column's first axis is the node. Machines count within the stage."""

    ready: Ints  # [node, job]: the job's last end so far
    left: Any  # [node, job]: whether it still needs this stage
    free: Ints  # [node, machine]
    family: Ints  # [node, machine]
    opened: Any  # [node, machine]: whether it has had a job
    end: Ints  # of the last operation
    machine: Ints  # likewise
    job: Ints  # likewise
    parent: Ints  # in the level before

    def only(self, chosen: Any) -> "_Nodes":
        return _Nodes(*(column[chosen] for column in self))


class _OutOfNodes(Exception):
    pass


def branch_and_bound(problem: Problem, line: Line, incumbent: int, nodes: int = NODES) -> Outcome:
    """Looks for a value below the incumbent's. It gives up the proof rather than make more nodes."""
    best = Outcome(False, incumbent, None)
    if line.num_jobs > MOST_JOBS:
        return best
    search = _Search(problem, line, nodes)
    with suppress(_OutOfNodes):
        for width in (BEAM_WIDTH, nodes):  # a beam first, whose value then prunes the whole tree
            found = search.run(best.value, width)
            best = best._replace(is_proof=found.is_proof) if found.solution is None else found
            if best.is_proof:
                break
    return best


class _Search:
    def __init__(self, problem: Problem, line: Line, nodes: int) -> None:
        self._problem, self._line, self._nodes = problem, line, nodes
        self._tails = line.least_times.sum(axis=1)[:, None] - np.cumsum(line.least_times, axis=1)

    def run(self, incumbent: int, width: int) -> Outcome:
        """Each level keeps so many nodes at most, which are those with the lowest bounds."""
        self._incumbent, self._width, self._is_whole = incumbent, width, True
        self._levels: list[tuple[int, Ints, Ints, Ints]] = []  # the stage, and by node its last three columns
        line, ready, kept = self._line, self._line.release[None], np.zeros(1, np.int64)
        for stage in range(line.num_stages):
            if stage:
                chosen = self._unbeaten(ready, self._values(self._alone(ready, stage)) < self._incumbent)
                ready, kept = ready[chosen], kept[chosen]
            nodes = self._entering(stage, ready)
            for _ in range(line.visits[:, stage].sum()):
                nodes = self._children(stage, nodes)
                self._levels.append((stage, nodes.machine, nodes.job, kept[nodes.parent]))
                kept = np.arange(len(nodes.end))
            ready = nodes.ready
        if not len(ready):
            return Outcome(self._is_whole, incumbent, None)
        best = (values := self._values(ready)).argmin()
        return Outcome(self._is_whole, int(values[best]), self._solution(kept[best]))

    def _values(self, ends: Ints) -> Ints:
        return self._problem.value_at(ends)

    def _spend(self, nodes: int) -> None:
        self._nodes -= nodes
        if self._nodes < 0:
            raise _OutOfNodes

    def _machines(self, stage: int) -> range:
        return range(*self._line.firsts[stage : stage + 2])

    def _entering(self, stage: int, ready: Ints) -> _Nodes:
        line, machines, zeros = self._line, self._machines(stage), np.zeros(len(ready), np.int64)
        rows = line.visits[:, stage], line.available[machines], line.prepared[machines]
        left, free, family = (np.tile(row, (len(ready), 1)) for row in rows)
        return _Nodes(ready, left, free, family, np.zeros(free.shape, bool), zeros, zeros, zeros, zeros)

    def _after(self, machine: int, start: Ints, work: Any) -> Ints:
        down = self._line.downtime[machine]
        if not down:
            return start + work
        return np.maximum(down.end_at(down.working_time(start) + work), down.outside(start))

    def _soonest(self, stage: int, ready: Ints, free: Ints) -> Ints:
        """[node, job]: the job's end if it went next, with no setup. It means nothing for one that skips."""
        ends = np.full(ready.shape, INT64_MAX)
        for at, k in enumerate(self._machines(stage)):
            times = self._line.times[:, k]
            end = self._after(k, np.maximum(ready, free[..., at, None]), times)
            np.minimum(ends, end, out=ends, where=times != NO_TIME)
        return ends

    def _alone(self, ready: Ints, first: int) -> Ints:
        """The jobs' last ends if each had the stages from `first` on to itself."""
        for stage in range(first, self._line.num_stages):
            ends = self._soonest(stage, ready, self._line.available[self._machines(stage)])
            ready = np.where(self._line.visits[:, stage], ends, ready)
        return ready

    def _children(self, stage: int, nodes: _Nodes) -> _Nodes:
        children = _Nodes(*map(np.concatenate, zip(*self._branches(stage, nodes), strict=True)))
        waiting = np.maximum(self._soonest(stage, children.ready, children.free), children.end[:, None])
        ends = np.where(children.left, waiting, children.ready) + self._tails[:, stage]
        bounds = self._values(np.minimum(ends, self._line.horizon))
        hopeful = np.flatnonzero(bounds < self._incumbent)
        if self._problem.objective.is_makespan:
            queues = self._by_queues(stage, children.only(hopeful), waiting[hopeful])
            bounds[hopeful] = np.maximum(bounds[hopeful], queues)
            hopeful = np.flatnonzero(bounds < self._incumbent)
        if len(hopeful) > self._width:
            self._is_whole = False
            hopeful = hopeful[np.lexsort((children.end[hopeful], bounds[hopeful]))[: self._width]]
        return children.only(hopeful)

    def _by_queues(self, stage: int, nodes: _Nodes, waiting: Ints) -> Ints:
        """A bound on the makespan, from the work that is left for each stage of one machine.

        Without setups, such a machine ends soonest if it takes its jobs as they arrive (Jackson 1955).
        """
        line, bounds = self._line, np.zeros(len(waiting), np.int64)
        ready = np.where(nodes.left, waiting, nodes.ready)
        for later in range(stage + 1, line.num_stages):
            (k, *others), jobs = self._machines(later), np.flatnonzero(line.visits[:, later])
            if len(jobs) and not others:
                turn, down = np.argsort(ready[:, jobs], axis=1), line.downtime[k]
                arrivals, times = np.take_along_axis(ready[:, jobs], turn, 1), line.times[jobs, k][turn]
                _, ends = down.worked_off(down.working_time(line.available[k]), arrivals, 0 * times, times)
                bounds = np.maximum(bounds, ends[:, -1] + self._tails[jobs, later].min())
            ends = self._soonest(later, ready, line.available[self._machines(later)])
            ready = np.where(line.visits[:, later], ends, ready)
        return np.maximum(bounds, ready.max(axis=1))

    def _branches(self, stage: int, nodes: _Nodes) -> Iterator[_Nodes]:
        """For each machine, the children in which it takes one more job."""
        line = self._line
        for at, k in enumerate(self._machines(stage)):
            allowed = nodes.left & (line.times[:, k] != NO_TIME)
            if at and self._are_alike(k - 1, k):  # they begin in their own sequence
                allowed &= nodes.opened[:, at - 1, None]
            parent, job = np.nonzero(allowed)
            self._spend(len(job))
            old, new = nodes.family[parent, at], line.families[job]
            set_up = self._after(k, nodes.free[parent, at], line.setups[k, old, new] * (old != NO_FAMILY))
            end = self._after(k, np.maximum(set_up, nodes.ready[parent, job]), line.times[job, k])
            in_turn = end >= nodes.end[parent] + (at < nodes.machine[parent])
            parent, job, end = parent[in_turn], job[in_turn], end[in_turn]
            child, rows = nodes.only(parent), np.arange(len(job))
            child.ready[rows, job], child.left[rows, job] = end, False
            child.free[:, at], child.family[:, at], child.opened[:, at] = end, line.families[job], True
            yield child._replace(end=end, machine=np.full(len(job), at), job=job, parent=parent)

    def _are_alike(self, one: int, other: int) -> bool:
        line = self._line
        tables = (
            line.times.T,
            line.setups,
            line.available,
            line.prepared,
            [each.stops for each in line.downtime],
        )
        return all(np.array_equal(table[one], table[other]) for table in tables)

    def _unbeaten(self, ready: Ints, hopeful: Any) -> Ints:
        """Those of the hopeful nodes than which no other is as early for every job."""
        rest, kept = np.flatnonzero(hopeful), []
        rest = rest[np.argsort(ready[rest].sum(axis=1, dtype=np.uint64), kind="stable")]
        columns = np.vstack([ready[rest].T, rest])
        while columns.size:
            self._spend(8 + columns.shape[1] // COMPARISONS_PER_NODE)
            kept.append(columns[-1, 0])
            columns = np.compress((columns[:-1] < columns[:-1, :1]).any(axis=0), columns, axis=1)
        return np.array(kept, np.int64)

    def _solution(self, node: int) -> Ints:
        solution = np.full((2, *self._line.visits.shape), NO_MACHINE, np.int64)
        for turn, (stage, machines, jobs, parents) in reversed(list(enumerate(self._levels))):
            solution[:, jobs[node], stage] = self._line.firsts[stage] + machines[node], turn
            node = parents[node]
        return solution
