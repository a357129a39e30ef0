"""Reads columns of times: with units and skips, for one piece or a whole job, and with a setup beside."""

import logging
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import filterfalse
from typing import Any

from gpusched.errors import InputError
from gpusched.files.lines import Number
from gpusched.files.plant.durations import Duration, Measure, measure_of, read_duration
from gpusched.files.plant.findings import Length
from gpusched.files.plant.shop_unit import read_unit
from gpusched.files.plant_options import PlantOptions
from gpusched.files.tables.headings import Role, phrase_of
from gpusched.files.tables.numbers import as_float, is_clock, is_number, is_numeric, is_skip
from gpusched.files.tables.overrides import role_flag
from gpusched.files.tables.row_measures import RowMeasures, counting_pieces
from gpusched.files.tables.sheet import capital
from gpusched.files.tables.table import Column, Table, in_full
from gpusched.support.wording import quoted

logger = logging.getLogger("gpusched")

_RATE_WORDS = (" speed", " rate", " throughput", " output")

_is_plain = re.compile(r"[0-9]+(?:[.,][0-9]+)?").fullmatch  # a quick test that most numbers pass
_measured = lru_cache(maxsize=2**14)(Measure.of)  # so that like cells of all columns share one value


def read_lengths(
    table: Table,
    column: Column,
    rows: Sequence[int],
    *,
    measure: Measure | None = None,
    quantities: Sequence[Number] | None = None,
    advice: str = "",
) -> list[Length]:
    """The lengths of time in those rows, each times its row's quantity if there are `quantities`.

    The `measure` is by default that of the heading.
    """
    measure, cells = replace(measure or measure_of(column.heading), name=""), column.cells
    firsts: dict[tuple[str, type], int] = {}  # like cells are read once
    sources = [firsts.setdefault((cells[at], type(cells[at])), at) for at in rows]
    values: dict[int, Length] = {}
    at = 0
    try:
        for at in firsts.values():
            if not _is_plain(cells[at]) and (written := read_duration(cells[at], measure)):
                values[at] = written
        _question_hours(column, measure, [cells[at] for at in values])
        plain = [at for at in firsts.values() if at not in values]
        values.update(zip(plain, table.numbers(column, plain, advice=advice), strict=True))
        if quantities or measure != Measure():
            for at in firsts.values():
                values[at] = _measured(measure, values[at])
    except InputError:
        raise
    except ValueError as fault:
        raise table.fault(at, column, f"holds {quoted(cells[at])}, which {fault}") from None
    lengths: list[Any] = [values[at] for at in sources]
    return [each * quantities[at] for at, each in zip(rows, lengths, strict=True)] if quantities else lengths


def _question_hours(column: Column, measure: Measure, written: Sequence[str]) -> None:
    """Some programs write 45 minutes as 45:00."""
    hours = [cell.partition(":")[0] for cell in written if cell.count(":") == 1 and is_clock(cell)]
    is_open = not measure.clock and measure.unit != "hours" and column.role not in (Role.DUE, Role.RELEASE)
    if is_open and 2 * sum(int(each) >= 24 for each in hours) > len(written):
        logger.warning(
            "Times such as %s in %s were read as hours and minutes. If they are minutes and seconds, put "
            "(m:ss) in the heading.",
            *(written[0], column.name),
        )


