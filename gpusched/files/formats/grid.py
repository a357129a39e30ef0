"""Rows of numbers whose count and width are known in advance."""

from collections import Counter
from itertools import accumulate, chain

from gpusched.errors import InputError
from gpusched.files.lines import Line, Lines, Number
from gpusched.support.wording import counted

Grid = list[list[Number]]


def read_grid(after: Line, lines: Lines, count: int, width: int, what: str, *, signed: bool = False) -> Grid:
    """Exactly `count` rows of `width` numbers, one for each `what`, from the lines that follow `after`."""
    if len(lines) != count and holds_grid(lines, count, width):
        numbers = list(chain.from_iterable(line.numbers(signed=signed) for line in lines))
        return [numbers[start : start + width] for start in range(0, len(numbers), width)]

    grid = []
    for line in lines[:count]:
        grid.append(line.numbers(signed=signed))
        if line.width != width:
            raise line.fault(f"has {counted(line.width, 'number')}, but the row of a {what} needs {width}")
    if len(lines) > count:
        raise lines[count].fault(f"is left over after the rows of all {counted(count, what)}")
    if len(lines) < count:
        last = lines[-1] if lines else after
        raise InputError(f"The rows end at line {last.number}, after {len(lines)} of {counted(count, what)}.")
    return grid


def read_setups(after: Line, lines: Lines, jobs: int, machine: str) -> Grid:
    """One machine's matrix. Negative numbers pass, since the diagonal may hold -1."""
    try:
        return read_grid(after, lines, jobs, jobs, "job", signed=True)
    except InputError as fault:
        cause = str(fault)
        raise InputError(
            f"The setups of {machine} must be {jobs} x {jobs} numbers: {cause[0].lower()}{cause[1:]}"
        ) from None


def holds_grid(lines: Lines, count: int, width: int) -> bool:
    """Whether the numbers are all on one line, or each row fills one or more whole lines.

    The right total is not enough: a number missing from one row and one too many in another would shift
    every time between them.
    """
    if count_numbers(lines) != count * width:
        return False
    line_ends = set(accumulate(line.width for line in lines))
    return len(lines) == 1 or line_ends.issuperset(range(width, count * width, width))


def starts_of_rows(lines: Lines, width: int) -> list[Line]:
    """The line on which each row of a grid begins."""
    starts, before = [], 0
    for line in lines:
        starts += [line] * len(range(-before % width, line.width, width))
        before += line.width
    return starts


def count_numbers(lines: Lines) -> int:
    return sum(line.width for line in lines)


def usual_width(lines: Lines) -> int:
    return Counter(line.width for line in lines).most_common(1)[0][0] if lines else 0


def by_job(grid: Grid, rows: str) -> Grid:
    return grid if rows == "jobs" else [list(column) for column in zip(*grid, strict=True)]
