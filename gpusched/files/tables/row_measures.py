"""Columns that say for each row what its times count: its quantity, a unit, or a base quantity."""

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from gpusched.errors import InputError
from gpusched.files.plant.durations import Measure, measure_of
from gpusched.files.tables.headings import phrase_of
from gpusched.files.tables.meanings import means
from gpusched.files.tables.sheet import capital
from gpusched.files.tables.table import Column, Table
from gpusched.support.wording import quoted

_PIECES = re.compile(r"([0-9][0-9.,' ]{0,20}?) ?(?:pcs?|pieces?|ea|units?|stk|szt)\.?", re.IGNORECASE)
_THOUSANDS = re.compile(
    r"[(\[](?:in |x ?)?(?:['1],?)?(?:000s?|k|thousands?|tsd\.?|tys\.?)[)\]]", re.IGNORECASE
)
_CENTS = re.compile(r"[.,][0-9]{1,2}$|[$€£]")


class RowMeasures:
    def __init__(self, table: Table) -> None:
        self._table = table
        free = [column for column in table.columns if not column.is_given]
        self.units = [each for each in free if means(each.heading, "unit") and _names_units_of_time(each)]
        self.base = next((each for each in free if means(each.heading, "base") and each.has_numbers), None)

    def unit_column(self, times: Column) -> Column | None:
        """None if the heading has a unit. Of several, the one for a column of times is the next after it."""
        after = [column for column in self.units if column.position > times.position]
        return None if measure_of(times.heading).unit else next(iter(after or self.units[-1:]), None)

    def of(self, row: int, times: Column, measure: Measure, *, is_setup: bool) -> Measure:
        """What a cell of `times` counts, whose heading has that `measure`."""
        if (units := self.unit_column(times)) and (cell := units.cells[row]):
            own = measure_of(f"({cell})")
            if not own.unit or (is_setup and own.is_rate):
                advice = "write min, h, min/pc or pcs/h"
                raise self._table.fault(
                    row, units, f"holds {quoted(cell)}, which is no unit for {times.name}: {advice}"
                )
            measure = replace(measure, unit=own.unit) if is_setup or own.per_piece is None else own
        if self.base and self.base.cells[row] and measure.per_piece is None and not is_setup:
            pieces = Fraction(self._table.numbers(self.base, [row])[0])
            if pieces.denominator != 1 or not pieces:
                raise self._table.fault(row, self.base, "is no number of pieces: write 1 or more")
            measure = replace(measure, per_piece=True, pieces=int(pieces))
        return measure


def counting_pieces(columns: Sequence[Column]) -> list[Column]:
    """Those of the columns headed as quantities that hold one. Cells such as `15 pcs` lose their unit."""
    for column in columns:
        if _THOUSANDS.search(column.heading) and not column.is_given:
            raise InputError(f"{capital(column.name)} counts thousands: write the whole numbers of pieces.")
        column.cells = [found[1] if (found := _PIECES.fullmatch(cell)) else cell for cell in column.cells]
    return [each for each in columns if each.is_given or not _is_money(each, has_rival=len(columns) > 1)]


def _is_money(column: Column, *, has_rival: bool) -> bool:
    return phrase_of(column.heading) == "amount" and (has_rival or any(map(_CENTS.search, column.cells)))


def _names_units_of_time(column: Column) -> bool:
    """Unlike the quantity's own unit, which may be `m` for metres."""
    return any(measure_of(f"({cell})").unit for cell in set(column.cells) if cell.casefold() != "m")
