"""Reads the setups and run times that one sheet gives, for a product or an order."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from gpusched.files.plant.durations import Duration, Measure
from gpusched.files.plant.workbook.machines import Line, Machine, Target
from gpusched.files.plant.workbook.page import Page
from gpusched.files.plant.workbook.time_columns import (
    TimeColumn,
    by_machine,
    by_operation,
    require_unit_of_rate,
)
from gpusched.files.plant_options import PlantOptions
from gpusched.files.tables.headings import Role
from gpusched.files.tables.numbers import is_number, is_skip
from gpusched.files.tables.row_measures import RowMeasures
from gpusched.files.tables.table import Column
from gpusched.support.wording import listed, quoted


@dataclass(frozen=True)
class Part:
    """What one cell says of an operation. `time` is None for a skip or a blank."""

    page: Page
    row: int
    column: Column
    time: Duration | None
    measure: Measure

    @property
    def is_blank(self) -> bool:
        return not self.column.cells[self.row]


Parts = dict[tuple[int, bool], Part]  # by machine, and by whether it is the setup


class TimeSheet:
    """A sheet that gives times, with each job's `rows` on it. Times of products are per piece by default."""

    def __init__(self, page: Page, rows: Sequence[Sequence[int]], is_of_products: bool) -> None:
        self.page, self.rows, self._is_of_products = page, rows, is_of_products
        self.columns = by_operation(page)
        self.has_operation_rows = bool(self.columns)
        self._places: list[Column] = []
        if self.columns:
            for is_setup, what in ((False, "time"), (True, "setup")):
                runs = [each for each in self.columns if each.is_setup == is_setup]
                for is_rate in (False, True):  # a row may give either
                    page.take([each.column for each in runs if each.measure.is_rate == is_rate], what)
            steps = page.with_role(Role.STEP) + page.with_role(Role.STAGE)
            steps = [each for each in steps if all(map(is_number, each.cells))]
            self._places = [*page.with_role(Role.MACHINE), *page.with_role(Role.STAGE)]
            self._places = [each for each in self._places if each not in steps] or self._places
            self._step = next(iter(steps), None)
            page.taken.update(self._places + steps)
        self._measures = RowMeasures(page)
        page.taken.update(filter(None, [*self._measures.units, self._measures.base]))
        self._known: dict[int, Parts] = {}
        self.has_skips = False
        self.has_open_times = False  # whether nothing says if some time is per piece

    def machines_down(self) -> list[Machine]:
        """Without a Machines sheet, the line is the one sequence that all the routes follow."""
        self.page.expect_any_numbers()
        names = self.page.names(self._places[0], "machine")
        stages = next((each.cells for each in self._places[1:] if each.role is Role.STAGE), names)
        stage_of = dict(zip(names, stages, strict=True))
        if any(stage_of[name] != stage or not stage for name, stage in zip(names, stages, strict=True)):
            stage_of = {name: name for name in names}  # those are words for the work, and no stages
        routes = [self._in_sequence(rows) for rows in dict.fromkeys(map(tuple, self.rows))]
        for route in routes if self._step else ():
            for before, after in pairwise(route):  # two rows for one step are alternatives
                if self._step and self._step.cells[before] == self._step.cells[after]:
                    old, new = stage_of[names[after]], stage_of[names[before]]
                    stage_of = {name: new if stage == old else stage for name, stage in stage_of.items()}
        sorter: TopologicalSorter[str] = TopologicalSorter()
        for route in routes:
            visited = [stage_of[names[row]] for row in route]
            for at, stage in enumerate(visited):
                sorter.add(stage, *{*visited[max(0, at - 1) : at]} - {stage})
        try:
            sequence = list(sorter.static_order())
        except CycleError as fault:
            loop = " before ".join(map(quoted, fault.args[1][:6]))
            raise self.page.refusal(
                f"The routes follow no common sequence, as a line's must: {loop}"
            ) from None
        return [Machine(name, stage) for stage in sequence for name in stage_of if stage_of[name] == stage]

    def attach(self, line: Line, options: PlantOptions) -> None:
        """Finds the columns of that line's machines."""
        self._line, self._options = line, options
        if not self.has_operation_rows:
            self.columns = by_machine(self.page, line)
            seen: dict[object, Column] = {}
            for each in self.columns:
                first = seen.setdefault((each.target, each.is_setup, each.measure.is_rate), each.column)
                if first is not each.column:
                    self.page.take([first, each.column], "time on one machine")
        self.page.expect_any_numbers()

    def parts(self, job: int) -> Parts:
        if not (rows := self.rows[job]):
            return {}
        if rows[0] not in self._known:
            self._known[rows[0]] = self._read(rows)
        return self._known[rows[0]]

    def _read(self, rows: Sequence[int]) -> Parts:
        if self.has_operation_rows:
            cells = [(target, row, each) for row, target in self._route(rows) for each in self.columns]
        else:
            cells = [(each.target, rows[0], each) for each in self.columns if each.target]
        parts: Parts = {}
        ranks: dict[tuple[int, bool], int] = {}
        # A machine's own time goes before its stage's.
        for target, row, each in sorted(cells, key=lambda cell: cell[0].rank):
            part = self._part(row, each)
            for key in ((k, each.is_setup) for k in target.machines):
                old = parts.get(key)
                if old and old.time and part.time and ranks[key] == target.rank:
                    other = f"{self.page.sheet.row_name(old.row)}, {old.column.name}"
                    raise self.page.fault(row, each.column, f"is a second time for a machine, after {other}")
                if (
                    old is None
                    or part.time
                    or (not part.is_blank and (ranks[key] < target.rank or old.is_blank))
                ):
                    parts[key], ranks[key] = part, target.rank
        return parts

    def _in_sequence(self, rows: Sequence[int]) -> list[int]:
        steps = self.page.numbers(self._step, rows) if self._step else rows
        return [row for _, row in sorted(zip(steps, rows, strict=True))]

    def _route(self, rows: Sequence[int]) -> list[tuple[int, Target]]:
        """The machines of each row, which must follow the line."""
        line, route = self._line, []
        for row in self._in_sequence(rows):
            filled = [each for each in self._places if each.cells[row]]
            if not filled:
                raise self.page.fault(row, self._places[0], "is blank, but should name a machine")
            column = next((each for each in filled if line.find(each.cells[row])), filled[0])
            if (
                column is not filled[0]
                and filled[0].role is Role.MACHINE
                and any(map(line.find, filled[0].cells))
            ):
                column = filled[0]  # a slip in a machine's name must not give the work to its whole stage
            target = line.target(self.page, row, column)
            stage = line.stages.index(line.machines[target.machines[0]].stage)
            step = self._step.cells[row] if self._step else None
            route.append((row, target, stage, step, column))
        for (_, _, before, old, _), (row, _, stage, step, column) in pairwise(route):
            if stage < before or (stage == before and step != old):
                reason = (
                    f"comes after {quoted(line.stages[before])}, against the line ({listed(line.stages)})"
                )
                raise self.page.holds(row, column, reason)
        return [(row, target) for row, target, *_ in route]

    def _part(self, row: int, each: TimeColumn) -> Part:
        cell = each.column.cells[row]
        if not cell or is_skip(cell):
            self.has_skips |= cell[:1].isalpha() and not each.is_setup
            return Part(self.page, row, each.column, None, Measure())
        measure = self._measures.of(row, each.column, each.measure, is_setup=each.is_setup)
        require_unit_of_rate(self.page, each, measure)
        per_piece = measure.per_piece
        if per_piece is None and not each.is_setup:
            per_piece = self._options.times == "per-piece" if self._options.times else self._is_of_products
            self.has_open_times |= not (self._options.times or per_piece)
        if per_piece and measure.per_piece is None:
            measure = replace(measure, per_piece=True)
        return Part(self.page, row, each.column, self.page.length(row, each.column, measure), measure)
