"""Each job's time on each machine: a setup, plus a run time that may be per piece.

Several sheets may give times. The last is that of the orders, whose own times go before their products'.
"""

import logging
from collections.abc import Sequence

from gpusched.errors import InputError
from gpusched.files.plant.durations import Amount, Duration
from gpusched.files.plant.shop_unit import read_unit
from gpusched.files.plant.workbook.machines import Line
from gpusched.files.plant.workbook.orders import Lookup, Orders
from gpusched.files.plant.workbook.time_sheet import Part, Parts, TimeSheet
from gpusched.files.plant_options import PlantOptions
from gpusched.files.tables.headings import Role
from gpusched.files.tables.meanings import means
from gpusched.files.tables.numbers import is_number
from gpusched.files.tables.overrides import role_flag
from gpusched.files.tables.table import Column
from gpusched.support.wording import listed, quoted

logger = logging.getLogger("gpusched")


def read_times(
    orders: Orders, lookups: Sequence[Lookup], sheets: Sequence[TimeSheet], line: Line, options: PlantOptions
) -> list[list[Duration | None]]:
    """`[job][machine]`. There is a sheet for each of the `lookups`, and then that of the orders."""
    for sheet in sheets:
        sheet.attach(line, options)
    for lookup, sheet in zip(lookups, sheets, strict=False):
        _check_lookup(lookup, sheet)
        _check_overlap(sheet, sheets[-1])
    quantities, times, timed = orders.quantities(), [], set[int]()
    for job, name in enumerate(orders.jobs):
        parts = _parts(sheets, job)
        timed.update(k for k, _ in parts)
        if (
            orders.product
            and lookups
            and not lookups[0].rows[job]
            and all(each.is_blank for each in parts.values())
        ):
            raise InputError(f"{orders.cell_name('product', job)} is blank, but should name a product.")
        for part in (part for part in parts.values() if part.measure.per_piece):
            if orders.quantity is None:
                raise _no_quantity(orders, part)
            try:
                part.measure.require_counted_by(orders.quantity.heading)
            except ValueError as fault:
                raise part.page.fault(part.row, part.column, str(fault)) from None
        quantity = quantities[job] if quantities else 1
        times.append([_time(parts, k, quantity, options) for k in range(len(line.machines))])
        if not any(times[-1]) and any(sheet.columns for sheet in sheets):
            row = orders.page.sheet.row_name(orders.rows[job][0])
            raise InputError(f"{orders.page.title}, {row}: Order {quoted(name)} has no time on any machine.")
    _check_idle_machines(line, timed, sheets)
    if any(sheet.has_skips for sheet in sheets):
        logger.warning("Marks such as x and n/a in place of a time were read as skips.")
    if quantities and set(quantities) != {1} and any(sheet.has_open_times for sheet in sheets):
        logger.warning(
            "The orders' own times were not multiplied by the quantity; --times per-piece does that."
        )
    return times


def _parts(sheets: Sequence[TimeSheet], job: int) -> Parts:
    """What a later sheet says replaces what an earlier one does. A blank says nothing."""
    parts: Parts = {}
    is_routed = False  # whether rows have named the job's machines, so that no blank can leave a doubt
    for sheet in sheets:
        own = sheet.parts(job)
        for (k, is_setup), part in own.items():
            if not (part.is_blank or part.time or (k, True) in own):  # a skip takes its setup with it
                parts.pop((k, True), None)
            if not part.is_blank or not (is_routed or (k, is_setup) in parts):
                parts[k, is_setup] = part
        is_routed |= sheet.has_operation_rows and bool(own)
    return parts


def _time(parts: Parts, k: int, quantity: Amount, options: PlantOptions) -> Duration | None:
    run, setup = parts.get((k, False)), parts.get((k, True))
    if run and not run.time:
        if setup and setup.time and setup.time.amount:
            raise run.page.fault(
                run.row, run.column, "skips a step that has a setup: write 0, or clear the setup"
            )
        if run.is_blank and options.blanks != "skip" and (not setup or setup.is_blank or setup.time):
            raise run.page.fault(
                run.row, run.column, "is blank: write - if the step is skipped, or give --blanks skip"
            )
        return None
    times = [
        part.time * quantity if part.measure.per_piece else part.time
        for part in (run, setup)
        if part and part.time
    ]
    if not (setup and times[1:]):
        return next(iter(times), None)
    if times[0].unit != times[1].unit and (unit := read_unit(options.unit)):
        times = [time if time.unit else Duration(time.amount, unit, True) for time in times]
    return setup.page.parsed(setup.row, setup.column, lambda _: times[0] + times[1])


def _no_quantity(orders: Orders, part: Part) -> InputError:
    numeric = [column for column in orders.page.free if all(map(is_number, column.cells))]
    advice = "add one, with 1 where a time is for the whole order"
    if numeric:
        advice = (
            f"if it is {numeric[0].name}, give {role_flag(numeric[0].flag_name, 'quantity')}; or else add one"
        )
    return InputError(
        f"{part.page.cell_name(part.row, part.column)} is a time per piece, but no column of the orders is "
        f"headed Quantity: {advice}."
    )


def _check_lookup(lookup: Lookup, sheet: TimeSheet) -> None:
    def is_harmless(column: Column) -> bool:
        is_known = column.role in (Role.IGNORED, Role.LABEL, Role.TOTAL) or means(column.heading, "family")
        is_known &= not (sheet.has_operation_rows and column.role is Role.LABEL)  # it may number the steps
        return not column.has_numbers or (is_known and "%" not in column.heading)

    page = lookup.page
    for rows in () if sheet.has_operation_rows else (rows for rows in lookup.rows if rows[1:]):
        raise page.holds(rows[1], lookup.key, f"is in {page.sheet.row_name(rows[0])} too")
    for column in page.free if sheet.columns else ():
        if column.has_numbers and (column.role is Role.QUANTITY or means(column.heading, "lot")):
            raise page.doubt(
                column, "may say how many pieces a time is for: give the times of one piece. If they are"
            )
    page.warn_of_unused(is_harmless)


def _check_overlap(sheet: TimeSheet, own: TimeSheet) -> None:
    """Beside a product's times, an order's bare `Paint` may be a colour's number, and its `Hours` a sum."""
    timed = {k for each in sheet.columns if each.target for k in each.target.machines}
    for each in own.columns if sheet.columns else ():
        if each.target is None:
            raise own.page.doubt(
                each.column, f"gives times, as {sheet.page.title} does: keep one. If it is a sum"
            )
        is_bare = not (each.measure.unit or each.column.is_given) and any(map(is_number, each.column.cells))
        if is_bare and (sheet.has_operation_rows or timed.intersection(each.target.machines)):
            raise own.page.doubt(
                each.column, "may be the orders' own times: put their unit in the heading. If not"
            )


def _check_idle_machines(line: Line, timed: set[int], sheets: Sequence[TimeSheet]) -> None:
    """A listed machine needs a column of times, unless rows name the machines."""
    for machine in (machine for k, machine in enumerate(line.machines) if k not in timed):
        if timed and any(sheet.has_operation_rows for sheet in sheets):
            logger.warning("No order has work for %s.", quoted(machine.name))
            continue
        names = " or ".join(map(quoted, dict.fromkeys([machine.name, machine.stage])))
        unused = [column.heading for sheet in sheets for column in sheet.page.free if column.has_numbers]
        hint = f" (not used: {listed(unused)})" if unused else ""
        raise InputError(
            f"{machine.place} names {quoted(machine.name)}, but no column of times is headed {names}{hint}: "
            "add one, or take the machine out."
        )
