"""The sizes, a row of times per job, then for each machine its matrix of setups, with no headings."""

from gpusched.errors import InputError
from gpusched.files.formats.format import Format
from gpusched.files.formats.grid import by_job, read_grid, read_setups
from gpusched.files.formats.sizes import read_sizes
from gpusched.files.limits import require_setups_within_limit
from gpusched.files.lines import Lines
from gpusched.files.options import SAY_ROWS
from gpusched.variants.flow_shop import FlowShop


def _read(lines: Lines, rows: str | None, name: str) -> FlowShop:
    sizes, body = read_sizes(lines)
    n, m = sizes.jobs, sizes.machines
    require_setups_within_limit(f"Line {sizes.line.number}", n, m)
    # The published files put each size on its own line, and always have a row per job.
    if rows is None and n == m > 1 and sizes.line.width == 2:
        raise InputError(f"The times are square, so their rows may be jobs or machines: {SAY_ROWS}.")
    rows = rows or ("machines" if n != m and body and body[0].width == n else "jobs")
    count, width = (n, m) if rows == "jobs" else (m, n)
    times = by_job(read_grid(sizes.line, body[:count], count, width, rows.removesuffix("s")), rows)
    setups = []
    for machine in range(1, m + 1):
        start = count + (machine - 1) * n
        matrix = body[start : start + n if machine < m else None]
        setups.append(read_setups(body[:start][-1], matrix, n, f"machine {machine}"))
    return FlowShop(times, setups=setups, name=name)


SETUPS_LAST = Format("setups-last", _read)
