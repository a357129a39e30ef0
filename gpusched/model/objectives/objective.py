"""What an objective is: each job has a cost, and the costs combine to the value that is minimised."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

from gpusched.errors import BackendError
from gpusched.model.numbers.units import Ints

if TYPE_CHECKING:
    from gpusched.model import problem

Problem: TypeAlias = "problem.Problem"  # for annotations in this folder, which that module imports


class Cost(NamedTuple):
    """A job's cost for each unit of its weight. It never falls as the job ends later."""

    name: str  # by which kernels know it
    of: Callable[[Any, Any], Any]  # from the job's end and its target; integers or arrays of them
    is_time: bool = True  # if not it is a count, and the same however far the end is past the target


class Priority(NamedTuple):
    """A starting order, which is also the sequence in which NEH takes the jobs."""

    name: str
    order: Callable[[Problem], Ints]


END = Cost("end", lambda end, target: end)
TARDINESS = Cost("tardiness", lambda end, target: (end - target) * (end > target))


@dataclass(frozen=True, eq=False)
class Objective:
    name: str
    cost: Cost
    combine: Literal["sum", "max"]
    target: Literal["release", "due"]  # the date against which a job's end is measured
    bound: Callable[[Problem], int]  # for a flow shop: a value that no order beats
    priority: Priority
    ties: Literal["earliest", "latest"]  # which of several equally good positions NEH takes

    @property
    def is_makespan(self) -> bool:
        """Whether the value is the last end. Weights then do not count, and heads can be joined to tails."""
        return self.cost is END and self.combine == "max"

    @property
    def is_linear(self) -> bool:
        """Whether the value is the sum of weight * max(0, end - target)."""
        return self.cost is TARDINESS and self.combine == "sum"

    def of(self, ends: Any, targets: Any, weights: Any) -> Any:
        """The value, from arrays whose last axis is the job."""
        costs = self.cost.of(ends, targets) * weights
        return {"sum": costs.sum, "max": costs.max}[self.combine](axis=-1)

    def require_known(self, known: Collection[tuple[str, str]], backend: str) -> None:
        """`known` has the pairs of a cost's name and a way to combine that the backend has kernels for."""
        if (self.cost.name, self.combine) not in known:
            raise BackendError(f"The {backend} backend has no kernel for the objective {self.name}.")
