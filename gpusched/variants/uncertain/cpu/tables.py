"""The tables of a shop with scenarios. These come in *blocks*, each of which fills a vector.

The last block is padded with scenarios of zero times. They have no weight, and rank below all the others.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.cpu import workspace
from gpusched.backends.cpu.evaluation.serial import SerialWorkspace, serial_workspace
from gpusched.backends.cpu.setup_table import SetupTable, setup_table
from gpusched.backends.cpu.workspace import RELEASE, TARGET, WEIGHT, Workspace, narrowest
from gpusched.backends.native.lanes import VECTOR_BYTES
from gpusched.backends.native.memory import Pointer, aligned_zeros
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem
from gpusched.variants.uncertain.variant import RiskMeasure, Scenarios

SOURCES = 8  # this many jobs are moved, or orders evaluated, while a block is in the cache


class ScenarioWorkspace(SerialWorkspace):
    __slots__ = ()


class ScenarioMakespanWorkspace(ScenarioWorkspace, workspace.MakespanWorkspace): ...  # type: ignore[misc]


class ScenarioCostWorkspace(ScenarioWorkspace, workspace.CostWorkspace): ...  # type: ignore[misc]


class Measure(NamedTuple):
    kind: int
    width: int  # the number of scenarios, with the padding
    weights: Pointer  # [width]
    unweighted: int  # this many of the first scenarios, in whole vectors, need no multiplication
    rank: int  # of the outcome to report, counting the padding


class Tables(NamedTuple):
    """Reading the times is most of the work, so they may have fewer bits than an end."""

    blocks: int
    times: Pointer  # [blocks][jobs][machines][lanes]
    release: Pointer  # [jobs], in the type of an end
    targets: Pointer  # likewise
    weights: Pointer  # [jobs], in the type of an outcome
    base_cost: int
    setups: SetupTable | None  # None compiles them away
    measure: Measure


class Scratch(NamedTuple):
    trial: Pointer  # [jobs]
    front: Pointer  # [machines + 1][lanes]
    heads: Pointer  # [1 + blocks * jobs][machines][lanes]
    tails: Pointer  # for makespan: [1 + blocks * jobs][machines + 1][lanes]
    costs: Pointer  # for sums: [blocks][jobs + 1][lanes], those of the jobs before each position
    outcomes: Pointer  # [rows][width]: an order's value in each scenario
    shortcut: Any  # see `few`


def scenario_workspace(problem: Problem, scenarios: Scenarios, halt: Ints, counter: Ints) -> Workspace:
    (n, m), makespan = problem.times.shape, problem.objective.is_makespan
    table, base_cost = workspace.job_table(problem)
    release, targets, weights = (table[:n, m + column] for column in (RELEASE, TARGET, WEIGHT))
    end_type = outcome_type = workspace.end_type_of(problem, table)
    if not makespan:
        ceiling = problem.value_at(np.full(n, problem.horizon, object))  # of one scenario
        outcome_type = np.promote_types(narrowest(ceiling, np.int32, np.int64), end_type)
    lanes = VECTOR_BYTES // end_type.itemsize
    blocks = -(-len(scenarios) // lanes)

    tables = Tables(
        blocks=blocks,
        times=_by_block(scenarios.times, blocks, lanes, end_type),
        release=release.astype(end_type),
        targets=targets.astype(end_type),
        weights=weights.astype(outcome_type),
        base_cost=base_cost,
        setups=None if problem.setups is None else setup_table(problem, end_type),
        measure=_measure(scenarios, blocks * lanes),
    )
    fronts = blocks * (n + 1) * lanes
    scratch = Scratch(
        trial=aligned_zeros(n, np.int32),
        front=aligned_zeros((m + 1) * lanes, end_type),
        heads=aligned_zeros(fronts * m, end_type),
        tails=aligned_zeros(fronts * (m + 1) if makespan else 0, end_type),
        costs=aligned_zeros(0 if makespan else fronts, outcome_type),
        outcomes=aligned_zeros(SOURCES * (n if makespan else 1) * blocks * lanes, outcome_type),
        shortcut=None,
    )
    kind = ScenarioMakespanWorkspace if makespan else ScenarioCostWorkspace
    return serial_workspace(kind, problem, halt, counter, tables, scratch)


def _by_block(times: NDArray[Any], blocks: int, lanes: int, end_type: np.dtype[Any]) -> Pointer:
    stored = narrowest(int(times.max()), np.uint8, np.uint16, end_type)
    laid_out = aligned_zeros((blocks, times[0].size, lanes), stored)
    for block, first in zip(laid_out, range(0, len(times), lanes), strict=True):
        part = times[first : first + lanes]
        block[:, : len(part)] = part.astype(stored).reshape(len(part), -1).T
    return laid_out.ravel()


def _measure(scenarios: Scenarios, width: int) -> Measure:
    weights = aligned_zeros(width, np.int64)
    if scenarios.blend != RiskMeasure.RANK:
        weights[: len(scenarios)] = scenarios.weights
    ones = int(np.r_[weights != 1, True].argmax())
    unweighted = ones - ones % (VECTOR_BYTES // weights.itemsize)
    rank = int(scenarios.rank) + width - len(scenarios)
    return Measure(int(scenarios.blend), width, weights, unweighted, rank)
