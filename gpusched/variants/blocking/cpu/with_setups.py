"""The recurrence with blocking and setups, for the kernels of `gpusched.variants.setups.cpu`.

A front holds when each machine's last job has left it, and then one more number: for a tail, the makespan
that its releases force. A lane is an order or a move, as the calling kernel says.
"""

from collections import namedtuple
from typing import Any

import numpy as np

from gpusched.backends.cpu.evaluation.block_moves import by_batch, evaluate_block_moves
from gpusched.backends.cpu.evaluation.lane_jobs import Own, cell
from gpusched.backends.cpu.workspace import RELEASE, Workspace
from gpusched.backends.native.lanes import Lanes, lanes_in, maximum, store
from gpusched.backends.native.memory import Pointer
from gpusched.model.problem import Problem
from gpusched.variants.blocking.variant import blocks_of
from gpusched.variants.setups.cpu import tables
from gpusched.variants.setups.cpu.fronts import extend, joined_by

# The tables of the setups, and a flag for each machine that no buffer follows.
BlockingRules = namedtuple("BlockingRules", [*tables.Rules._fields, "blocks"])  # type: ignore[misc]


class BlockingSetupsMakespanWorkspace(tables.SetupsMakespanWorkspace): ...


class BlockingSetupsCostWorkspace(tables.SetupsCostWorkspace): ...


def blocking_workspace(problem: Problem, space: Workspace) -> Workspace:
    space = tables.setups_workspace(problem, space)
    rules = BlockingRules._make([*space.variant, blocks_of(problem)[0].astype(np.uint8)])
    kind = BlockingSetupsMakespanWorkspace if problem.objective.is_makespan else BlockingSetupsCostWorkspace
    return kind(*space._replace(variant=rules))


@extend.of(BlockingSetupsMakespanWorkspace, BlockingSetupsCostWorkspace)
def _(space: Workspace, source: Any, target: Pointer, setups: Any, job: Any, backward: bool) -> Lanes:
    m, release = space.machines, cell(job, space.machines + RELEASE)
    lanes, k, onward = lanes_in(release), m - 1 if backward else 0, -1 if backward else 1
    start = maximum(release - release if backward else release, cell(source, k) + cell(setups, k))
    for _ in range(m - 1):
        end = start + cell(job, k)
        start = maximum(end, cell(source, k + onward) + cell(setups, k + onward))
        store(target, k * lanes, start if space.variant.blocks[min(k, k + onward)] else end)
        k += onward
    end = start + cell(job, k)
    store(target, k * lanes, end)
    store(target, m * lanes, maximum(cell(source, m), end + release) if backward else cell(source, m))
    return end


@joined_by.of(BlockingSetupsMakespanWorkspace)
def _(space: Workspace, head: Any, before: Any, job: Any, after: Any, tail: Any, then: Any) -> Lanes:
    last, longest = space.machines - 1, cell(tail, space.machines)
    start = maximum(cell(job, space.machines + RELEASE), cell(head, 0) + cell(before, 0))
    for k in range(last):
        end = start + cell(job, k)
        start = maximum(end, cell(head, k + 1) + cell(before, k + 1))
        longest = maximum(
            longest, (start if space.variant.blocks[k] else end) + cell(after, k) + cell(tail, k)
        )
    if then is not None:
        extend(space, Own(space.front), space.front, then[0], then[1], False)
    return maximum(longest, start + cell(job, last) + cell(after, last) + cell(tail, last))


evaluate_block_moves.of(BlockingSetupsMakespanWorkspace, BlockingSetupsCostWorkspace)(by_batch)
