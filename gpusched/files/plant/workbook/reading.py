"""From the sheets of a plant to its shop."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from gpusched.errors import InputError
from gpusched.files.limits import require_within_limits
from gpusched.files.options import ReadOptions
from gpusched.files.plant.assembly import make_shop
from gpusched.files.plant.dates import DateReader
from gpusched.files.plant.findings import Findings
from gpusched.files.plant.workbook.changeovers import Attribute, Changeovers, read_changeovers
from gpusched.files.plant.workbook.closed import read_closed
from gpusched.files.plant.workbook.machines import Line, read_machines, with_options
from gpusched.files.plant.workbook.orders import Lookup, Orders
from gpusched.files.plant.workbook.page import Page, date_cells, open_page
from gpusched.files.plant.workbook.settings import with_settings
from gpusched.files.plant.workbook.sheets import Source, choose, files_of, sheets_of
from gpusched.files.plant.workbook.time_columns import by_operation, machines_across
from gpusched.files.plant.workbook.time_sheet import TimeSheet
from gpusched.files.plant.workbook.words import Kind, means
from gpusched.files.plant.workbook.work import read_times
from gpusched.files.plant_options import PlantOptions
from gpusched.files.tables.headings import Role
from gpusched.files.tables.overrides import Overrides
from gpusched.files.tables.sheet import Sheet
from gpusched.files.tables.table import in_full
from gpusched.files.tables.workbook import Workbook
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
    sources = sheets_of(Workbook(data))
    kinds = {source.kind for source in sources if source.is_exact or source.kind is Kind.ORDERS}
    # A sheet called Setups beside a single table is one for `--setups`.
    has_changeovers = any(source.name.casefold().startswith("change") for source in sources)
    if not has_changeovers or options.setups is not None:
        kinds.discard(Kind.CHANGEOVERS)
    has_many = len({source.kind for source in sources} - {None}) > 2
    return _read(sources, options, name) if Kind.ORDERS in kinds and (len(kinds) > 1 or has_many) else None


def _read(sources: Sequence[Source], reading: ReadOptions, name: str) -> Shop:
    if reading.rows is not None:
        raise InputError("A plant's sheets have a row for each order or product, so --rows cannot apply.")
    if reading.jobs is not None:
        raise InputError("A plant's orders give the jobs' facts, so --jobs cannot apply.")
    pages, options = _open(sources, reading)
    dates = DateReader(date_cells(pages[Kind.ORDERS] + pages[Kind.CLOSED]), options.dates)
    others = pages[Kind.PRODUCTS] + pages[Kind.ROUTINGS]
    orders = Orders(page := pages[Kind.ORDERS][0], others, bool(by_operation(page)))
    lookups = [orders.look_up(other) for other in others]
    sheets = [TimeSheet(each.page, each.rows, not means(each.key.heading, "order")) for each in lookups]
    sheets.append(TimeSheet(page, orders.rows, False))
    line = _line(pages[Kind.MACHINES], sheets, options)
    require_within_limits(page.title, len(orders.jobs), len(line.machines))
    times = read_times(orders, lookups, sheets, line, options)

    changeovers = Changeovers(None, {})
    for listing in pages[Kind.CHANGEOVERS]:
        uses = [[time is not None for time in row] for row in times]
        changeovers = read_changeovers(listing, line, *_attributes(orders, lookups), uses)
    closed: list[list[Period]] = [[] for _ in line.machines]
    for listing in pages[Kind.CLOSED]:
        read_closed(listing, line, dates, closed)
    due, release = orders.moments(dates)
    weights = orders.weights()
    orders.warn_of_unread()
    reading.overrides.require_all_used()

    carried = [
        each for each in page.columns if each in page.free or each in (orders.product, orders.quantity)
    ]
    found = Findings(
        name,
        orders.jobs,
        [machine.name for machine in line.machines],
        times,
        stages=[machine.stage for machine in line.machines],
        families=changeovers.families,
        setups=changeovers.setups,
        due=due,
        release=release,
        weights=weights,
        shifts=[machine.shifts for machine in line.machines],
        closed=closed,
        columns=[
            (each.heading, orders.texts(each)) for each in carried if each.heading and each is not orders.key
        ],
        place=orders.cell_name,
    )
    if all(found.shifts) and not reading.plant.shifts:
        options = replace(options, shifts=None)  # the Settings sheet's are only for machines that have none
    _report(orders, line)
    return make_shop(found, options)


def _open(sources: Sequence[Source], reading: ReadOptions) -> tuple[Pages, PlantOptions]:
    """The tables, and the options with the workbook's own settings."""
    overrides, options = reading.overrides, reading.plant
    wanted = [each for each in sources if overrides.role_for(each.name) is not Role.IGNORED]
    pages: Pages = {kind: [] for kind in Kind}
    for source in choose(wanted):
        assert source.kind
        try:
            sheet = source.read()
        except InputError as fault:
            raise InputError(f"{source.title}: {fault}") from None
        if source.kind is Kind.SETTINGS:
            dates = date_cells(pages[Kind.ORDERS] + pages[Kind.CLOSED])
            options = with_settings(options, source.title, sheet, dates)
        elif page := _page(source.title, sheet, source.kind, overrides):
            pages[source.kind].append(page)
        else:
            logger.info("%s has no rows.", source.title)
    if not pages[Kind.ORDERS]:
        raise InputError("The plant has no orders.")
    return pages, options


def _page(title: str, sheet: Sheet, kind: Kind, overrides: Overrides) -> Page | None:
    """`--ignore` and `--role` name a heading on any sheet, but a place or an order only on that of orders."""
    if kind is not Kind.ORDERS:
        roles = {key: role for key, role in overrides.roles.items() if not re.match("(row|column) ", key)}
        return open_page(title, sheet, kind, replace(overrides, roles=roles))
    page = open_page(title, overrides.without_ignored_rows(sheet) if sheet.cells else sheet, kind, overrides)
    if page and overrides.roles:
        names = page.headed("order") or page.with_role(Role.JOB)
        cells = [(row, cell) for column in names for row, cell in enumerate(column.cells)]
        page.drop({row: cell for row, cell in cells if overrides.role_for(cell) is Role.IGNORED})
    return page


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


def _attributes(orders: Orders, lookups: Sequence[Lookup]) -> tuple[list[Attribute], Attribute]:
    """All that changeovers may go by, with families first, and among them the orders' names."""
    jobs = Attribute("Order", orders.jobs, set(map(str.casefold, orders.jobs)))
    found: dict[str, Attribute] = {}
    for page, rows in [*((each.page, each.rows) for each in lookups), (orders.page, orders.rows)]:
        keys = [orders.product, *(each.key for each in lookups if not means(each.key.heading, "order"))]
        for column in (each for each in page.columns if each in page.free or each in keys):
            name = (
                "product"
                if column in keys
                else "family"
                if means(column.heading, "family")
                else column.heading.casefold()
            )
            values = [column.cells[own[0]] if own else "" for own in rows]
            known = set(map(str.casefold, column.cells)) - {""}
            if old := found.get(name):  # an order's own value goes before its product's
                pairs = zip(values, old.by_job, strict=True)
                values, known = [new or first for new, first in pairs], known | old.known
            found[name] = Attribute(column.heading, values, known)
    likely = [found.pop(name) for name in ("family", "product") if name in found]
    return [*likely, jobs, *found.values()], jobs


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