class WorkReader:
    """Reads the operations' times in some `columns` of a table."""

    def __init__(self, table: Table, columns: Sequence[Column], plant: PlantOptions) -> None:
        self._table, self._plant = table, plant
        self._measures = RowMeasures(table)
        self.used = [*filter(None, map(self._measures.unit_column, columns)), self._measures.base]
        if not plant.unit:
            _require_units(table, [each for each in columns if not self._measures.unit_column(each)])
        self._per_piece = [column for column in columns if self._is_per_piece(column)]
        self.quantity = self._find_quantity(columns) if self._per_piece else None
        for column in self._per_piece if self.quantity else ():
            try:
                for measure in self._rows_by_measure(column, range(len(table))):
                    measure.require_counted_by(self.quantity.heading if self.quantity else "")
            except ValueError as fault:
                raise InputError(f"{capital(column.name)} {fault}.") from None
        for column in columns:
            if phrase_of(column.heading).endswith(_RATE_WORDS) and not measure_of(column.heading).unit:
                logger.warning(
                    "%s was read as times. If it holds rates, put (pcs/h) in its heading.",
                    capital(column.name),
                )
        self._quantities: list[Number] = []
        unsaid = [each for each in columns if measure_of(each.heading).per_piece is None]
        unsaid = [each for each in unsaid if each not in self._per_piece]
        for column in table.having(Role.QUANTITY) if unsaid and not plant.times else ():
            if any(is_number(cell) and cell != "1" for cell in column.cells):
                which = f" in {in_full([each.name for each in unsaid])}" if self._per_piece else ""
                logger.warning(
                    "The times%s were not multiplied by %s: each is for a whole job. If they are for one "
                    "piece, give --times per-piece.",
                    *(which, column.name),
                )

    def count_pieces(self, rows_by_job: Sequence[Sequence[int]]) -> None:
        """Reads the quantities. A row that has none takes the one that stands first for its job."""
        if self.quantity:
            cells = self.quantity.cells
            firsts = {at: next((i for i in rows if cells[i]), at) for rows in rows_by_job for at in rows}
            stated = [at if cell else firsts[at] for at, cell in enumerate(cells)]
            self._quantities = self._table.numbers(self.quantity, stated)

    def read(self, column: Column, setup: Column | None) -> list[Length | None]:
        """A time for each row, or None for a skip."""
        unplain = list(filterfalse(_is_plain, dict.fromkeys(column.cells)))
        skips = set(filter(self._is_skip, unplain))
        rows = [at for at, cell in enumerate(column.cells) if cell not in skips]
        odd = next((cell for cell in unplain if cell not in skips and not is_numeric(cell)), None)
        advice = ": write - where a job skips the machine, and else its time"
        if odd is None or any(map(str.isdigit, odd)):
            advice = ""
        if odd == "":
            advice = ": if a blank means that the job skips the machine, give --blanks skip"
        times = self._lengths(column, rows, advice)
        if setup:
            self._add_setups(times, column, setup)
        return list(map(times.get, range(len(self._table))))

    def _lengths(self, column: Column, rows: Sequence[int], advice: str) -> dict[int, Length]:
        times: dict[int, Length] = {}
        for measure, own in self._rows_by_measure(column, rows).items():
            quantities = self._quantities if column.role is not Role.SETUP and self._counts(measure) else None
            lengths = read_lengths(
                self._table, column, own, measure=measure, quantities=quantities, advice=advice
            )
            times.update(zip(own, lengths, strict=True))
        return times

    def _rows_by_measure(self, column: Column, rows: Sequence[int]) -> Mapping[Measure, Sequence[int]]:
        measure, is_setup = measure_of(column.heading), column.role is Role.SETUP
        if not (self._measures.units or self._measures.base):
            return {measure: rows}
        groups: dict[Measure, list[int]] = {}
        for at in rows:
            groups.setdefault(self._measures.of(at, column, measure, is_setup=is_setup), []).append(at)
        return groups

    def _add_setups(self, times: dict[int, Length], column: Column, setup: Column) -> None:
        rows = [
            at for at, cell in enumerate(setup.cells) if not self._is_skip(cell) and (cell or at in times)
        ]
        unit = read_unit(self._plant.unit)

        def with_unit(length: Length) -> Duration:
            duration = length if isinstance(length, Duration) else Duration(length)
            return duration if duration.unit else replace(duration, unit=unit)

        lengths = self._lengths(setup, rows, ": write 0 where there is no setup")
        for at, length in zip(lengths, map(with_unit, lengths.values()), strict=True):
            try:
                if at in times:
                    times[at] = with_unit(times[at]) + length
                elif length.amount:
                    raise ValueError(f"is the setup of a step that {column.name} skips")
            except ValueError as fault:
                raise self._table.fault(
                    at, setup, f"holds {quoted(setup.cells[at])}, which {fault}"
                ) from None
        logger.info("An operation takes its time in %s and its time in %s.", setup.name, column.name)

    def _is_skip(self, cell: str) -> bool:
        return is_skip(cell) if cell else self._plant.blanks == "skip"

    def _is_per_piece(self, column: Column) -> bool:
        measures = self._rows_by_measure(column, range(len(self._table)))
        if self._plant.times == "per-job" and any(each.is_rate for each in measures):
            raise InputError(f"{capital(column.name)} holds rates, so --times per-job cannot apply.")
        return any(map(self._counts, measures))

    def _counts(self, measure: Measure) -> bool:
        """Whether such a time is multiplied by the quantity."""
        if self._plant.times == "per-job":
            return False
        return self._plant.times == "per-piece" if measure.per_piece is None else measure.per_piece

    def _find_quantity(self, columns: Sequence[Column]) -> Column | None:
        headed = self._table.having(Role.QUANTITY)
        for money in set(headed) - set(counting_pieces(headed)):
            money.role = Role.DOUBTFUL
        if found := self._table.single(Role.QUANTITY):
            return found
        first = self._per_piece[0]
        unused = self._table.having(Role.UNKNOWN, Role.DOUBTFUL, Role.TOTAL)
        unused = [each for each in unused if each not in (*columns, *self.used)]
        unused = [each for each in unused if all(map(is_number, each.cells))]
        is_needed = self._plant.times or any(measure_of(each.heading).is_rate for each in columns)
        complaint = f"{capital(first.name)} is by the piece, but no column is headed Quantity"
        if not (unused or is_needed):
            logger.warning("%s, so each job is one piece.", complaint)
            return None
        advice = "add one" + "".join(
            f", or give {role_flag(each.flag_name if len(unused) == 1 else 'HEADING', Role.QUANTITY)}"
            for each in unused[:1]
        )
        raise InputError(f"{complaint}: {advice}{'' if is_needed else ', or --times per-job if none is'}.")


def states_unit(table: Table, columns: Sequence[Column]) -> bool:
    """Whether a heading, a cell or a column of units says what some of these times count."""
    return bool(RowMeasures(table).units) or any(
        measure_of(column.heading).unit or any(map(_is_written, set(column.cells))) for column in columns
    )


def _is_written(cell: str) -> bool:
    """True for `1:30` and `2h`."""
    return (
        cell[:1].isdigit()
        and not (_is_plain(cell) or is_number(cell))
        and (is_clock(cell) or (is_numeric(cell) and "-" not in cell))
    )


def _require_units(table: Table, columns: Sequence[Column]) -> None:
    """Beside a time such as `1:30`, a plain number may be minutes or hours."""
    lengths = set(filter(_is_written, set().union(*(column.cells for column in columns))))
    written = next((column for column in columns if not lengths.isdisjoint(column.cells)), None)
    for column in columns if written else ():
        if written and not measure_of(column.heading).unit and any(map(as_float, column.cells)):
            at = next(at for at, cell in enumerate(written.cells) if _is_written(cell))
            complaint = (
                f"holds {quoted(written.cells[at])}, but the plain numbers in {column.name} have no unit"
            )
            raise table.fault(at, written, f"{complaint}: give --unit minutes or --unit hours")
