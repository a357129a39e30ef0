"""The live line that shows a search's best value so far, and which kernel it is waiting for."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count

from gpusched.backends import stopwatch
from gpusched.files.best_known import best_known
from gpusched.model.results.result import Improvement
from gpusched.model.shop import Shop
from gpusched.search.run import Callback


@contextmanager
def live_progress(shop: Shop, objective: str, *, wanted: bool) -> Iterator[Callback | None]:
    """Gives the callback that feeds the line, or None where there is no terminal to draw it on."""
    if not (wanted and sys.stderr and sys.stderr.isatty()):
        yield None
        return

    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    best = best_known(shop, objective)
    console = Console(stderr=True)
    with Progress(
        SpinnerColumn("line"),
        TimeElapsedColumn(),
        TextColumn("{task.description} {task.fields[compiling]}", markup=False),
        console=console,
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
        disable=not console.is_interactive,
    ) as progress:
        line = progress.add_task("starting", total=None, compiling="")

        def update(new: Improvement) -> None:
            gap = f", {new.value / best - 1:.2%} from best known" if best else ""
            progress.update(line, description=f"{objective} {new.value}{gap}, found at {new.seconds:.1f} s")

        with _following_compilation(lambda text: progress.update(line, compiling=text)):
            yield update


@contextmanager
def _following_compilation(show: Callable[[str], None]) -> Iterator[None]:
    numbers = count(1)

    def follow(record: logging.LogRecord) -> bool:
        kernel = record.getMessage().replace("_", " ").strip()
        show(kernel and f"(compiling kernel {next(numbers)}: {kernel})")
        return False  # it is not to become a note as well

    level = stopwatch.progress.level
    stopwatch.progress.setLevel(logging.DEBUG)
    stopwatch.progress.addFilter(follow)
    try:
        yield
    finally:
        stopwatch.progress.removeFilter(follow)
        stopwatch.progress.setLevel(level)
