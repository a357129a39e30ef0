"""From the sheets of a plant to its shop."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import repeat
from pathlib import Path

from gpusched.errors import InputError
from gpusched.files.limits import require_within_limits
from gpusched.files.options import ReadOptions
from gpusched.files.plant.dates import DateReader
from gpusched.files.plant.durations import measure_of
from gpusched.files.plant.findings import Findings
from gpusched.files.plant.workbook.changeovers import Attribute, read_changeovers
from gpusched.files.plant.workbook.closed import read_closed
from gpusched.files.plant.workbook.machines import (
    Line,
    Machine,
    read_machines,
    read_shift_sheet,
    with_options,
)
from gpusched.files.plant.workbook.orders import Lookup, Orders
from gpusched.files.plant.workbook.page import Page, date_cells, open_page
from gpusched.files.plant.workbook.settings import with_settings
from gpusched.files.plant.workbook.sheets import Source, choose, files_of, sheets_of
from gpusched.files.plant.workbook.time_columns import by_operation, machines_across
from gpusched.files.plant.workbook.time_sheet import TimeSheet
from gpusched.files.plant.workbook.words import Kind
from gpusched.files.plant.workbook.work import read_times
from gpusched.files.plant_options import PlantOptions
from gpusched.files.tables.draft import Draft
from gpusched.files.tables.headings import Role
from gpusched.files.tables.meanings import means
from gpusched.files.tables.overrides import Overrides
from gpusched.files.tables.sheet import Sheet
from gpusched.files.tables.table import in_full
from gpusched.model.plant.calendar import Period
from gpusched.model.shop import Shop
from gpusched.support.wording import counted, listed, quoted

logger = logging.getLogger("gpusched")

Pages = dict[Kind, list[Page]]


def read_plant_folder(folder: Path, options: ReadOptions) -> Shop:
    if options.pick is not None or options.format not in (None, "table"):
        raise InputError("This is a folder, so --pick and --format cannot apply: name one of its files.")
    sources = files_of(folder, options.encoding)
    if not any(source.kind is Kind.ORDERS for source in sources):
        raise InputError("This is a folder, not a file, and it has no orders.csv as a plant's folder does.")
    return _read(sources, options, folder.resolve().name)


def read_plant_workbook(data: bytes, options: ReadOptions, name: str) -> Shop | None:
    """None unless the workbook has orders and another sheet of a plant, and no sheet was picked."""
    if options.pick is not None:
        return None
    sources = sheets_of(data)
    kinds = {source.kind for source in sources if source.is_exact or source.kind is Kind.ORDERS}
    # A sheet called Setups beside a single table is one for `--setups`.
    has_changeovers = any(source.name.casefold().startswith("change") for source in sources)
    if not has_changeovers or options.setups is not None:
        kinds.discard(Kind.CHANGEOVERS)
    if options.plant.begin is None:  # without which shifts mean nothing
        kinds.discard(Kind.SHIFTS)
    if options.no_wait:  # whose jobs may have routes of their own, as the reader of single tables knows
        kinds.discard(Kind.ROUTINGS)
    has_many = len({source.kind for source in sources} - {None}) > 2
    return _read(sources, options, name) if Kind.ORDERS in kinds and (len(kinds) > 1 or has_many) else None


def _read(sources: Sequence[Source], reading: ReadOptions, name: str) -> Shop:
    if reading.jobs is not None:
        raise InputError("A plant's orders give the jobs' facts, so --jobs cannot apply.")
    overrides, options = reading.overrides, reading.plant
    sources = choose([each for each in sources if overrides.role_for(each.name) is not Role.IGNORED])
    is_alone = {Kind.PRODUCTS, Kind.ROUTINGS, Kind.MACHINES}.isdisjoint(each.kind for each in sources)
    pages: Pages = {kind: [] for kind in Kind}
    cells: list[str] = []
    for source in sources:  # the settings come last
        assert source.kind
        with _blaming(source):
            sheet = source.read()
        cells += date_cells(sheet) if source.kind in (Kind.ORDERS, Kind.CLOSED) else []
        if source.kind is Kind.SETTINGS:
            options = with_settings(options, source.title, sheet, cells)
        elif not (is_alone and source.kind is Kind.ORDERS):
            pages[source.kind] += _pages(source.title, sheet, source.kind, overrides)
    dates = DateReader(cells, options.dates)
    if is_alone and sources and sources[0].kind is Kind.ORDERS:
        with _blaming(sources[0]):
            draft = sources[0].read_alone(replace(reading, plant=options), name)
        line, attributes = _of_table(draft.findings)
    elif reading.rows is not None:
        raise InputError("A plant's sheets have a row for each order or product, so --rows cannot apply.")
    else:
        draft, line, attributes = _joined(pages, options, dates, name)

    found = draft.findings
    for page in pages[Kind.CHANGEOVERS]:
        if found.setups or draft.has_routes:
            raise page.refusal("The orders have setups or routes of their own, so it cannot apply")
        uses = [[time is not None for time in row] for row in found.times]
        jobs = next(each for each in attributes if each.by_job is found.jobs)
        changeovers = read_changeovers(page, line, attributes, jobs, uses)
        found = replace(found, families=changeovers.families, setups=changeovers.setups)
    for page in pages[Kind.SHIFTS]:
        shifts = zip(found.shifts or repeat(None), read_shift_sheet(page, line), strict=False)
        found = replace(found, shifts=[own or usual for own, usual in shifts])
    closed: list[list[Period]] = [[] for _ in line.machines]
    for page in pages[Kind.CLOSED]:
        read_closed(page, line, dates, closed)
    overrides.require_all_used()
    if found.shifts and all(found.shifts) and not reading.plant.shifts:
        options = replace(options, shifts=None)  # the Settings sheet's are only for machines that have none
    return replace(draft, findings=replace(found, closed=closed)).shop(options)


@contextmanager
def _blaming(source: Source) -> Iterator[None]:
    try:
        yield
    except InputError as fault:
        raise InputError(f"{source.title}: {str(fault).removeprefix(f'{source.title}: ')}") from None


def _of_table(found: Findings) -> tuple[Line, list[Attribute]]:
    """The line and the attributes of orders that were read as a single table."""
    stages = found.stages or found.machines
    line = Line(
        Machine(name, stage, row_name=measure_of(name).name)
        for name, stage in zip(found.machines, stages, strict=True)
    )
    columns = sorted([("Order", found.jobs), *found.columns], key=lambda each: not means(each[0], "family"))
    return line, [
        Attribute(heading, values, set(map(str.casefold, values)) - {""}) for heading, values in columns
    ]


def _joined(
    pages: Pages, options: PlantOptions, dates: DateReader, name: str
) -> tuple[Draft, Line, list[Attribute]]:
    """The orders with their products' times on the line's machines, and all that changeovers may go by."""
    if not pages[Kind.ORDERS]:
        raise InputError("The plant has no orders.")
    others = pages[Kind.PRODUCTS] + pages[Kind.ROUTINGS]
    orders = Orders(page := pages[Kind.ORDERS][0], others, bool(by_operation(page)))
    lookups = [orders.look_up(other) for other in others]
    sheets = [TimeSheet(each.page, each.rows, not means(each.key.heading, "order")) for each in lookups]
    sheets.append(TimeSheet(page, orders.rows, False))
    line = _line(pages[Kind.MACHINES], sheets, options)
    require_within_limits(page.title, len(orders.jobs), len(line.machines))
    times = read_times(orders, lookups, sheets, line, options)
    due, release = orders.moments(dates)
    carried = {*page.free, *page.having(Role.FAMILY), orders.product, orders.quantity} - {orders.key}
    found = Findings(
        name,
        orders.jobs,
        [machine.name for machine in line.machines],
        times,
        stages=[machine.stage for machine in line.machines],
        due=due,
        release=release,
        weights=orders.weights(),
        shifts=[machine.shifts for machine in line.machines],
        columns=[
            (each.heading, orders.texts(each)) for each in page.columns if each in carried and each.heading
        ],
        place=orders.cell_name,
    )
    orders.warn_of_unread()
    _report(orders, line)
    return Draft(found), line, _attributes(orders, lookups) if pages[Kind.CHANGEOVERS] else []


def _pages(title: str, sheet: Sheet, kind: Kind, overrides: Overrides) -> list[Page]:
    """`--ignore` and `--role` name a heading on any sheet, but a place or an order only on that of orders."""
    if kind is not Kind.ORDERS:
        overrides = overrides.by_heading
    elif sheet.cells:
        sheet = overrides.without_ignored_rows(sheet)
    if not (page := open_page(title, sheet, kind, overrides)):
        logger.info("%s has no rows.", title)
        return []
    if kind is Kind.ORDERS and overrides.roles:
        names = page.headed("order") or page.with_role(Role.JOB)
        cells = [(row, cell) for column in names for row, cell in enumerate(column.cells)]
        page.drop({row: cell for row, cell in cells if overrides.role_for(cell) is Role.IGNORED})
    return [page]


def _line(listings: Sequence[Page], sheets: Sequence[TimeSheet], options: PlantOptions) -> Line:
    if listings:
        for flag in (flag for flag in ("--machines", "--stage") if flag in options.given):
            raise listings[0].refusal(f"It lists the line, so {flag} cannot apply")
        return with_options(read_machines(listings[0]), options, is_listed=True)
    routes = [] if options.machines else [sheet for sheet in sheets if sheet.has_operation_rows]
    machines = (
        routes[0].machines_down()
        if routes
        else machines_across([sheet.page for sheet in sheets], options.machines)
    )
    if not machines:
        raise InputError(
            "No column holds times: give each product a time under its machines' names, as "
            "`gpusched template plant.xlsx` shows."
        )
    return with_options(machines, options, is_listed=not options.machines)


def _attributes(orders: Orders, lookups: Sequence[Lookup]) -> list[Attribute]:
    """All that changeovers may go by, with families first, and among them the orders' names."""
    jobs = Attribute("Order", orders.jobs, set(map(str.casefold, orders.jobs)))
    found: dict[str, Attribute] = {}
    for page, rows in [*((each.page, each.rows) for each in lookups), (orders.page, orders.rows)]:
        keys = [orders.product, *(each.key for each in lookups if not means(each.key.heading, "order"))]
        given = page.having(Role.FAMILY)
        for column in (each for each in page.columns if each in page.free or each in keys or each in given):
            name = (
                "product"
                if column in keys
                else "family"
                if column in given or (not given and means(column.heading, "family"))
                else column.heading.casefold()
            )
            values = [column.cells[own[0]] if own else "" for own in rows]
            known = set(map(str.casefold, column.cells)) - {""}
            if old := found.get(name):  # an order's own value goes before its product's
                pairs = zip(values, old.by_job, strict=True)
                values, known = [new or first for new, first in pairs], known | old.known
            found[name] = Attribute(column.heading, values, known)
    likely = [found.pop(name) for name in ("family", "product") if name in found]
    return [*likely, jobs, *found.values()]


def _report(orders: Orders, line: Line) -> None:
    members = ([machine.name for machine in line.machines if machine.stage == stage] for stage in line.stages)
    stages = [
        stage if names == [stage] else f"{stage} ({listed(names)})"
        for stage, names in zip(line.stages, members, strict=True)
    ]
    uses = {
        "quantities": orders.quantity,
        "due dates": orders.due,
        "releases": orders.release,
        "weights": orders.weight,
    }
    read = ", ".join(f"{what} from {quoted(column.heading)}" for what, column in uses.items() if column)
    logger.info(
        "Read %s for the stages %s%s.",
        counted(len(orders.jobs), "order"),
        in_full(stages),
        read and f"; {read}",
    )
