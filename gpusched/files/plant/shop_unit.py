"""Chooses the one unit in which a shop counts, when its tables may use several."""

import logging
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from itertools import chain

from gpusched.errors import InputError, unknown
from gpusched.files.plant.dates import plain
from gpusched.files.plant.durations import SAY_UNIT, UNITS, Duration, exact
from gpusched.files.plant.findings import Findings, Length
from gpusched.model.numbers.units import MAX_DECIMALS, Exact
from gpusched.model.plant.clock import UNIT_SECONDS

logger = logging.getLogger("gpusched")

_BARE = (None, False)  # the kind of a number with no unit
_PLACES = {"seconds": 2, "minutes": 4}  # of a number that has no finite decimal form; else 6


def read_unit(given: str | None) -> str | None:
    """The value of `--unit`, in any usual spelling."""
    if given is not None and plain(given) not in UNITS:
        raise unknown("unit", given, UNIT_SECONDS)
    return given and UNITS[plain(given)]


class ShopUnit:
    """`name` is the unit of the shop's times, or minutes if they have several, or None if none is known.

    A number with no unit has the `given` one, or else the one that all headings agree on.
    """

    def __init__(self, found: Findings, given: str | None) -> None:
        times = _kinds(chain(*found.times))
        work = times | _kinds(found.setups.values())
        every = work | _kinds(found.other_lengths())
        has_bare = _BARE in every
        # Changeovers and due dates say what bare times count only if nothing else does.
        self.is_borrowed = not given and not _named(times)
        named = _named(work) or _named(every)
        if not given and has_bare and (len(named) > 1 or any(is_written for _, is_written in work)):
            raise InputError(f"Some times have a unit, but other numbers have none: {SAY_UNIT}.")
        self._bare = given or next(iter(named), None)
        units = _named(work) | {given} if given and (_BARE in work or not _named(work)) else named
        self.name = "minutes" if len(units) > 1 else next(iter(units), None)
        self.used = {unit or self._bare for unit, _ in every} - {None}
        if self.is_borrowed and named and _BARE in times:
            logger.warning("The times have no unit, and were taken for %s; --unit says otherwise.", self.name)
        if given and not has_bare and given not in units:
            if not any(is_written for _, is_written in work):
                raise InputError(f"--unit says {given}, but the headings say {' and '.join(sorted(named))}.")
            logger.warning("Values count %s, since the times are not all in %s.", self.name, given)
        self._has_rounded = False

    def count(self, length: Length) -> Exact:
        """The length in the shop's unit, exactly."""
        if not isinstance(length, Duration):
            length = Duration(length, self._bare)
        elif length.unit is None:
            length = Duration(length.amount, self._bare)
        return length.counted_in(self.name) if self.name else exact(length.amount)

    def decimal(self, number: Exact) -> int | Decimal:
        """The number as a shop takes it. A third of a minute is cut short, so that three still fit in one."""
        if number.denominator == 1:
            return int(number)
        places = MAX_DECIMALS
        if not is_decimal(number):
            places = _PLACES.get(self.name or "", 6)
            if not self._has_rounded:
                logger.info("Times such as %.9g were rounded down to %d places.", number, places)
            self._has_rounded = True
        return Decimal(f"{number * 10**places // 1}e-{places}")


def is_decimal(number: Exact) -> bool:
    return not isinstance(number, Fraction) or 10**MAX_DECIMALS % number.denominator == 0


def _kinds(lengths: Iterable[Length | None]) -> set[tuple[str | None, bool]]:
    """The units in use, and whether a cell named them. Zero is the same in all, and counts only if alone."""
    kinds = {
        (each.unit, each.is_written, not each.amount)
        if isinstance(each, Duration)
        else (None, False, not each)
        for each in {id(each): each for each in lengths}.values()
        if each is not None
    }
    return {kind[:2] for kind in kinds if not kind[2]} or {kind[:2] for kind in kinds if kind[0]}


def _named(kinds: set[tuple[str | None, bool]]) -> set[str]:
    return {unit for unit, _ in kinds if unit}
