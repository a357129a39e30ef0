"""Every insert move for makespan, in O(m) for each block of layers. A lane is a layer.

A job that moves forward carries the head of the order without it, and is tried between that and the traced
tail. One that moves backward carries a tail.
"""

from gpusched.backends.cpu.evaluation.serial import fill_inserts, tightened
from gpusched.backends.cpu.workspace import Line, job_at
from gpusched.backends.native.jit import inline
from gpusched.backends.native.memory import Pointer
from gpusched.backends.native.work_counter import is_set
from gpusched.variants.uncertain.cpu.evaluation import keep, value_kept
from gpusched.variants.uncertain.cpu.fronts import append, head_at, joined_by, prepend, tail_at
from gpusched.variants.uncertain.cpu.tables import SOURCES, LayeredMakespanLine


@fill_inserts.of(LayeredMakespanLine)
def _(line: Line, order: Pointer, n: int, table: Pointer, stride: int, cutoff: int) -> None:
    for first in range(0, n, SOURCES):
        stop = min(first + SOURCES, n)
        for block in range(line.variant.blocks):
            if is_set(line.halt):
                return
            for i in range(first, stop):
                _sweep(line, block, order, n, i, (i - first) * n)
        for i in range(first, stop):
            for j in range(n):
                value = table[j * stride + i] = value_kept(line, (i - first) * n + j, cutoff)
                cutoff = tightened(cutoff, value)


@inline
def _sweep(line: Line, block: int, order: Pointer, n: int, i: int, rows: int) -> None:
    """Keeps the outcomes of the move (i, j) in the row `rows + j`."""
    front, job = line.variant_scratch.front, order[i]
    head, previous = head_at(line, block, i), job_at(line, order, n, i - 1)
    for j in range(i, n):
        if j > i:
            append(line, block, head, front, previous, order[j])
            head, previous = front, order[j]
        tail, following = tail_at(line, block, n - 1 - j), job_at(line, order, n, j + 1)
        keep(line, rows + j, block, joined_by(line, block, head, tail, previous, job, following))
    tail, following = tail_at(line, block, n - 1 - i), job_at(line, order, n, i + 1)
    for j in range(i - 1, -1, -1):
        prepend(line, block, tail, front, order[j], following)
        tail, following = front, order[j]
        head, previous = head_at(line, block, j), job_at(line, order, n, j - 1)
        keep(line, rows + j, block, joined_by(line, block, head, tail, previous, job, following))
