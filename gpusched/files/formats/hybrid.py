"""The numbers of jobs and stages, how many like machines each stage has, then a row per job or per stage."""

import logging
from statistics import fmean

from gpusched.errors import InputError
from gpusched.files.best_known import best_known
from gpusched.files.formats.format import Format
from gpusched.files.formats.grid import Grid, by_job, count_numbers, read_grid
from gpusched.files.formats.matrix import read_times
from gpusched.files.formats.sizes import Sizes, read_sizes, without_bounds
from gpusched.files.limits import require_within_limits
from gpusched.files.lines import Lines
from gpusched.files.tables.sheet import letters
from gpusched.support.wording import counted, listed
from gpusched.variants.hybrid.shop import HybridFlowShop

logger = logging.getLogger("gpusched")

_MOST_MACHINES = 20  # at a stage, for a row to pass for machine counts when no option says so
_SAY_HYBRID = "--format hybrid if it gives the number of machines at each stage"
_SAY_ROWS = "--rows jobs, or --rows machines if each row is a stage"


def is_hybrid(sizes: Sizes, body: Lines) -> bool:
    """Whether a row of machine counts leads the times. Raises if that row may as well be something else."""
    n, stages = sizes.jobs, sizes.machines
    if n == 1 or not body or body[0].width != stages:
        return False
    if [line.width for line in body[1:]] not in ([stages] * n, [n] * stages):
        return False
    if not all(line.starts_with_number() for line in body):
        return False
    counts, *rows = (line.numbers(signed=True) for line in body)
    if not all(isinstance(count, int) and 1 <= count <= min(max(n, 5), _MOST_MACHINES) for count in counts):
        return False
    is_heading = stages > 1 and counts == list(range(1, stages + 1))
    is_clear = 2 * fmean(counts) < fmean(map(fmean, rows)) and not is_heading
    if n == stages and not (is_clear and sizes.line.width == 2):  # due-first has its sizes on two lines
        raise body[0].fault(f"needs --format due-first if it holds due dates, or {_SAY_HYBRID}")
    if not is_clear and len(rows[0]) == stages:
        raise body[0].fault(f"makes one row more than the sizes need: give {_SAY_HYBRID}")
    return True


def _read(lines: Lines, rows: str | None, name: str) -> HybridFlowShop:
    sizes, body = read_sizes(without_bounds(lines))
    n, stages = sizes.jobs, sizes.machines
    if count_numbers(body) == n * stages:
        raise InputError("The file has only the times, and no row with the number of machines at each stage.")
    (given,) = read_grid(sizes.line, body[:1], 1, stages, "list of stages")
    counts = [count for count in given if isinstance(count, int) and count > 0]
    if counts != given:
        raise body[0].fault("should give the number of machines at each stage, as whole numbers from 1 up")
    require_within_limits(f"Line {body[0].number}", n, sum(counts))
    if rows is None and n == stages:
        shop = _square_shop(read_grid(body[0], body[1:], n, n, "job or stage"), counts, name)
    else:
        shop = _shop(read_times(body[0], body[1:], n, stages, rows), counts, name)
    logger.info(
        "Read %s at %s, with the numbers of machines from line %d: %s.",
        counted(n, "job"),
        counted(stages, "stage"),
        body[0].number,
        listed(list(map(str, counts))),
    )
    return shop


def _square_shop(grid: Grid, counts: list[int], name: str) -> HybridFlowShop:
    """The file does not show what its rows are, so it must be symmetric or a known benchmark."""
    shops = [_shop(by_job(grid, rows), counts, name) for rows in ("jobs", "machines")]
    for shop in shops:
        if shops[0].times == shops[1].times or best_known(shop, "makespan") is not None:
            return shop
    raise InputError(f"The times of this hybrid flow shop are square: give {_SAY_ROWS}.")


def _shop(times: Grid, counts: list[int], name: str) -> HybridFlowShop:
    """Stages count from 1, and the second machine of the third is called `3b`."""
    machines = [(stage, k) for stage, count in enumerate(counts) for k in range(1, count + 1)]
    return HybridFlowShop(
        [[row[stage] for stage, _ in machines] for row in times],
        [str(stage + 1) for stage, _ in machines],
        machines=[f"{stage + 1}{letters(k).lower() * (counts[stage] > 1)}" for stage, k in machines],
        name=name,
    )


HYBRID = Format("hybrid", _read)
