"""The numbers of jobs and machines, with which most layouts begin."""

import re
from dataclasses import dataclass

from gpusched.files.limits import require_within_limits
from gpusched.files.lines import Line, Lines, skip_title
from gpusched.support.wording import counted, quoted

BOUND_NAMES = (
    "[lu]b[a-z_]*+|(?:upper|lower)[ _]?bound|(?:initial|time)?[ _]?seed|optimum|opt"
    "|(?:best|best[ _-]?known|optimal)(?:[ _]?(?:value|makespan))?|makespan|c_?max"
)
_BOUNDS = re.compile(rf"(?:(?:{BOUND_NAMES})[\s:=]*+-?[0-9.]++[\s,;]*+)++", re.IGNORECASE)


@dataclass(frozen=True)
class Sizes:
    jobs: int
    machines: int
    line: Line  # the last line that states them


def first_numbers(lines: Lines) -> int:
    """The position of the first line that begins with a number, or 0 if none does."""
    return next((at for at, line in enumerate(lines) if line.starts_with_number()), 0)


def read_sizes(lines: Lines) -> tuple[Sizes, Lines]:
    """The sizes, on one line or on two and perhaps below a title, and the lines after them."""
    sizes, body = peek_sizes(lines)
    skip_title(lines[: first_numbers(lines)])
    return sizes, body


def peek_sizes(lines: Lines) -> tuple[Sizes, Lines]:
    """Like `read_sizes`, but neither checks the title nor warns of it."""
    lines = lines[first_numbers(lines) :]
    header = lines[:2] if [line.width for line in lines[:2]] == [1, 1] else lines[:1]
    if sum(line.width for line in header) != 2 or not header[0].starts_with_number():
        raise header[0].fault(f"should give the numbers of jobs and machines, not {quoted(header[0].text)}")
    return sizes_from(header), lines[len(header) :]


def is_bound(line: Line) -> bool:
    return _BOUNDS.fullmatch(line.text) is not None


def without_bounds(lines: Lines) -> Lines:
    """Drops closing lines such as `LBCmax: 98`, which are remarks on the shop and no part of it."""
    end = len(lines)
    while end > 1 and is_bound(lines[end - 1]):
        end -= 1
    return lines[:end]


def sizes_from(header: Lines) -> Sizes:
    """The first two numbers of `header`."""
    stated = []
    for line in header:
        for size in line.numbers()[:2]:
            if not isinstance(size, int) or size < 1:
                raise line.fault(f"gives {size} as a size, but a size is a whole number from 1 up")
            stated.append(size)
    if len(stated) < 2:
        raise header[-1].fault(f"has {counted(len(stated), 'number')}, not the numbers of jobs and machines")
    require_within_limits(f"Line {header[0].number}", stated[0], stated[1])
    return Sizes(stated[0], stated[1], header[-1])
