"""Random neighbours of an order, in which a job or a whole run of one family has moved."""

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.native.draws import below, derive
from gpusched.backends.native.jit import Kernel, inline
from gpusched.backends.native.memory import Pointer, copy, raw, shifted
from gpusched.model.numbers.units import Ints

NEAR = 10  # half of the moves go no further than so many places


@Kernel
def fill_neighbours(current: NDArray[np.int32], by_job: Ints, key: int, rows: NDArray[np.int32]) -> None:
    """Each row exchanges two stretches of the order. The second is empty for an insert."""
    order, families, n = raw(current), raw(by_job), len(current)
    for row in range(len(rows)):
        own = derive(key, row)
        i, kind = below(own, 0, n), below(own, 1, 8)
        j = (
            below(own, 3, n)
            if below(own, 2, 2)
            else min(max(i + below(own, 3, 2 * NEAR + 1) - NEAR, 0), n - 1)
        )
        step = 2 * below(own, 4, 2) - 1
        if below(own, 5, 2):  # on to the next job of the same family, if there is one
            kin = j
            while 0 <= kin < n and (kin == i or families[order[kin]] != families[order[i]]):
                kin += step
            j = kin if 0 <= kin < n else j
        first, stop = _run(order, families, n, i, below(own, 6, 4)) if kind >= 5 else (i, i + 1)
        start, end = _run(order, families, n, j, below(own, 7, 4)) if kind >= 6 else (j, j + 1)
        if kind not in (0, 1, 7):
            start = end = end if step > 0 else start
        if start < first:
            first, stop, start, end = start, end, first, stop
        out = shifted(raw(rows), row * n)
        copy(out, order, n)
        if stop <= start:
            copy(shifted(out, first), shifted(order, start), end - start)
            copy(shifted(out, first + end - start), shifted(order, stop), start - stop)
            copy(shifted(out, end - (stop - first)), shifted(order, first), stop - first)


@inline
def _run(order: Pointer, families: Pointer, n: int, at: int, part: int) -> tuple[int, int]:
    """The stretch of the family at that position: its part from there on (0), up to there (1), or all."""
    first, stop, family = at, at + 1, families[order[at]]
    while part != 0 and first and families[order[first - 1]] == family:
        first -= 1
    while part != 1 and stop < n and families[order[stop]] == family:
        stop += 1
    return first, stop
