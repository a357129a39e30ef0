"""The sizes, a row of due dates, then a row of times per job."""

from gpusched.files.formats.format import Format, require_job_rows
from gpusched.files.formats.grid import read_grid
from gpusched.files.formats.sizes import read_sizes
from gpusched.files.lines import Line, Lines
from gpusched.support.wording import counted
from gpusched.variants.flow_shop import FlowShop


def _read(lines: Lines, rows: str | None, name: str) -> FlowShop:
    require_job_rows(rows, "due-first")
    sizes, body = read_sizes(lines)
    n, m = sizes.jobs, sizes.machines
    if not body:
        raise sizes.line.fault("is the last, but due dates and times should follow")
    if len(body) == 1 and body[0].width == n + n * m:
        words = body[0].text.split()
        body = [Line(body[0].number, " ".join(part), len(part)) for part in (words[:n], words[n:])]
    due = body[0].numbers(signed=True)
    if len(due) != n:
        raise body[0].fault(f"has {counted(len(due), 'due date')}, but the shop has {counted(n, 'job')}")
    return FlowShop(read_grid(body[0], body[1:], n, m, "job"), due=due, name=name)


DUE_FIRST = Format("due-first", _read)
