"""A pass of beam search."""

from dataclasses import dataclass, replace
from functools import partial

from gpusched.backends.beams import WHOLE_SHARE, Beam, Guide, IdleGuide, PricedGuide, time_shift, value_shift
from gpusched.backends.interface import Halted
from gpusched.backends.moves import Order
from gpusched.backends.reference.costs import charging
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.problem import Problem


@dataclass(frozen=True)
class End:
    """A prefix, or a suffix as if time ran backward."""

    jobs: Order  # in the order in which they were placed
    front: list[int]  # by machine
    idle: list[int]  # how much of that is waiting


@dataclass(frozen=True)
class Node:
    ends: tuple[End, End]  # the prefix and the suffix
    free: Order  # in rising order
    value: int  # the cost so far, or for makespan a lower bound; exact once no job is free


class ReferenceBeam(Beam):
    def __init__(self, problem: Problem, stopwatch: Stopwatch, width: int, cutoff: int) -> None:
        self._stopwatch, self._width, self._cutoff = stopwatch, width, cutoff
        self._held_until = partial(problem.variant.module("reference").held_until, problem)
        self._makespan = problem.objective.is_makespan
        self._times, self._release = problem.times.tolist(), problem.release.tolist()
        self._charged = charging(problem)
        self._time_shift, self._value_shift = time_shift(problem), value_shift(problem)
        empty = End([], [0] * problem.num_machines, [0] * problem.num_machines)
        self._nodes = [Node((empty, empty), list(range(problem.num_jobs)), 0)]

    def advance(self, guide: Guide) -> int:
        """Children are numbered by parent and then by job. That breaks ties, and the kept ones stay in it."""
        if isinstance(guide, PricedGuide):
            children = [child for node in self._nodes for child in self._children(node, guide.backward)]
            ranks = [self._priced_rank(child, guide) for child in children]
        else:
            children = [child for node in self._nodes for child in self._children_at_better_end(node)]
            ranks = [self._idle_rank(child, guide) for child in children]
        kept = sorted(range(len(children)), key=ranks.__getitem__)[: self._width]
        self._nodes = [children[number] for number in sorted(kept)]
        return len(children)

    def best(self) -> tuple[Order, int]:
        node = min(self._nodes, key=lambda node: node.value)
        return node.ends[0].jobs + node.ends[1].jobs[::-1], node.value

    def _children(self, node: Node, backward: bool) -> list[Node]:
        """Those that may still lead below the cutoff."""
        if self._stopwatch.expired():
            raise Halted
        children = [self._child(node, job, backward) for job in node.free]
        if self._makespan:
            return [child for child in children if child.value < self._cutoff]
        # No job can cost less than it would if it came next.
        bound = self._charged(node.free, [child.ends[0].front[-1] for child in children], node.value)
        return children if bound < self._cutoff else []

    def _children_at_better_end(self, node: Node) -> list[Node]:
        """After a job at each end: the end with fewer children, else higher bounds, else the prefix."""
        sides = [self._children(node, backward) for backward in (False, True)]
        for end, children in zip(node.ends, sides, strict=True):
            if not end.jobs:
                return children
        return min(
            sides, key=lambda side: (len(side), -sum(child.value >> self._time_shift for child in side))
        )

    def _child(self, node: Node, job: int, backward: bool) -> Node:
        end, machines = node.ends[backward], range(len(self._times[job]))
        front, idle = list(end.front), list(end.idle)
        time = 0 if backward else self._release[job]
        for k in reversed(machines) if backward else machines:
            time = max(time, front[k]) + self._times[job][k]
            departure = max(time, self._held_until(front, k, backward))
            idle[k] += departure - front[k] - self._times[job][k]
            front[k] = departure
        grown = End([*end.jobs, job], front, idle)
        prefix, suffix = (node.ends[0], grown) if backward else (grown, node.ends[1])
        child = Node((prefix, suffix), [other for other in node.free if other != job], node.value)
        if not self._makespan:
            return replace(child, value=self._charged([job], [time], node.value))
        # Each machine must do the prefix, all the free work and the suffix.
        loads = [
            prefix.front[k] + sum(self._times[j][k] for j in child.free) + suffix.front[k] for k in machines
        ]
        return replace(child, value=max(node.value, *loads, self._release[job] + time if backward else 0))

    def _priced_rank(self, node: Node, guide: PricedGuide) -> int:
        fronts, probe, weights = 0, guide.probe.tolist(), guide.machine_weights.tolist()
        for backward, end in enumerate(node.ends):
            time = 0
            for k in range(len(probe))[:: -1 if backward else 1]:
                time = max(time, end.front[k] >> self._time_shift) + probe[k]
                fronts += weights[backward][k] * time
        prices = int(guide.prices[node.free].sum())
        return guide.value_weight * (node.value >> self._value_shift) + guide.front_weight * fronts + prices

    def _idle_rank(self, node: Node, guide: IdleGuide) -> int:
        shift = self._time_shift
        idle = sum(
            (idle >> shift) * WHOLE_SHARE // max(1, time >> shift)
            for end in node.ends
            for idle, time in zip(end.idle, end.front, strict=True)
        )
        return (node.value >> shift) * (guide.base + guide.slope * idle)
