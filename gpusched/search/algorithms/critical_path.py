"""The longest path through an order's graph (Bożejko, Idzikowski and Wodecki, section 3.2).

Vertices weigh their times and arcs along a machine their setups. A no-idle machine also has return arcs, each
of which cancels a step. The path begins at a job's release, and its length is the makespan.
"""

from typing import NamedTuple

from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem
from gpusched.variants.permutation.variant import flow_variant


class Component(NamedTuple):
    """The path's run along one machine, between two positions of the order."""

    machine: int
    enters: int
    leaves: int

    @property
    def sign(self) -> int:
        """How its setups count in the path's length: against it where it follows return arcs."""
        return -1 if self.leaves < self.enters else 1

    @property
    def first(self) -> int:
        return min(self.enters, self.leaves)

    @property
    def last(self) -> int:
        return max(self.enters, self.leaves)


def critical_path(problem: Problem, order: Ints) -> list[Component]:
    """A component for each machine.

    Of equally long paths it takes the one that, traced from its end, leaves each machine soonest, and
    follows return arcs only where it must.
    """
    times, release = problem.times[order], problem.release[order]
    ends = flow_variant(problem).ends(problem.ticks, order)
    # The path can come onto a machine only with a job that does not wait there.
    prompt = ends - times
    prompt[:, 0] -= release
    prompt[:, 1:] -= ends[:, :-1]
    prompt = prompt == 0

    components, leaves = [], len(order) - 1
    for machine in reversed(range(problem.num_machines)):
        entries = prompt[:, machine].nonzero()[0].tolist()  # only a no-idle machine can lack an earlier one
        enters = max((entry for entry in entries if entry <= leaves), default=entries[0])
        components.append(Component(machine, enters, leaves))
        leaves = enters
    return components[::-1]
