"""The sizes and perhaps a seed, then three lines for each job: its number, its due date and its times."""

from gpusched.files.formats.format import Format, require_job_rows
from gpusched.files.formats.grid import read_grid
from gpusched.files.formats.sizes import Sizes, read_sizes, without_bounds
from gpusched.files.lines import Lines
from gpusched.support.wording import counted
from gpusched.variants.flow_shop import FlowShop


def is_indexed(sizes: Sizes, body: Lines) -> bool:
    """Whether the first two jobs have their numbers where this layout has them."""
    body = _without_seed(sizes, body)
    numbers = [line.text for line in body[:6:3]]
    return numbers in (["0", "1"], ["1", "2"]) and [line.width for line in body[:3]] == [1, 1, sizes.machines]


def _without_seed(sizes: Sizes, body: Lines) -> Lines:
    return body[1:] if len(body) == 3 * sizes.jobs + 1 and body[0].width == 1 else body


def _read(lines: Lines, rows: str | None, name: str) -> FlowShop:
    require_job_rows(rows, "indexed")
    sizes, body = read_sizes(without_bounds(lines))
    n, body = sizes.jobs, _without_seed(sizes, body)
    if len(body) != 3 * n:
        raise lines[-1].fault(
            f"is the last, but each of {counted(n, 'job')} needs three lines: number, due date and times"
        )
    for number, line in enumerate(body[::3], start=0 if body[0].text == "0" else 1):
        if line.numbers() != [number]:
            raise line.fault(f"should give the next job's number, {number}")
    due = [date for (date,) in read_grid(sizes.line, body[1::3], n, 1, "due date", signed=True)]
    return FlowShop(read_grid(sizes.line, body[2::3], n, sizes.machines, "job"), due=due, name=name)


INDEXED = Format("indexed", _read)
