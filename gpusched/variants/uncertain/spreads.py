"""How uncertain a shop's times are, where its user says so."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from gpusched.errors import InputError
from gpusched.model.arguments.cells import Table, cells_of
from gpusched.model.numbers.ticks import Ticks
from gpusched.model.numbers.units import Decimals, Ints, exact_text, read_exactly, rescaled
from gpusched.variants.uncertain.floats import read_floats


@dataclass(frozen=True, eq=False)
class Spreads:
    """All are [job, machine], in 10**-decimals of the user's unit, which is at least as fine as the shop's
    ticks. The shop keeps its own ticks, so that spreads change nothing in a run that does not use them.
    """

    likely: Ints  # the shop's times
    deviations: Ints | None
    low: Ints | None  # there are both of these or neither
    high: Ints | None
    decimals: int

    def at_least(self, decimals: int) -> "Spreads":
        """The same with so many decimals or more."""
        decimals = max(decimals, self.decimals)
        parts = {key: part for key, part in vars(self).items() if isinstance(part, np.ndarray)}
        finer = {key: rescaled(parts[key], self.decimals, decimals, "A time or its spread") for key in parts}
        return replace(self, decimals=decimals, **finer)


def read_spreads(
    ticks: Ticks,
    deviations: Table | None,
    low: Table | None,
    high: Table | None,
    operation: Callable[[int, int], str],
) -> Spreads | None:
    """`operation` gives words such as "job 3 on machine 2"."""
    if (low is None) != (high is None):
        given, missing = ("low", "high") if high is None else ("high", "low")
        raise InputError(f"The shop has {given} times but no {missing} ones: give both or neither.")
    if deviations is None and low is None:
        return None

    def read(table: Table, what: str) -> Decimals:
        cells, (n, m) = cells_of(table), ticks.times.shape
        if cells.shape != (n, m):
            raise InputError(f"The {what}s must be a table like the times, {n} x {m}, as [job][machine].")

        def name(j: int, k: int) -> str:
            return f"The {what} of {operation(j, k)}"

        return read_floats(cells, ticks, name, are_times=what != "deviation") or read_exactly(cells, name)

    likely = Decimals(ticks.times, ticks.decimals, lambda j, k: f"The time of {operation(j, k)}")
    tables = {"deviation": deviations, "low time": low, "high time": high}
    parts = [None if table is None else read(table, what) for what, table in tables.items()]
    decimals = max(part.decimals for part in (likely, *parts) if part)
    deviation, least, most = (part.ticks(decimals) if part else None for part in parts)
    middle = likely.ticks(decimals)
    for what, side, edge, sign in (("low", "above", least, 1), ("high", "below", most, -1)):
        if edge is not None:
            for j, k in np.argwhere(sign * (edge - middle) > 0)[:1]:
                raise InputError(
                    f"The {what} time of {operation(j, k)} is {exact_text(edge[j, k], decimals)}, "
                    f"which is {side} its likely time, {exact_text(middle[j, k], decimals)}."
                )
    return Spreads(middle, deviation, least, most, decimals)
