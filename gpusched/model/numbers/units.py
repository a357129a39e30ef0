"""Exact decimal units.

Every calculation is done on *ticks*: the user's numbers times a power of ten that makes all of them whole.
"""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.errors import InputError
from gpusched.support.wording import quoted

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Numbers = NDArray[Any]  # in the user's units: int64 if the shop has only whole numbers, else float64
Exact = int | Fraction
Namer = Callable[..., str]  # from an array index to words such as "the time of job 3 on machine 2"

INT64_MAX = 2**63 - 1
MAX_DECIMALS = 18

_TOO_FINE = f"has more than {MAX_DECIMALS} decimal places: round it"


@dataclass(frozen=True)
class Decimals:
    """An array of exact numbers, each `whole / 10**decimals`."""

    whole: NDArray[Any]  # int64, or Python integers
    decimals: int
    name: Namer

    def ticks(self, decimals: int) -> Ints:
        """The numbers as a read-only array of multiples of `10**-decimals`."""
        factor = 10 ** (decimals - self.decimals)
        limit = INT64_MAX // factor
        for index in np.argwhere((self.whole > limit) | (self.whole < -limit))[:1]:
            advice = f" at the shop's {decimals} decimal places: round the numbers" if decimals else ""
            raise InputError(f"{self.name(*index)} does not fit in 64 bits{advice}.")
        return read_only(np.ascontiguousarray(self.whole, dtype=np.int64) * factor)


def rescaled(numbers: Ints, old: int, new: int, what: str = "A time or a date") -> Ints:
    """From `old` decimals to `new`, which are no fewer. `what` names a number that then does not fit."""
    return Decimals(numbers, old, lambda *_: what).ticks(new)


def read_exactly(cells: NDArray[Any], name: Namer, *, signed: bool = False) -> Decimals:
    """Reads numbers without rounding. A float stands for the shortest decimal that prints as it."""
    if cells.dtype.kind in "iu":
        numbers = Decimals(cells.astype(object if cells.dtype == np.uint64 else np.int64), 0, name)
    elif cells.dtype.kind == "f":
        distinct, first, where = np.unique(cells, return_index=True, return_inverse=True)
        few = _read_cells(distinct, lambda i: name(*np.unravel_index(first[i], cells.shape)))
        numbers = Decimals(few.whole[where].reshape(cells.shape), few.decimals, name)
    elif set(map(type, cells.flat)) == {int}:
        numbers = Decimals(cells, 0, name)
    else:
        numbers = _read_cells(cells, name)
    if not signed:
        for index in np.argwhere(numbers.whole < 0)[:1]:
            raise InputError(f"{name(*index)} is negative ({cells[tuple(index)]}).")
    return numbers


def _read_cells(cells: NDArray[Any], name: Namer) -> Decimals:
    known: dict[tuple[type, str], Fraction] = {}  # tables repeat few numbers, and reading one is slow
    keys = [(type(cell), str(cell)) for cell in cells.flat]
    for position, (key, cell) in enumerate(zip(keys, cells.flat, strict=True)):
        if key not in known:
            try:
                known[key] = read_number(cell)
            except ValueError as fault:
                raise InputError(f"{name(*np.unravel_index(position, cells.shape))} {fault}.") from None
    decimals = 0
    for number in known.values():
        while 10**decimals % number.denominator:
            decimals += 1
    scaled = {key: int(number * 10**decimals) for key, number in known.items()}
    whole = np.array([scaled[key] for key in keys], dtype=object)
    return Decimals(whole.reshape(cells.shape), decimals, name)


def read_number(cell: object) -> Fraction:
    """One exact number. A ValueError's message completes a sentence that begins by naming the cell."""
    if cell is None or (isinstance(cell, str) and not cell.strip()):
        raise ValueError("is blank")
    if isinstance(cell, np.timedelta64):  # NumPy counts it as an integer, in a unit that would be lost
        raise ValueError("is a duration: give it as a plain number of minutes, hours or the like")
    if isinstance(cell, Integral) and not isinstance(cell, bool):
        return Fraction(int(cell))
    number = cell if isinstance(cell, Fraction) else _read_decimal(str(cell))
    if 10**MAX_DECIMALS % number.denominator:
        raise ValueError(_TOO_FINE)
    return number


def _read_decimal(text: str) -> Fraction:
    try:
        decimal = Decimal(text)
    except InvalidOperation:
        raise ValueError(f"is not a number ({quoted(text)})") from None
    if not decimal.is_finite():
        raise ValueError(f"is not finite ({text})")
    if decimal and abs(decimal.adjusted()) > 2 * MAX_DECIMALS:  # before 1e999999999 is written out
        raise ValueError("does not fit in 64 bits" if decimal.adjusted() > 0 else _TOO_FINE)
    return Fraction(decimal)


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def in_units(ticks: Ints, decimals: int) -> Numbers:
    """Ticks in the user's units: unchanged if those are whole, else the nearest floats."""
    if not decimals:
        return ticks
    if ticks.size and max(ticks.max(), -ticks.min()) > 2**53:  # converting before dividing would round twice
        return (ticks.astype(object) / 10**decimals).astype(np.float64)
    return ticks / float(10**decimals)


def number_in_units(ticks: int, decimals: int) -> int | float:
    """One number in the user's units: an int if those are whole, else the nearest float."""
    return ticks / 10**decimals if decimals else ticks


def exact_text(ticks: int | Fraction, decimals: int) -> str:
    """One number in the user's units, with every digit and no trailing zero."""
    if ticks.denominator != 1:
        # A decimal finer than a tick ends within this many places. Other fractions are cut off there.
        places = ticks.denominator.bit_length()
        ticks, decimals = int(ticks * 10**places), decimals + places
    if not decimals:
        return str(ticks)
    whole, part = divmod(abs(int(ticks)), 10**decimals)
    return f"{'-' if ticks < 0 else ''}{whole}.{part:0{decimals}d}".rstrip("0").rstrip(".")
