"""The most that a shop file may hold, so that a wrong file or header cannot exhaust the memory."""

from gpusched.errors import InputError

MAX_SIDE = 10_000  # jobs, and likewise machines
MAX_OPERATIONS = 3_000_000
MAX_SETUPS = 6_000_000  # machines x jobs x jobs
MAX_BYTES = 64 * 2**20
MAX_LINES = 500_000
MAX_WORDS = 2 * MAX_OPERATIONS + 10 * MAX_SIDE  # the largest shop as pairs, with its dates and weights
MAX_CELLS = MAX_WORDS  # of a table
MAX_COLUMNS = MAX_SIDE + 100
MAX_ELEMENTS = 7_000_000  # of a workbook's XML, where a number takes two
MAX_UNPACKED_BYTES = 160 * 2**20  # of a workbook; the largest shop takes about 100 MiB


def require_within_limits(where: str, jobs: int, machines: int) -> None:
    if max(jobs, machines) > MAX_SIDE or jobs * machines > MAX_OPERATIONS:
        raise InputError(
            f"{where} gives a shop of {jobs:,} by {machines:,}, but a file may hold at most "
            f"{MAX_SIDE:,} jobs, {MAX_SIDE:,} machines and {MAX_OPERATIONS:,} operations."
        )


def require_lines_within_limit(text: str) -> None:
    if text.count("\n") > MAX_LINES:
        raise InputError(f"The file has more than the limit of {MAX_LINES:,} lines.")


def require_cells_within_limit(cells: int, columns: int = 0) -> None:
    if cells > MAX_CELLS or columns > MAX_COLUMNS:
        raise InputError(
            f"The table has more than the limit of {MAX_CELLS:,} cells or {MAX_COLUMNS:,} columns."
        )


def require_setups_within_limit(where: str, jobs: int, machines: int) -> None:
    if machines * jobs * jobs > MAX_SETUPS:
        raise InputError(
            f"{where} calls for {machines:,} x {jobs:,} x {jobs:,} setups, "
            f"but a file may hold at most {MAX_SETUPS:,}."
        )
