"""Finds the table on a sheet: its headings, below any title, and its rows, above any remarks."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from gpusched.errors import InputError
from gpusched.files.tables.headings import Role, counts_machines, is_unit, role_of, whole_role
from gpusched.files.tables.numbers import is_date, is_missing, is_number, is_numeric
from gpusched.files.tables.overrides import remedy
from gpusched.files.tables.sheet import Sheet, capital
from gpusched.support.wording import quoted

_NAMING = (Role.JOB, Role.MACHINE, Role.STAGE, Role.LABEL, Role.INDEX)
_SAMPLE_ROWS = 200

Row = Sequence[str]


@dataclass(frozen=True)
class Region:
    headings: Row | None
    body: Sheet
    heading_row: int = 0  # its number in the file
    skipped: Sequence[str] = ()  # warnings about the title and the remarks


def find_region(sheet: Sheet, *, is_one_table: bool = False) -> Region:
    """Logs nothing, so that a workbook's sheets can be tried in turn."""
    start, headings, heading_at = _find_headings(sheet)
    if headings and not is_one_table and (width := _width_of_left_table(sheet, heading_at)):
        kept = sheet.with_rows([at for at, row in enumerate(sheet.cells) if any(row[:width])])
        left = replace(kept, cells=[row[:width] for row in kept.cells], columns=sheet.columns[:width])
        region = find_region(left)
        beside = f"The cells from {sheet.column_name(width)} on were skipped as another table."
        return replace(region, skipped=[*region.skipped, beside])
    title = range(start if headings is None else heading_at)
    counts = [at for at in title[-1:] if headings and counts_machines(_first(sheet.cells[at]))]
    title = title[: len(title) - len(counts)]
    if (
        headings is not None
        and title
        and not counts
        and _is_upper_tier(sheet.cells[heading_at - 1], headings)
    ):
        headings, title = _joined(sheet.cells[heading_at - 1], headings), title[:-1]
    if headings is not None and start < len(sheet.cells) and _is_lower_tier(headings, sheet.cells[start]):
        headings, start = _joined(headings, sheet.cells[start]), start + 1
    end = _end_of_rows(sheet, start)
    # Tables that were pasted together repeat their headings.
    repeated = sheet.cells[heading_at] if headings is not None and not is_numeric(headings[-1]) else None
    rows = [at for at in range(start, end) if sheet.cells[at] != repeated]
    if not rows:
        raise InputError(f"There are no rows of times below the headings in {sheet.row_name(heading_at)}.")
    rows = counts + rows
    if headings is not None and sheet.lengths:
        _refuse_long_rows(sheet, heading_at, rows)

    filled = [headings or [""] * len(sheet.columns), *(sheet.cells[at] for at in rows)]
    used = [at for at in range(len(sheet.columns)) if any(row[at] for row in filled)]
    body = sheet.with_rows(rows)
    if len(used) < len(sheet.columns):
        cells = [[row[at] for at in used] for row in body.cells]
        body = replace(body, cells=cells, columns=[sheet.columns[at] for at in used])
        headings = headings and [headings[at] for at in used]
    spans = {"a title": title, "remarks": range(end, len(sheet.cells))}
    skipped = [_skipping(sheet, span, what) for what, span in spans.items() if span]
    return Region(headings, body, sheet.rows[heading_at], skipped)


def _width_of_left_table(sheet: Sheet, heading_at: int) -> int | None:
    """How many columns stand before an empty one, beyond which a table of its own begins."""
    headings, rows = [cell.casefold() for cell in sheet.cells[heading_at]], sheet.cells[heading_at + 1 :]
    for at in range(2, len(headings) - 1):
        if sheet.columns[at] == sheet.columns[at - 1] + 1 or not any(headings[:at]):
            continue
        if not any(is_numeric(cell) for row in rows[:_SAMPLE_ROWS] for cell in row[1:at]):
            continue
        left, right = set(headings[:at]) - {""}, headings[at:]
        if right[0] in left:
            first = headings.index(right[0])
            is_apart = not left.isdisjoint(right[1:]) or any(row[at] not in ("", row[first]) for row in rows)
        elif not any(right):
            is_apart = not any(map(is_numeric, next((row[at:] for row in rows if any(row[at:])), "1")))
        else:
            uneven = any(any(row[:at]) != any(row[at:]) for row in rows if any(map(is_numeric, row)))
            heads_rows = whole_role(right[0]) in (Role.MACHINE, Role.STAGE)
            is_apart = (uneven and heads_rows) or (not right[0] and not left.isdisjoint(right))
        if is_apart:
            return at
    return None


