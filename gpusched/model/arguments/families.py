"""Reads the jobs' families, by which a shop's setups may be given."""

import logging
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from gpusched.errors import InputError
from gpusched.model.arguments.cells import cells_of
from gpusched.model.arguments.labels import Axis, aligned, square_labels
from gpusched.model.numbers.units import Ints, read_only
from gpusched.support.wording import counted, listed, quoted

logger = logging.getLogger("gpusched")


class ByFirstUse(tuple[str, ...]):
    """The jobs' families, from a caller who is known to give the setups in the sequence of first use."""


class Families(NamedTuple):
    labels: tuple[int | str, ...]  # by job, as they were given
    numbers: Ints  # by job: the family's row and column in a table of setups
    is_sure: bool = False  # whether they were given as `ByFirstUse`

    @property
    def names(self) -> tuple[str, ...] | None:
        """Those of the rows, unless the families were given by number."""
        return None if isinstance(self.labels[0], int) else tuple(map(str, dict.fromkeys(self.labels)))

    def name(self, number: int) -> str:
        return self.names[number] if self.names else str(number)

    def matched(self, tables: Any, jobs: Axis) -> "tuple[Families, Any]":
        """The families and each machine's table of setups, with pandas frames cut down to those by label.

        Numbers that label the frames are names from then on, since they need not count from 0.
        """
        labels = [square_labels(table) for table in tables] if isinstance(tables, list | tuple) else []
        if not any(each and (self.names or all(map(str.isdigit, each[0]))) for each in labels):
            self._question_numbers_as_text()
            return self, tables
        named, matched = read_families(list(map(str, self.labels)), jobs), []
        for table, own in zip(tables, labels, strict=True):
            cells = cells_of(table)
            if cells.ndim == 2 and (own or not self.names):
                axes = own or [tuple(map(str, range(size))) for size in cells.shape]
                cells = cells[np.ix_(*(named._places(keys, jobs) for keys in axes))]
            matched.append(cells if cells.ndim == 2 else table)
        return named, matched

    def _question_numbers_as_text(self) -> None:
        """Text such as "2" and "0" may be meant as rows, unlike a colour's code such as "9010"."""
        names = self.names or ()
        if self.is_sure or not all(name.strip().isdecimal() and len(name) < 9 for name in names):
            return
        numbers = list(map(int, names))
        if numbers != sorted(numbers) and max(numbers) <= len(numbers):
            logger.warning(
                "The families are text, so the setups' rows follow their first use: %s. "
                "If they are the rows' numbers, give them as integers from 0, without quotes.",
                listed(names),
            )

    def _places(self, keys: tuple[str, ...], jobs: Axis) -> list[int]:
        for name in self.names or ():
            if (uses := keys.count(name)) != 1:
                family = f"Family {quoted(name)} of job {jobs.names[self.labels.index(name)]}"
                fault = f"stands {uses} times in the" if uses else "has no"
                raise InputError(f"{family} {fault} setups: their labels are {listed(keys)}.")
        return [keys.index(name) for name in self.names or ()]

    def require_rows(self, rows: int, jobs: Axis) -> None:
        """Refuses a table of setups that lacks a family, or whose rows cannot be told apart."""
        for job in np.flatnonzero(self.numbers >= rows)[:1]:
            table = f"they have {counted(rows, 'row')}" if rows else "give `setups`, or no `families`"
            hint = ", and families count from 0" if rows and not self.names else ""
            family = quoted(str(self.labels[job]))
            raise InputError(f"Family {family} of job {jobs.names[job]} has no setups: {table}{hint}.")
        if self.names and rows > len(self.names):
            raise InputError(
                f"The setups have {rows} rows, but the jobs' families are only {listed(self.names)}: "
                "give a row to each in that sequence, or give the families by number."
            )


def read_families(given: Iterable[object], jobs: Axis) -> Families:
    """They count from 0, or are names in the sequence of their first use."""
    labels = read_labels(aligned(given, "families", jobs), "family", jobs)
    if isinstance(labels[0], int):
        return Families(labels, read_only(np.array([min(int(label), 2**62) for label in labels])))
    numbers = {name: number for number, name in enumerate(dict.fromkeys(labels))}
    by_job = read_only(np.array([numbers[name] for name in labels]))
    return Families(labels, by_job, isinstance(given, ByFirstUse))


def read_labels(given: Any, what: str, axis: Axis) -> tuple[int | str, ...]:
    """The group, such as the family, of each job or machine: all names, or all whole numbers from 0."""
    unlisted = isinstance(given, str | bytes | set | frozenset | Mapping) or not isinstance(given, Iterable)
    cells = [] if unlisted or getattr(given, "ndim", 1) != 1 else list(given)
    if len(cells) != len(axis.names):
        owners = counted(len(axis.names), axis.what)
        raise InputError(
            f"The shop needs a {what} for each of its {owners}, but got {len(cells) or 'no list'}."
        )
    labels: list[int | str] = []
    for name, cell in zip(axis.names, cells, strict=True):
        is_whole = isinstance(cell, Integral) or (isinstance(cell, float | np.floating) and cell.is_integer())
        if is_whole and not isinstance(cell, bool) and cell >= 0:
            labels.append(int(cell))
        elif isinstance(cell, str) and cell.strip():
            labels.append(str(cell))
        else:
            complaint = "is neither a name nor a whole number from 0"
            raise InputError(f"The {what} of {axis.what} {name} {complaint} ({quoted(str(cell))}).")
        if type(labels[-1]) is not type(labels[0]):
            raise InputError(
                f"The {what} of {axis.what} {axis.names[0]} is {labels[0]!r} and that of {axis.what} {name} "
                f"is {labels[-1]!r}: give all by name or all by number."
            )
    return tuple(labels)
