"""The cells of the Changeovers sheet as rules, whose names are not yet matched to any orders."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from gpusched.files.plant.durations import Measure, measure_of
from gpusched.files.plant.workbook.machines import Line, Target
from gpusched.files.plant.workbook.page import Page
from gpusched.files.plant.workbook.time_columns import by_machine, time_column
from gpusched.files.tables.headings import Role, phrase_of
from gpusched.files.tables.numbers import is_missing
from gpusched.files.tables.setups import is_turned_corner
from gpusched.files.tables.table import Column


@dataclass(frozen=True)
class Rule:
    target: Target
    before: str
    after: str
    row: int
    column: Column  # of its time
    measure: Measure
    cells: tuple[Column, Column | None]  # of its names; the next has none if it is a heading


def read_rules(page: Page, line: Line) -> Iterator[Rule]:
    """From a row for each pair, or from a matrix with the next ones across."""
    place = page.take(page.with_role(Role.MACHINE, Role.STAGE), "machine")
    across = {column.heading for column in page.free} - {""}
    sides = [column for column in page.free if not across.isdisjoint(column.cells)]  # of a matrix
    before = page.take((page.headed("previous") or sides)[:1], "previous family")
    if before is None:
        raise page.refusal("No column is headed From")
    is_corner = not {"to", "next"}.isdisjoint(phrase_of(before.heading).split())  # as `From/To` is
    nexts = [
        each for each in page.headed("next") if not is_corner and (each.heading[1:] or not each.has_numbers)
    ]
    after = page.take(nexts[:1], "next family")
    if after and not place:
        place = page.take(line.named_in(each for each in page.free if not each.has_numbers), "machine")
    targets = [line.target(page, row, place) for row in range(len(page))]
    if place and "" in place.cells and any(place.cells):
        raise page.fault(
            place.cells.index(""), place, "is blank: name a machine or a stage, or write * for all"
        )
    befores = page.names(before, "family")
    if after is None:
        if is_turned_corner(before.heading):
            raise page.refusal(
                f"The previous families must stand down {before.place}, and the next ones across"
            )
        measure = measure_of(before.heading)
        for column in [each for each in page.free if each.has_numbers and each.role is not Role.INDEX]:
            page.taken.add(column)
            own = measure_of(column.heading)
            for row in (row for row, cell in enumerate(column.cells) if cell):
                yield Rule(
                    targets[row],
                    befores[row],
                    own.name,
                    row,
                    column,
                    own if own.unit else measure,
                    (before, None),
                )
        return
    afters = page.names(after, "family")
    columns = [] if place else by_machine(page, Line(line.machines, is_listed=False))
    if not columns:
        timed = [each for each in map(time_column, page.free) if each.column.has_numbers]
        timed = [
            each
            for each in timed
            if each.measure.unit
            or each.is_setup
            or each.column.role is Role.TIME
            or "change" in each.column.heading.lower()
        ]
        if not page.take(
            page.with_role(Role.TIME)
            if any(each.is_given for each in page.having(Role.TIME))
            else [each.column for each in timed],
            "time",
        ):
            raise page.refusal("No column gives the times: head it Time (min)")
        columns = [
            time_column(column) for column in page.columns if column in page.taken - {place, before, after}
        ]
    for each, row in product(columns, range(len(page))):
        if each.measure.per_piece:
            raise page.refusal(f"A changeover cannot be per piece, as {each.column.name} is")
        if each.column.cells[row] or not (each.target or befores[row] == afters[row]):
            yield Rule(
                each.target or targets[row],
                befores[row],
                afters[row],
                row,
                each.column,
                each.measure,
                (before, after),
            )


def is_dash(rule: Rule) -> bool:
    """A dash is no time. Between two families an `x` may forbid the change, so it counts only within one."""
    cell = rule.column.cells[rule.row]
    is_same = rule.before.casefold() == rule.after.casefold()
    return is_missing(cell) if is_same else cell in ("-", "\u2013", "\u2014")
