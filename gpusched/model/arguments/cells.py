"""Takes tables and lists of names as Python users give them."""

from collections import Counter
from collections.abc import Iterable, Sequence, Sized
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpusched.errors import InputError
from gpusched.support.wording import counted

Table = ArrayLike | Sequence[Any]  # cells may also be decimals, fractions or text


def cells_of(values: Table) -> NDArray[Any]:
    if np.ma.is_masked(values):
        return np.array(np.ma.asarray(values).tolist(), dtype=object)  # masked cells become blanks
    if hasattr(values, "__array__"):
        return np.asarray(values)
    try:
        # Left to itself, NumPy would round the large integers of a list that also holds a float.
        return np.array(values, dtype=object)
    except ValueError:
        return np.empty((), dtype=object)  # no shape that a caller accepts


def is_row(cell: object) -> bool:
    return isinstance(cell, Sized) and not isinstance(cell, str)


def shape_text(cells: NDArray[Any]) -> str:
    """Such as "3 x 4". It is empty for what is no table, or has rows of different lengths."""
    return "" if cells.size and is_row(cells.flat[0]) else " x ".join(map(str, cells.shape))


def uneven_row(cells: NDArray[Any]) -> str:
    """Words that point to the first row of another length, if that is what spoils the table."""
    if cells.ndim == 1 and all(map(is_row, cells)):
        for number, row in enumerate(cells, start=1):
            if len(row) != len(cells[0]):
                return f", but job 1 has {counted(len(cells[0]), 'time')} and job {number} has {len(row)}"
    return ""


def labels_of(given: Iterable[object] | None, count: int, what: str) -> tuple[object, ...]:
    if given is None:
        return tuple(str(number + 1) for number in range(count))
    if isinstance(given, str | bytes | set | frozenset) or not isinstance(given, Iterable):  # sets: no order
        raise InputError(f"The {what} names must be a list, not {given!r}.")
    labels = tuple(given)
    if len(labels) != count:
        raise InputError(f"The times have {count} {what}s, but {len(labels)} {what} names were given.")
    return labels


def names_of(labels: Sequence[object], what: str) -> tuple[str, ...]:
    names = tuple("" if label is None else str(label) for label in labels)
    for number, name in enumerate(names, start=1):
        if not name.strip():
            raise InputError(f"The name of {what} {number} is blank.")
    name, uses = Counter(names).most_common(1)[0]
    if uses > 1:
        raise InputError(f"The {what} name {name!r} is used {uses} times.")
    return names
