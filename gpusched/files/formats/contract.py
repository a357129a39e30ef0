"""What the reader of a format supplies."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from gpusched.errors import InputError
from gpusched.files.lines import Lines
from gpusched.model.job_shop import NoWaitJobShop
from gpusched.model.shop import FlowShop

ROWS = ("jobs", "machines")
SAY_ROWS = "give --rows jobs or --rows machines"
JOB_SHOP = "this is a job shop, which can be solved only if no job waits between its steps: give --no-wait"


@dataclass(frozen=True)
class Section:
    """The lines of one instance, of which there is at least one, and its name if the file gives it one."""

    lines: Lines
    name: str | None = None


@dataclass(frozen=True)
class Format:
    name: str
    read: Callable[[Lines, str | None, str], FlowShop]  # takes a section's lines, `--rows` and a shop name
    split: Callable[[Lines], Sequence[Section]] = lambda lines: [Section(lines)]
    read_no_wait: Callable[[Lines, str | None, str], NoWaitJobShop] | None = None  # if it can hold routes


def cut_at(lines: Lines, starts: Sequence[int]) -> list[Lines]:
    """The stretch from each start up to the next."""
    return [lines[start:end] for start, end in zip(starts, [*starts[1:], len(lines)], strict=True)]


def require_job_rows(rows: str | None, layout: str) -> None:
    if rows == "machines":
        raise InputError(f"The {layout} layout always has a row per job, so --rows machines cannot apply.")
