"""Tells a file's format from its content."""

from collections.abc import Iterator
from contextlib import contextmanager

from gpusched.errors import InputError
from gpusched.files.formats.blocks import BLOCKS, is_block_name
from gpusched.files.formats.due_first import DUE_FIRST
from gpusched.files.formats.format import SIMPLEST, Format
from gpusched.files.formats.grid import count_numbers, usual_width
from gpusched.files.formats.hybrid import HYBRID, is_hybrid
from gpusched.files.formats.indexed import INDEXED, is_indexed
from gpusched.files.formats.job_shop import holds_routes
from gpusched.files.formats.keywords import KEYWORDS, has_keywords
from gpusched.files.formats.labelled import LABELLED, is_labelled
from gpusched.files.formats.matrix import MATRIX
from gpusched.files.formats.orlib import ORLIB, has_rules, is_instance_heading
from gpusched.files.formats.pairs import PAIRS
from gpusched.files.formats.reldue import RELDUE, is_reldue_mark
from gpusched.files.formats.series import is_series
from gpusched.files.formats.setups_last import SETUPS_LAST
from gpusched.files.formats.sizes import first_numbers, is_bound, peek_sizes, without_bounds
from gpusched.files.formats.ssd import SSD, is_ssd_mark
from gpusched.files.formats.taillard import HEADER_WIDTH, TAILLARD, is_sizes_heading
from gpusched.files.lines import Lines
from gpusched.model.shop import Shop


def detect(lines: Lines, no_wait: bool) -> Format:
    """The format that the file has, or else the nearest one, whose reader will name the faulty line."""
    worded = [line for line in lines if not line.starts_with_number()]
    if any(map(is_ssd_mark, worded)):
        return SSD
    if any(map(is_sizes_heading, worded)):
        return TAILLARD
    if any(map(is_reldue_mark, worded)):
        return RELDUE
    headings = sum(map(is_instance_heading, worded))
    if headings > 1 or (headings and has_rules(worded)):
        return ORLIB
    if has_keywords(lines, worded):
        return KEYWORDS
    if len(worded) == len(lines) and any(map(is_labelled, lines)):
        return LABELLED
    first = first_numbers(lines)
    if is_labelled(lines[0]) and is_labelled(lines[-1]) and not is_bound(lines[-1]):
        return LABELLED
    if lines[first].width == HEADER_WIDTH and lines[first].starts_with_number():
        return TAILLARD
    if any(map(is_block_name, lines[:first])):
        return BLOCKS
    return _by_shape(without_bounds(lines), no_wait)


def _by_shape(lines: Lines, no_wait: bool) -> Format:
    """Tells apart the layouts that are nothing but sizes and numbers."""
    with _as_unknown():
        sizes, body = peek_sizes(lines)
    n, m = sizes.jobs, sizes.machines
    widths, count = [line.width for line in body], count_numbers(body)
    routes = widths != [2 * m] * n and count != n * m + m * n * n and holds_routes(sizes, body)
    if routes and no_wait:
        if widths in ([m] * n, [n] * m):
            raise InputError("The rows may be times or routes: give --format matrix or --format pairs.")
        return PAIRS
    if count == n * m:
        return MATRIX
    if widths == [2 * m] * n:
        return PAIRS
    if n > 1 and count == n * m + m * n * n:
        return SETUPS_LAST
    if count == n * m + n and len(body) == 1:
        other = ", or --format pairs if they are (machine, time) pairs" if m == 1 else ""
        raise body[0].fault(
            f"has {count} numbers for {n * m} times: "
            f"give --format due-first if they begin with due dates{other}"
        )
    if is_hybrid(sizes, body):
        return HYBRID
    if is_indexed(sizes, body) and (m > 1 or len(body) >= 3 * n):
        return INDEXED
    is_whole = widths == [n] + [m] * n or (n == 1 and count == 2 * m)  # as due-first, or as wrapped pairs
    for layout in (MATRIX, PAIRS):
        if not is_whole and is_series(lines, pairs=layout is PAIRS):
            return layout
    if 1 < n <= len(body) // 2 and count != 2 * n * m and _has_setups(body, n, m):
        return SETUPS_LAST
    if widths[:2] == [n, m] and (n != m or count == n * m + n):
        # The published files put each size on its own line. Elsewhere a square's extra row may be anything.
        if n == m and sizes.line.width == 2:
            raise body[-1].fault(
                f"is one row more than the sizes need: give --format due-first if line {body[0].number} "
                "holds due dates"
            )
        return DUE_FIRST
    if routes or count == 2 * n * m or (usual_width(body) == 2 * m and (2 * m != n or len(body) > m + 1)):
        return PAIRS
    return Format(MATRIX.name, _read_unknown)


def _read_unknown(lines: Lines, rows: str | None, name: str) -> Shop:
    with _as_unknown():
        return MATRIX.read(lines, rows, name)


@contextmanager
def _as_unknown() -> Iterator[None]:
    """A file that fits no layout may be a faulty matrix or something else, so the message serves both."""
    try:
        yield
    except InputError as fault:
        raise InputError(f"{fault} If that is no slip, {SIMPLEST}.") from None


def _has_setups(body: Lines, n: int, m: int) -> bool:
    """Whether rows of times are followed by rows as wide as setups, even if some are missing or spoilt."""
    return (usual_width(body[:n]), usual_width(body[n:])) == (m, n)
