"""A problem laid out for the kernels, with one thread's scratch memory."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.native.costs import CostRule, rule_of
from gpusched.backends.native.jit import inline
from gpusched.backends.native.lanes import VECTOR_BYTES
from gpusched.backends.native.memory import Pointer, aligned_zeros
from gpusched.backends.native.transpose import TRANSPOSE_BYTES
from gpusched.model.numbers.units import INT64_MAX, Ints
from gpusched.model.problem import Problem

# A job's row holds its time on each machine, and then these columns.
RELEASE, TARGET, WEIGHT = range(3)
EXTRA_COLUMNS = 3
DELAY = 1  # in mirror rows, which have no target


class Workspace(NamedTuple):
    """Times have the narrowest type that holds every end, and values the narrowest that holds every value.

    The job numbered `jobs` is a blank: appending it changes neither a front nor a cost. A job's *target*
    is the time after which it costs: its due date, for tardiness. `native.pairs` explains pair tables.
    """

    jobs: int
    machines: int
    weighted: bool
    released: bool  # whether any job has a release date
    prunes: bool  # whether the bound in `best_place` is sure to fit 64 bits
    rule: CostRule | None  # how jobs are charged: see `native.costs`
    base_cost: int  # in a linear sum, what the jobs are already late at time 0
    pair_rows: Pointer  # pair table [jobs + 1][machines + EXTRA_COLUMNS], with each number twice
    rows: Pointer  # the same, plain, [jobs + 1][row_length], for lanes that each take a different job
    row_length: int  # stops short of the extra columns if they hold only zeros and unit weights
    mirror_rows: Pointer  # pair table [jobs][mirror_length]: see `_mirror_rows`
    mirror_length: int
    halt: Pointer  # set by the host when the kernel must give up
    counter: Pointer  # the counter from which threads take rows
    variant: Any  # what a shop variant adds: a NamedTuple, or nothing
    # Scratch.
    variant_scratch: Any
    front: Pointer  # [machines][lanes]: when each machine is free
    spare: Pointer  # a second front
    tile: Pointer  # [columns][lanes]: the row of each lane's own job
    starts: Pointer  # [lanes]: where in `rows` those jobs are
    steps: Pointer  # pair table [jobs + lanes][mirror_length]: see `heads_and_tails`
    heads: Pointer  # pair table [jobs + 2][machines + 1]: see `heads_and_tails`
    tails: Pointer  # likewise
    costs: Pointer  # [jobs + 2]: the cost of the jobs before each position
    late: Pointer  # [jobs + 2]: the weight of those that end after their targets
    values: Pointer  # [jobs + lanes]: a value for each position


class MakespanWorkspace(Workspace):
    """The value is the last end, so a front can be joined to a tail without running the jobs between."""


class CostWorkspace(Workspace):
    """The value is made of every job's cost, so it needs every job's end."""


def narrowest(largest: int, *dtypes: Any) -> np.dtype[Any]:
    """The first type that holds `largest` and has a higher value to spare, which stands for "none"."""
    return np.dtype(next((dtype for dtype in dtypes if largest < np.iinfo(dtype).max), dtypes[-1]))


def lanes_of(space: Workspace) -> int:
    return VECTOR_BYTES // space.front.itemsize


@inline
def job_at(space: Workspace, order: Pointer, count: int, position: int) -> int:
    """The blank job stands before and after the order."""
    return order[position] if 0 <= position < count else space.jobs


def job_table(problem: Problem, *, signed: bool = False) -> tuple[Ints, int]:
    """Each job's row, with the blank job last, and the cost that the rows leave out.

    No end is past the horizon, so no target need be, and a job that cannot be late needs no weight. In a
    linear sum a negative target only adds a constant, which is left out unless the table is to be `signed`.
    """
    n, m = problem.times.shape
    table = np.zeros((n + 1, m + EXTRA_COLUMNS), np.int64)
    table[:n, :m], table[:n, m + RELEASE], table[:n, m + WEIGHT] = problem.times, problem.release, 1
    if problem.objective.is_makespan:
        return table, 0
    weights = np.where(problem.targets < problem.horizon, problem.weights, 1)
    targets = np.minimum(problem.targets, problem.horizon) * (weights > 0)
    overdue = np.maximum(-targets, 0) * (problem.is_linear and not signed)
    table[:n, m + WEIGHT], table[:, m + TARGET] = weights, [*(targets + overdue), problem.horizon]
    return table, int(weights @ overdue)


def end_type_of(problem: Problem, table: Ints, least: int = 0) -> np.dtype[Any]:
    """The narrowest type that holds `least`, every end, and how far one is past a target of the table."""
    short = np.uint16 if rule_of(problem) is None else np.int16
    return narrowest(max(least, problem.horizon - min(0, int(table.min()))), short, np.int32, np.int64)


def make_workspace(problem: Problem, halt: Ints, counter: Ints) -> Workspace:
    n, m = problem.times.shape
    sums = not problem.objective.is_makespan
    wide_table, base_cost = job_table(problem)
    weights = wide_table[:n, m + WEIGHT]
    time_type = end_type_of(problem, wide_table, int(weights.max()))
    sum_type = np.promote_types(narrowest(problem.ceiling, np.int32, np.int64), time_type)
    value_type = sum_type if sums else time_type
    table = wide_table.astype(time_type)

    weighted = bool((weights != 1).any())
    columns = m + EXTRA_COLUMNS if weighted or table[:n, m : m + WEIGHT].any() else m
    rows = aligned_zeros((n + 1, columns + -columns % (TRANSPOSE_BYTES // time_type.itemsize)), time_type)
    rows[:, :columns] = table[:, :columns]

    lanes = VECTOR_BYTES // time_type.itemsize
    mirror_rows = _mirror_rows(table[: 0 if sums else n, : m + 1], lanes)
    return (CostWorkspace if sums else MakespanWorkspace)(
        jobs=n,
        machines=m,
        weighted=weighted,
        released=bool(problem.release.any()),
        prunes=not problem.is_linear or sum(weights.tolist()) * problem.horizon + problem.ceiling < INT64_MAX,
        rule=rule_of(problem),
        base_cost=base_cost,
        pair_rows=np.repeat(table.ravel(), 2),
        rows=rows.ravel(),
        row_length=rows.shape[1],
        mirror_rows=mirror_rows.ravel(),
        mirror_length=mirror_rows.shape[1],
        halt=halt,
        counter=counter,
        variant=None,
        variant_scratch=None,
        front=aligned_zeros(m * lanes, time_type),
        spare=aligned_zeros(m * lanes, time_type),
        tile=aligned_zeros((m + EXTRA_COLUMNS + lanes) * lanes, time_type),
        starts=aligned_zeros(lanes, np.uint32),
        steps=aligned_zeros(0 if sums else 2 * (n + lanes) * mirror_rows.shape[1], time_type),
        heads=aligned_zeros(2 * (n + 2) * (m + 1), time_type),
        tails=aligned_zeros(2 * (n + 2) * (m + 1), time_type),
        costs=aligned_zeros(n + 2, value_type),
        late=aligned_zeros(n + 2, np.int64),
        values=aligned_zeros(n + lanes, value_type),
    )


def _mirror_rows(table: NDArray[Any], lanes: int) -> NDArray[Any]:
    """Each job's times and release, paired with what it has when time runs backward.

    It then visits the machines in reverse, and its release becomes a delay after the last of them.
    """
    n, m = len(table), table.shape[1] - 1
    pairs = aligned_zeros((n, m + 2 + -(m + 2) % (lanes // 2), 2), table.dtype)
    pairs[:, : m + 1, 0] = table
    pairs[:, :m, 1] = table[:, m - 1 :: -1]
    pairs[:, m + DELAY, 1] = table[:, m + RELEASE]
    return pairs


def with_own_scratch(space: Workspace) -> Workspace:
    """The same workspace for another thread."""
    scratch = Workspace._fields[Workspace._fields.index("variant_scratch") :]
    return space._replace(**{name: _fresh(getattr(space, name)) for name in scratch})


def _fresh(scratch: Any) -> Any:
    if isinstance(scratch, np.ndarray):
        return aligned_zeros(scratch.shape, scratch.dtype)
    if isinstance(scratch, Workspace):
        return with_own_scratch(scratch)
    return scratch and type(scratch)(*map(_fresh, scratch))
