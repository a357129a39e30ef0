"""A plain-text layout, as the functions that split a file into instances and read one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from gpusched.errors import InputError
from gpusched.files.lines import Lines
from gpusched.model.shop import Shop
from gpusched.variants.no_wait.shop import NoWaitJobShop

SIMPLEST = (
    "the layout is not known. The simplest is a line with the numbers of jobs and machines, such as '3 2', "
    "then a line of times for each job, such as '7 4'"
)


@dataclass(frozen=True)
class Section:
    """One instance in a file: its lines, never none, and its name if it has one."""

    lines: Lines
    name: str | None = None
    remarks: Lines = ()  # the lines below it that are not read
    machines_first: bool = False  # whether the file suggests that its sizes stand the other way round


@dataclass(frozen=True)
class Format:
    name: str
    read: Callable[[Lines, str | None, str], Shop]  # takes a section's lines, `--rows` and a shop name
    split: Callable[[Lines], Sequence[Section]] = lambda lines: [Section(lines)]
    read_no_wait: Callable[[Lines, str | None, str], NoWaitJobShop] | None = None  # if it can hold routes


def cut_at(lines: Lines, starts: Sequence[int]) -> list[Lines]:
    """The lines from each start up to the next."""
    return [lines[start:end] for start, end in zip(starts, [*starts[1:], len(lines)], strict=True)]


def require_job_rows(rows: str | None, layout: str) -> None:
    if rows == "machines":
        raise InputError(f"The {layout} layout always has a row per job, so --rows machines cannot apply.")
