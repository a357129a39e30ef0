"""Matches pandas objects to a shop's jobs and machines by their labels, without importing pandas."""

import logging
import re
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from gpusched.errors import InputError
from gpusched.model.arguments.cells import labels_of, names_of
from gpusched.support.wording import dashed, listed, quoted

logger = logging.getLogger("gpusched")

_NO_MACHINE = re.compile(
    r"(due|deadline|weights?|priority|release|ready|arrival|total|sum|quantity|qty|job|order|id|index)"
    r"[ _-]?(dates?|times?|id|no|number|name)?( ?[(\[].*)?|unnamed: \d+",
    re.IGNORECASE,
)


@dataclass
class Axis:
    """A shop's jobs or its machines, and the labels by which an argument may refer to them."""

    what: str  # "job" or "machine"
    names: tuple[str, ...]
    labels: tuple[object, ...] | None  # the names before they became text; None if they are the default ones
    index: tuple[str, ...] | None = None  # the pandas labels that go with them, which may differ from them

    def positions(self, index: Any, argument: str) -> list[int] | None:
        """Where each job or machine stands in a pandas index; None if the argument goes by position."""
        keys, count = _keys(index), len(self.names)
        numbered = tuple(map(str, range(count)))
        if keys == self.index and (self.labels is None or set(keys) != set(self.names)):
            return None
        if is_default(index):
            if self.index not in (None, keys) and set(keys) == set(self.index or ()):
                self._warn(argument, "have a default index and go by position, but the times were reordered")
            return None
        if not are_row_numbers(index):
            for key, uses in Counter(keys).most_common(1):
                if uses > 1:
                    raise InputError(f"The {argument} have the {self.what} label {quoted(key)} {uses} times.")
        names = self.names if self.labels is None else _keys(self.labels)
        # Row numbers that a frame has kept through sorting say more about its rows than about any names.
        for known in (self.index, names) if are_row_numbers(index) else (names, self.index):
            if known and len(keys) == len(set(keys)) == count and set(keys) == set(known):
                guessed = known == numbered or (known is names and self.labels is None)
                if guessed and keys != known and are_row_numbers(index):
                    self._warn(argument, "are matched by the numbers in their index, not by position")
                places = {key: at for at, key in enumerate(keys)}
                return [places[key] for key in known]
        has_numbers = any(isinstance(label, Integral) for label in self.labels or ())
        unrelated = self.labels is None or (are_row_numbers(index) and not has_numbers)
        if unrelated and self.index in (None, numbered):
            if len(keys) == count:  # the caller refuses any other length
                self._warn(argument, f"go by position, since the times lack their labels ({listed(keys)})")
                self.index = keys  # so that further arguments agree with this one
            return None
        known = self.index if self.index and (self.labels is None or set(keys) & set(self.index)) else names
        raise InputError(
            f"The labels of the {argument} are not the shop's {self.what}s: {_gap(keys, known)}."
        )

    def is_ambiguous(self, numbers: Sequence[object]) -> bool:
        """Whether these are valid both as counts from 0 and as names, and mean something else each way."""
        labels = enumerate(self.labels or ())
        named: dict[Any, int] = {label: at for at, label in labels if isinstance(label, Integral)}
        both = {number for number in named if 0 <= int(number) < len(self.names)}
        return both.issuperset(numbers) and any(named[number] != number for number in numbers)

    def _warn(self, argument: str, doubt: str) -> None:
        logger.warning("The %s %s. Label the %ss alike everywhere to be sure.", argument, doubt, self.what)


