"""Every insert move for makespan, in O(m) for each block of scenarios. A lane is a scenario.

A job that moves forward carries the head of the order without it, and is tried between that and the traced
tail. One that moves backward carries a tail.
"""

from gpusched.backends.cpu.evaluation.serial import fill_inserts, tightened
from gpusched.backends.cpu.workspace import Workspace, job_at
from gpusched.backends.native.jit import inline
from gpusched.backends.native.memory import Pointer
from gpusched.backends.native.work_counter import is_set
from gpusched.variants.uncertain.cpu.evaluation import evaluate_kept, keep
from gpusched.variants.uncertain.cpu.fronts import append, head_at, joined_by, prepend, tail_at
from gpusched.variants.uncertain.cpu.tables import SOURCES, ScenarioMakespanWorkspace


@fill_inserts.of(ScenarioMakespanWorkspace)
def _(space: Workspace, order: Pointer, n: int, table: Pointer, stride: int, cutoff: int) -> None:
    for first in range(0, n, SOURCES):
        stop = min(first + SOURCES, n)
        for block in range(space.variant.blocks):
            if is_set(space.halt):
                return
            for i in range(first, stop):
                _sweep(space, block, order, n, i, (i - first) * n)
        for i in range(first, stop):
            for j in range(n):
                value = table[j * stride + i] = evaluate_kept(space, (i - first) * n + j, cutoff)
                cutoff = tightened(cutoff, value)


@inline
def _sweep(space: Workspace, block: int, order: Pointer, n: int, i: int, rows: int) -> None:
    """Keeps the outcomes of the move (i, j) in the row `rows + j`."""
    front, job = space.variant_scratch.front, order[i]
    head, previous = head_at(space, block, i), job_at(space, order, n, i - 1)
    for j in range(i, n):
        if j > i:
            append(space, block, head, front, previous, order[j])
            head, previous = front, order[j]
        tail, following = tail_at(space, block, n - 1 - j), job_at(space, order, n, j + 1)
        keep(space, rows + j, block, joined_by(space, block, head, tail, previous, job, following))
    tail, following = tail_at(space, block, n - 1 - i), job_at(space, order, n, i + 1)
    for j in range(i - 1, -1, -1):
        prepend(space, block, tail, front, order[j], following)
        tail, following = front, order[j]
        head, previous = head_at(space, block, j), job_at(space, order, n, j - 1)
        keep(space, rows + j, block, joined_by(space, block, head, tail, previous, job, following))