def _find_headings(sheet: Sheet) -> tuple[int, Row | None, int]:
    """The position of the first row below the headings, the headings if there are any, and their position."""
    top = sheet.cells[:_SAMPLE_ROWS]
    widths = Counter(_filled(row) for row in top if any(map(is_numeric, row)))
    if not widths:
        widest = max(range(len(top)), key=lambda at: _filled(top[at]))
        return widest + 1, top[widest], widest
    # A title may hold a number too, so the table's width is the one that most cells have.
    width = max(widths, key=lambda filled: (filled * widths[filled], filled))
    full = [at for at, row in enumerate(top) if _filled(row) >= width and any(map(is_numeric, row))]
    # A title such as `Week,12` may be as wide as a narrow table.
    first = next((at for at in full if not _has_headings_below(top, at, width)), full[-1])

    def score(at: int) -> tuple[bool, bool, int]:
        return not any(map(is_numeric, top[at])), _is_named(top[at]), _filled(top[at])

    above = [
        at for at in range(first) if 2 * _filled(top[at]) > width or _is_upper_tier(top[at], top[at + 1])
    ]
    above = [at for at in above if _could_head(top[at], top[first])]
    best = max(reversed(above), key=score, default=None)
    is_weak = best is None or _filled(top[best]) < width - 1
    if not is_weak and _first(top[first]).casefold() in ("job", "machine"):
        is_weak = best is not None and not _is_named(top[best])
    if is_weak and _heads_by_numbers(top, first):
        best = first
    if best is not None:
        _refuse_data_in_title(sheet, best, top[first])
        return best + 1, top[best], best
    start = next((at for at in range(first) if _is_like(top[at], top[first]) or is_number(top[at][0])), first)
    return start, None, start


def _filled(row: Row) -> int:
    return len(row) - row.count("")


def _is_named(row: Row) -> bool:
    return any(role_of(cell) in _NAMING for cell in row if cell and not is_number(cell))


def _has_headings_below(top: Sequence[Row], at: int, width: int) -> bool:
    if at > 0 and _filled(top[at - 1]) >= width - 1 > 0 and not any(map(is_numeric, top[at - 1])):
        return False
    return any(
        _filled(row) >= width and not any(map(is_numeric, row)) and whole_role(_first(row)) in _NAMING
        for row in top[at + 1 : at + 4]
    )


def _first(row: Row) -> str:
    return next(filter(None, row))


def _is_like(row: Row, data: Row) -> bool:
    """Whether the row has numbers in most places where a row of data has them."""
    places = [at for at, cell in enumerate(data) if is_numeric(cell)]
    return 2 * sum(is_numeric(row[at]) for at in places) > len(places)


def _could_head(row: Row, data: Row) -> bool:
    """Whether `row` could head `data`: it holds words, or numbers after `Job` or an empty corner."""
    if _gives_units(row) or 2 * sum(map(is_missing, filter(None, row))) > _filled(row):
        return False
    if not _is_like(row, data):
        return True
    corner = next(at for at, cell in enumerate(data) if cell)
    return not row[corner] or whole_role(row[corner]) in _NAMING or _first(row).startswith("=")