def is_labelled(values: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(values, pandas.Series | pandas.DataFrame)


def indexes_of(table: Any) -> tuple[Any, Any]:
    """The pandas indexes of a table's rows and of its columns, each None if there is none."""
    if is_labelled(table):
        return table.index, getattr(table, "columns", None)
    if isinstance(table, list | tuple):
        return None, next((row.index for row in table if is_labelled(row)), None)
    return None, None


def square_labels(table: Any) -> tuple[tuple[str, ...], tuple[str, ...]] | None:
    """The labels of a frame's rows and of its columns, if it has any. Either may stand for both."""
    if not is_labelled(table) or table.ndim != 2 or all(map(is_default, table.axes)):
        return None
    rows, columns = map(_keys, table.axes)
    if len(rows) == len(columns) and set(rows) != set(columns):
        rows = columns if is_default(table.index) else rows
        columns = rows if is_default(table.columns) else columns
    return rows, columns


def axis_of(what: str, count: int, given: Iterable[object] | None, index: Any = None) -> Axis:
    """The jobs or machines of a table with this pandas index, under the `given` names if there are any.

    Given names that are the index's own labels set their sequence. Any others rename by position.
    """
    labels, keys = labels_of(given, count, what), None if index is None else _keys(index)
    if given is None:
        if index is None or is_default(index) or (are_row_numbers(index) and not index.is_unique):
            return Axis(what, names_of(labels, what), None, keys)
        blanks = index.to_frame().isna().all(axis=1)
        texts = [None if blank else key for key, blank in zip(_keys(index), blanks, strict=True)]
        return Axis(what, names_of(texts, what), tuple(index), keys)

    if is_labelled(given):
        own = indexes_of(given)[0]
        if keys is None:
            keys = _keys(own)
        elif not is_default(own) and own.is_unique and set(_keys(own)) == set(keys):
            by_key = dict(zip(_keys(own), labels, strict=True))
            labels = tuple(by_key[key] for key in keys)
    names, wanted = names_of(labels, what), _keys(labels)
    if index is not None and keys is not None and not is_default(index):
        if set(keys) == set(wanted):
            keys = wanted
        elif not are_row_numbers(index):
            moved = set(keys) - {key for key, name in zip(keys, wanted, strict=True) if key == name}
            if moved & set(wanted):
                raise InputError(f"The labels of the times are not the given {what}s: {_gap(keys, wanted)}.")
    return Axis(what, names, labels, keys)


def aligned(values: Any, argument: str, *axes: Axis | None) -> Any:
    """`values` in the shop's sequence along each axis. What has no labels is left as it is."""
    if is_labelled(values):
        if values.ndim <= len(axes) and (values.ndim == 1 or len(axes) == 2):
            for number, (axis, index) in enumerate(zip(axes, values.axes, strict=False)):
                if axis and (positions := axis.positions(index, argument)):
                    values = values.take(positions, axis=number)
    elif axes[1:] and isinstance(values, list | tuple) and "pandas" in sys.modules:
        return [aligned(part, argument, *axes[1:]) for part in values]
    return values


def flagged(key: str, flags: Any, machines: Axis) -> Any:
    """The names of the machines that a labelled Series of flags marks. Anything else is left as it is."""
    if not is_labelled(flags) or flags.ndim != 1 or is_default(flags.index) or not flags.isin([0, 1]).all():
        return flags
    if flags.dtype.kind != "b" and not set(_keys(flags.index)) <= set(machines.names):
        return flags
    flags = aligned(flags, what := f"{dashed(key)} flags", machines)
    if len(flags) != len(machines.names):
        raise InputError(f"The shop has {len(machines.names)} machines, but {len(flags)} {what}.")
    return [name for name, flag in zip(machines.names, flags, strict=True) if flag]


def warn_of_other_columns(columns: Iterable[object], meant: Sequence[str]) -> None:
    """Points out columns of the times such as `Due`, unless they are among the machines that are `meant`."""
    if odd := [key for key in _keys(columns) if _NO_MACHINE.fullmatch(key.strip()) and key not in meant]:
        logger.warning(
            "FlowShop takes every column for a machine, and so also %s: gs.load(frame) reads the headings.",
            listed(odd),
        )


def _keys(labels: Iterable[object]) -> tuple[str, ...]:
    return tuple(map(_key, labels))


def _key(label: object) -> str:
    if isinstance(label, tuple):  # of an index with several levels
        return " ".join(_keys(label)).strip()
    return str(int(label) if isinstance(label, float) and label.is_integer() else label)


def are_row_numbers(index: Any) -> bool:
    """Whether the index may be what sorting, filtering or joining has left of a default one."""
    return index.name is None and index.dtype.kind in "iu"


def is_default(index: Any) -> bool:
    return are_row_numbers(index) and list(index) == list(range(len(index)))


def _gap(keys: Sequence[str], known: Sequence[str]) -> str:
    have, need = set(keys), set(known)
    parts = {
        "they lack": [key for key in known if key not in have],
        "the shop has no": [key for key in keys if key not in need],
    }
    return ", and ".join(f"{words} {listed(some)}" for words, some in parts.items() if some) or "some repeat"
