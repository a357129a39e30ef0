"""The Gantt chart as PNG, SVG or PDF."""

from collections.abc import Iterator
from typing import BinaryIO

from gpusched.model.results.result import Result
from gpusched.report.chart_style import band_size, time_span
from gpusched.report.facts import key_figures, size
from gpusched.report.fonts import Fonts
from gpusched.report.gantt import View, draw_gantt
from gpusched.report.plan import Plan

_MOST_ON_ONE_PAGE, _JOBS_PER_PAGE = 50, 25
_MOST_PAGED_OPERATIONS = 250_000
_MOST_PAGED_JOBS = 1000  # where dispatch lists name every job, and are much quicker to make


def write_png(result: Result, file: BinaryIO) -> None:
    draw_gantt(*_overview(result)).save(file, "png")


def write_svg(result: Result, file: BinaryIO) -> None:
    draw_gantt(*_overview(result)).save(file, "svg")


def write_pdf(result: Result, file: BinaryIO) -> None:
    """The whole plan on one page. If that is too crowded to print, pages of a few jobs each follow it."""
    from matplotlib.backends.backend_pdf import PdfPages

    plan, overview, fonts = _overview(result)
    paged = len(plan.jobs) > _MOST_ON_ONE_PAGE and len(plan.operations) <= _MOST_PAGED_OPERATIONS
    paged = paged and not (plan.has_dispatch_lists and len(plan.jobs) > _MOST_PAGED_JOBS)
    with PdfPages(file, metadata={"Title": plan.name}) as pdf:
        for view in (overview, *(_detail_pages(plan) if paged else ())):
            draw_gantt(plan, view, fonts).save(pdf, "pdf")


def _overview(result: Result) -> tuple[Plan, View, Fonts]:
    """What `draw_gantt` needs for the page that shows the whole plan."""
    plan = Plan(result.schedule)
    figures = (f"{label}: {figure}" for label, figure in key_figures(result, plan).items())
    caption = "   \N{MIDDLE DOT}   ".join([size(plan), *figures])
    overview = View(caption, range(len(plan.jobs)), *time_span(plan), band_size(plan))
    return plan, overview, Fonts([plan.name, *plan.jobs, *plan.machines, *(plan.stages or ())])


def _detail_pages(plan: Plan) -> Iterator[View]:
    jobs, (start, end) = len(plan.jobs), plan.timeline.jobs
    for low in range(0, jobs, _JOBS_PER_PAGE):
        high = min(low + _JOBS_PER_PAGE, jobs)
        first, last = int(start[low:high].min()), int(end[low:high].max())
        text = f"Positions {low + 1:,} to {high:,} of {jobs:,}. Other jobs are grey."
        yield View(text, range(low, high), first, max(last, first + 1))
