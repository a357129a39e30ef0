"""A hybrid flow shop laid out for the lanes, with one thread's scratch memory.

Lanes are unsigned, and as narrow as `Line.decoded_horizon` allows. Their highest value stands for "never": it
is the time of a job on a machine that it cannot use, and sums saturate there.
"""

from typing import Any, NamedTuple

import numpy as np

from gpusched.backends.cpu.workspace import CostWorkspace, MakespanWorkspace, Workspace, narrowest
from gpusched.backends.native.lanes import VECTOR_BYTES
from gpusched.backends.native.memory import Pointer, aligned_copy, aligned_zeros
from gpusched.backends.native.transpose import TRANSPOSE_BYTES
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem
from gpusched.variants.hybrid.decoding import DISPATCH, PERMUTATION
from gpusched.variants.hybrid.line import NO_FAMILY, NO_TIME, Line
from gpusched.variants.hybrid.variant import hybrid_of

# A job's row ends with these columns.
FAMILY, TARGET, WEIGHT, RELEASE = range(4)
JOB_COLUMNS = 4


class Tables(NamedTuple):
    stages: int
    firsts: Pointer  # [stages + 1]: each stage's first machine
    by_stage: bool  # whether the decoder takes the jobs in a new sequence at each stage
    dispatches: bool
    # [jobs][row_length]: a job's times, with its family before each stage's if `by_stage`, and its columns.
    rows: Pointer
    row_length: int
    job_columns: int  # where in a row those begin
    used: int  # the columns from here on hold nothing of use
    charged: bool  # whether jobs have costs, or else the value is the makespan
    lead: int  # what has been added to the targets, so that none is negative
    setups: Pointer  # [machines][next][previous], with a last previous family that stands for none
    setup_size: int  # of one machine's table; 0 without setups
    previous_count: int
    first_state: Pointer  # [2][machines]: when each is free, and the family that it is set up for
    stop_firsts: Pointer  # [machines + 1]: where each machine's stops begin
    stops: Pointer  # (start, end) pairs; each machine's lie between a pair of zeros and a pair of "never"


class Scratch(NamedTuple):
    """Vectors, unless they are marked as scalars. A job is given by the start of its row."""

    jobs: Pointer  # [jobs]: the orders to decode, and then a stage's queue
    ready: Pointer  # [jobs]: when each job of the queue is ready
    ranks: Pointer  # [jobs]: its place in the order
    free: Pointer  # [machines]: when each is free
    last: Pointer  # [machines]: the family that each is set up for
    tile: Pointer  # [columns]: the row of each lane's job
    cursors: Pointer  # scalars [machines][2]: the stops that were last of interest
    # Scalars. While `noted` is above 0, lane 0 adds (job, stage, machine) to `trail` at that index.
    noted: Pointer  # [1]
    trail: Pointer
    # Scalars. The last order on whose first jobs all lanes agreed, and the state before each of those jobs.
    known_count: Pointer  # [1]
    known: Pointer  # [jobs]
    known_states: Pointer  # [jobs + 1][2][machines]: `free` and `last`
    known_values: Pointer  # [jobs + 1]


class HybridWorkspace(Workspace):
    __slots__ = ()


class HybridMakespan(HybridWorkspace, MakespanWorkspace): ...  # type: ignore[misc]


class HybridCosts(HybridWorkspace, CostWorkspace): ...  # type: ignore[misc]


def make_tables(problem: Problem) -> tuple[Tables, Scratch]:
    line, decoder = hybrid_of(problem).line, hybrid_of(problem).decoder
    (n, m), horizon, kinds = line.times.shape, line.decoded_horizon, line.setups.shape[1]
    charged, by_stage = not problem.objective.is_makespan, decoder != PERMUTATION and line.num_stages > 1
    lead = -min(0, int(problem.targets.min())) if charged else 0
    job_columns = m + line.num_stages * by_stage
    setup_size = kinds * (kinds + 1) * line.has_setups
    row_length = job_columns + JOB_COLUMNS
    largest = max(horizon + lead, int(problem.weights.max()), n * row_length, setup_size)
    dtype = narrowest(largest, np.uint16, np.uint32, np.uint64)
    never = int(np.iinfo(dtype).max)

    def capped(numbers: Any) -> Any:
        return np.minimum(numbers.astype(np.uint64), np.uint64(never)).astype(dtype)

    times = np.where(line.times == NO_TIME, dtype.type(never), capped(line.times))
    if by_stage:
        times = np.insert(times, line.firsts[:-1], capped(line.families)[:, None], axis=1)
    targets = np.minimum(problem.targets, horizon).astype(np.uint64) + np.uint64(lead)  # negative ones wrap
    rows = np.column_stack([times, *map(capped, (line.families, targets, problem.weights, line.release))])
    needed = [line.has_setups, charged, charged, line.release.any()]
    setups = np.pad(line.setups.transpose(0, 2, 1), ((0, 0), (0, 0), (0, 1)))
    stops = [_stops(line, machine, horizon) for machine in range(m)]
    tables = Tables(
        stages=line.num_stages,
        firsts=line.firsts.astype(np.int64),
        by_stage=by_stage,
        dispatches=decoder == DISPATCH,
        rows=aligned_copy(rows, dtype),
        row_length=row_length,
        job_columns=job_columns,
        used=job_columns + len(np.trim_zeros(needed, "b")),
        charged=charged,
        lead=lead,
        setups=aligned_copy(capped(setups)),
        setup_size=setup_size,
        previous_count=kinds + 1,
        first_state=capped(np.r_[line.available, np.where(line.prepared == NO_FAMILY, kinds, line.prepared)]),
        stop_firsts=np.cumsum([0, *map(len, stops)]),
        stops=aligned_copy(capped(np.concatenate(stops))),
    )
    lanes, spare = VECTOR_BYTES // dtype.itemsize, TRANSPOSE_BYTES
    vectors = (aligned_zeros((count, lanes), dtype) for count in (n, n, n, m, m, row_length + spare))
    states = aligned_zeros((n + 1, 2, m), dtype)
    known = aligned_zeros(1, np.int64), aligned_zeros(n, dtype), states, aligned_zeros(n + 1, np.int64)
    cursors, noted, trail = (aligned_zeros(size, np.int64) for size in (2 * m, 1, 3 + 3 * line.visits.size))
    return tables, Scratch(*(*vectors, cursors, noted, trail, *known))


def _stops(line: Line, machine: int, horizon: int) -> Ints:
    stops = line.downtime[machine].stops
    stops = stops[stops[:, 0] <= horizon]
    return np.concatenate([[[0, 0]], stops, [[-1, -1]]]) if len(stops) else stops  # -1 wraps to "never"