def _heads_by_numbers(top: Sequence[Row], at: int) -> bool:
    """Whether a row that holds numbers is headings all the same, as `Job,1,2,3` is."""
    row, below = top[at], top[at + 1 : at + 4]
    if not below:
        return False
    if not is_number(_first(row)) and role_of(_first(row)) in _NAMING and whole_role(_first(row)):
        return not (len(_first(row)) == 1 and _first(row).isalpha() and len(_first(below[0])) == 1)
    words = [place for place, cell in enumerate(row) if cell and not is_numeric(cell) and not is_date(cell)]
    over_numbers = sum(all(is_number(other[place]) for other in below) for place in words)
    return over_numbers >= 2 and 2 * over_numbers >= _filled(row)


def _refuse_data_in_title(sheet: Sheet, heading_at: int, data: Row) -> None:
    for at, row in enumerate(sheet.cells[:heading_at]):
        is_counts = at == heading_at - 1 and counts_machines(_first(row))
        if sum(map(is_number, row)) > 2 and _is_like(row, data) and not is_counts:
            name = sheet.row_name(at)
            raise InputError(f"{capital(name)} holds numbers above the headings: {remedy(name)}.")


def _is_upper_tier(upper: Row, lower: Row) -> bool:
    """Whether `upper` heads what `lower` leaves blank, as in `Job,Times,,Due` over `,Saw,Mill,`."""
    if any(map(is_numeric, upper)) or any(map(is_numeric, lower)) or _filled(upper) < 2:
        return False
    corner = next(at for at, cell in enumerate(upper) if cell)
    return whole_role(upper[corner]) in _NAMING and lower[corner] in ("", upper[corner]) and upper != lower


def _is_lower_tier(headings: Row, row: Row) -> bool:
    return _gives_units(row) or _is_upper_tier(headings, row)


def _gives_units(row: Row) -> bool:
    """Whether the row holds only units, and dashes for none or as a rule below the headings."""
    return all(
        is_unit(cell) or not cell.strip("-:[]()") or cell.casefold() in ("unit", "units") for cell in row
    )


def _joined(upper: Row, lower: Row) -> list[str]:
    units = _gives_units(lower)
    return [
        (f"{high} ({low.strip('()[]')})" if high and is_unit(low) else high) if units else low or high
        for high, low in zip(upper, lower, strict=True)
    ]


def _end_of_rows(sheet: Sheet, start: int) -> int:
    """Where the closing remarks begin: after an empty row, or with a mark such as `*` or `Note:`."""
    end = len(sheet.cells)
    for at in range(end - 1, start, -1):
        row = sheet.cells[at]
        if any(map(is_numeric, row)) and (_filled(row) > 2 or not _first(row).endswith(":")):
            break
        opener = _first(row).partition(":")
        marked = opener[0].startswith(("*", "(", "#")) or (opener[1] and not opener[2][:1].isdigit())
        if marked or (sheet.rows[at] > sheet.rows[at - 1] + 1 and 2 * _filled(row) <= len(row) + 1):
            end = at
    return end


def _refuse_long_rows(sheet: Sheet, heading_at: int, rows: Sequence[int]) -> None:
    """Refuses a row that is longer than the headings, as an unquoted comma makes it."""
    length = sheet.lengths[heading_at]
    longer = [at for at in rows if sheet.lengths[at] > length]
    inside = sum(column <= length for column in sheet.columns)
    last_is_words = 2 * sum(is_numeric(sheet.cells[at][inside - 1]) for at in rows) <= len(rows)
    for at in longer:
        row = sheet.cells[at]
        if any(row[inside:]) or (last_is_words and is_numeric(row[inside - 1])):
            raise InputError(
                f"Row {sheet.rows[at]} has {sheet.lengths[at]} cells, but the headings in row "
                f"{sheet.rows[heading_at]} have {length}: head each column, and quote cells with commas."
            )


def _skipping(sheet: Sheet, span: range, what: str) -> str:
    first, last = sheet.rows[span[0]], sheet.rows[span[-1]]
    rows = f"Row {first} was" if first == last else f"Rows {first} to {last} were"
    return f"{rows} skipped as {what}: {quoted(_first(sheet.cells[span[0]]))}."
