"""Job orders: rows that hold each of the jobs 0 to n - 1 once."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpusched.errors import InputError


def as_rows(orders: ArrayLike, num_jobs: int) -> NDArray[Any]:
    """`orders` as an integer array of shape [B, n], whatever its rows hold."""
    try:
        rows = np.asarray(orders)
    except ValueError:
        raise InputError(f"Every order must list all {num_jobs} jobs, but their lengths differ.") from None
    if rows.ndim != 2 or rows.shape[1] != num_jobs:
        raise InputError(f"The orders must have the shape (any, {num_jobs}), a row each, not {rows.shape}.")
    if rows.dtype.kind not in "iu":
        raise InputError(f"The orders must hold integers, not {rows.dtype}.")
    return rows


def require_permutations(rows: NDArray[Any]) -> None:
    """Refuses the first row that is no permutation."""
    num_jobs = rows.shape[1]
    for row in np.flatnonzero((np.sort(rows, axis=1) != np.arange(num_jobs)).any(axis=1))[:1]:
        jobs = rows[row].tolist()
        strangers = [job for job in jobs if not 0 <= job < num_jobs]
        if strangers:
            cause = f"it holds {strangers[0]}"
        else:
            uses = np.bincount(jobs, minlength=num_jobs)
            cause = f"it repeats {uses.argmax()} and lacks {uses.argmin()}"
        raise InputError(f"Row {row} is not a permutation of the jobs 0 to {num_jobs - 1}: {cause}.")
