"""Rounds numbers that were worked out in binary, such as 1 / 3 or 3 * 0.1.

They have up to 17 digits, and as exact decimals their sums soon go beyond 64 bits.
"""

from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.model.numbers.ticks import Ticks
from gpusched.model.numbers.units import INT64_MAX, Decimals, Namer, read_exactly
from gpusched.model.objectives import OBJECTIVES
from gpusched.model.variant import Capability

PLACES = 6
LARGEST = 10**9  # from here on, a float has hardly more places than those

_FLOAT_DIGITS = 15  # a number this long was worked out, not typed
_SINGLE_DIGITS = 7  # the same for a float32
_DOUBTFUL_DIGITS = 11  # beside such numbers, a shorter one is still taken as typed
_NOISE = Decimal("1e-12")
_ROOM_FOR_SCENARIOS = 2**16  # their values are added up, and each may be a few times the nominal one
_ROOM_FOR_TIED_SCENARIOS = 2**10  # less, since a makespan that breaks ties needs as much again
_ROOM_FOR_SQUARES = 2**8  # the normal ranking multiplies squared times


def is_computed(text: str, digits: int = _FLOAT_DIGITS) -> bool:
    """Whether a number, as it is written, has a point and at least so many digits."""
    return "." in text and len(text.lower().partition("e")[0].strip("+-0.")) >= digits


def round_computed(number: Decimal, places: int = PLACES) -> tuple[Decimal, bool]:
    """The short decimal that the number misses only by noise and False, or else it rounded and True."""
    short = round(number, 9)
    if abs(short - number) <= _NOISE * max(Decimal(1), abs(number) / 100):
        return short, False
    return round(number, places), True


def has_room(ticks: Ticks, objective: object = None, uncertainty: object = None, then: object = None) -> bool:
    """Whether the objective's values fit in 64 bits under that model. None stands for every objective."""
    room = _ROOM_FOR_TIED_SCENARIOS if then else _ROOM_FOR_SCENARIOS
    latest = ticks.horizon * (1 if uncertainty is None else room)
    if uncertainty == "normal":
        latest = max(latest, ticks.horizon**2 * _ROOM_FOR_SQUARES)
    wanted = [each for each in OBJECTIVES.values() if each.name == objective] or OBJECTIVES.values()
    values = (
        each.of(np.full(len(ticks.times), latest, object), *ticks.targets_and_weights(each))
        for each in wanted
        if ticks.variant.can(Capability.JOB_COSTS) and (each.target != "due" or ticks.due is not None)
    )
    largest = max([latest, *values])
    return (largest + 1 << latest.bit_length() if then else largest) < INT64_MAX


class Reader:
    """Reads the tables of one shop: exactly, or with its computed floats rounded to so many `places`."""

    def __init__(self, places: int | None) -> None:
        self.places = places
        self.met_computed = False
        self.warning: str | None = None  # about the first number that lost more than noise

    def read(self, cells: NDArray[Any], name: Namer, *, signed: bool = False) -> Decimals:
        return read_exactly(self.rounded(cells, name), name, signed=signed)

    def rounded(self, cells: NDArray[Any], name: Namer) -> NDArray[Any]:
        distinct = np.unique(cells) if cells.dtype.kind == "f" else cells
        if any(is_computed(str(cell), _precision(cell)) for cell in _floats(distinct).values()):
            self.met_computed = True
            if self.places is not None:
                return self._to_places(cells, name, self.places)
        return cells

    def _to_places(self, cells: NDArray[Any], name: Namer, places: int) -> NDArray[Any]:
        floats = _floats(cells)
        # In single precision, and where six places are too many, no float is spared.
        round_all = places < PLACES or any(isinstance(cell, np.float32) for cell in floats.values())
        texts = {at: str(cell) for at, cell in floats.items()}
        wanted = (at for at in texts if round_all or is_computed(texts[at], _DOUBTFUL_DIGITS))
        long = {at: Decimal(texts[at]) for at in wanted}
        short = {at: round_computed(number, places) for at, number in long.items()}
        numbers = {at: number for at, (number, _) in short.items()}
        if round_all or any(lost for _, lost in short.values()):
            # Among many random floats a few end early by chance, and would set the scale of the whole shop.
            numbers = {at: round(number, places) for at, number in long.items()}
            for at in [at for at in long if abs(numbers[at] - long[at]) > _NOISE][:1]:
                cell = f"{name(*np.unravel_index(at, cells.shape))} is {long[at]}"
                self.warning = self.warning or f"{cell}: such numbers were rounded to {places} places."
        rounded = np.empty(cells.size, object)
        for at, cell in enumerate(cells.flat):
            rounded[at] = numbers.get(at, cell)
        return rounded.reshape(cells.shape)


def _floats(cells: NDArray[Any]) -> dict[int, Any]:
    """The floats that have a fraction, by their flat position."""
    if cells.dtype.kind not in "fO":
        return {}
    return {
        at: cell
        for at, cell in enumerate(cells.flat)
        if isinstance(cell, float | np.floating) and abs(float(cell)) < 2**53 and not cell.is_integer()
    }


def _precision(cell: object) -> int:
    return _SINGLE_DIGITS if isinstance(cell, np.float32) else _FLOAT_DIGITS
