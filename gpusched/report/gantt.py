"""The printed Gantt chart: a row for each machine above a row for each job, on one time axis."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count
from math import ceil

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpusched.model.numbers.units import Floats
from gpusched.report.chart_style import FAINT, GRID, INK, LATE, PALETTE, SLACK, can_number_jobs
from gpusched.report.fonts import Fonts
from gpusched.report.page import Page
from gpusched.report.plan import Plan

# Lengths are in points.
_WIDTH, _MARGIN, _HEADER, _AXIS = 842, 24, 76, 34  # as wide as A4 on its side
_WIDEST_NAME = 210
_NAME_SIZE, _SMALLEST = 9.0, 6.0
_THINNEST = 0.6  # of a bar, so that an operation of no time shows
_MOST_LABELS = 1500
_MOST_VECTORS = 20_000  # more bars than this make a vector file slow to open
_OTHER_JOBS, _STRIPE = "#dde1e6", "#f6f7f9"

_DIAMOND = ((0, -1), (0.8, 0), (0, 1), (-0.8, 0))
_BEFORE = ((0, -0.8), (-1.4, 0), (0, 0.8))
_AFTER = ((0, -0.8), (1.4, 0), (0, 0.8))
_BRACKET = ((0, -1), (0, -0.7), (-0.4, -0.7), (-0.4, 0.7), (0, 0.7), (0, 1), (-0.7, 1), (-0.7, -1))


@dataclass(frozen=True)
class View:
    """What one page shows."""

    caption: str
    positions: range  # of its jobs in the order; other jobs are grey
    first: int  # the ends of the time axis, in ticks
    last: int
    band: int = 1  # so many consecutive jobs share a colour


@dataclass(frozen=True)
class _Rows:
    top: float
    pitch: float  # the height of a row
    count: int

    @property
    def bottom(self) -> float:
        return self.top + self.pitch * self.count

    def middle(self, row: ArrayLike) -> Floats:
        return self.top + self.pitch * (np.asarray(row) + 0.5)


def draw_gantt(plan: Plan, view: View, fonts: Fonts) -> Page:
    chart = _Chart(plan, view, fonts)
    chart.draw_header()
    chart.draw_legend()
    chart.draw_row_names()
    chart.draw_time_axis()
    chart.draw_operations()
    chart.draw_jobs()
    return chart.page


class _Chart:
    def __init__(self, plan: Plan, view: View, fonts: Fonts) -> None:
        self.plan, self.view, self.fonts = plan, view, fonts
        machines, jobs = len(plan.machines), len(view.positions)
        self.machines = _Rows(_HEADER, min(30, max(300 / machines, min(10, 600 / machines))), machines)
        job_pitch = min(17, max(220 / jobs, 9.5)) if view.band == 1 else 380 / jobs
        self.jobs = _Rows(self.machines.bottom + _AXIS, job_pitch, jobs)
        self.page = Page(_WIDTH, self.jobs.bottom + _AXIS, fonts)
        self.job_size = min(_NAME_SIZE, 0.75 * job_pitch * view.band)
        self.numbered = can_number_jobs(plan)
        self.indent = fonts.width(f"{len(plan.jobs)}", self.job_size) + 7 if self.numbered else 0
        widths = [
            *(fonts.width(name, _NAME_SIZE) for name in [*plan.machines, "Machines"]),
            *(self.indent + fonts.width(plan.jobs[at], self.job_size) for at in view.positions[:: view.band]),
        ]
        self.left, self.right = _MARGIN + min(max(widths), _WIDEST_NAME) + 12, _WIDTH - _MARGIN - 6

    def x(self, times: ArrayLike) -> Floats:
        """The x of each time, clipped to the axis. Subtracting in integers keeps huge times exact."""
        first, last = self.view.first, self.view.last
        since = (np.clip(np.asarray(times, np.int64), first, last) - first).astype(np.float64)
        return self.left + since * ((self.right - self.left) / (last - first))

    def draw_header(self) -> None:
        plan, page, room = self.plan, self.page, _WIDTH - 2 * _MARGIN
        page.text(_MARGIN, 26, self.fonts.shortened(plan.name, 15, room), 15)
        page.text(_MARGIN, 45, self.fonts.shortened(self.view.caption, 9, room), 9, colour=FAINT)

    def draw_legend(self) -> None:
        plan, page, band = self.plan, self.page, self.view.band
        x, y = float(self.right), _HEADER - 10

        def bar(height: float, colour: str, x: float) -> None:
            page.boxes(x - 12, x, y, height, colour)

        keys: list[tuple[str, object, Callable[[float], None]]] = [  # from right to left
            ("Late", any(plan.late), partial(bar, 3, LATE)),
            ("Due", plan.due, lambda x: page.marks(x - 3, y, _DIAMOND, 8, INK)),
            ("Release", plan.release, lambda x: page.marks(x - 3, y, _BRACKET, 8, FAINT)),
            *((periods.label, True, partial(bar, 6, periods.colour)) for periods in reversed(plan.periods)),
            (f"Each colour is {band} jobs in a row, and the first is named", band > 1, lambda _: None),
        ]
        for label, wanted, draw_key in keys:
            if wanted:
                page.text(x, y, label, 8, align="right", colour=FAINT)
                x -= self.fonts.width(label, 8) + 4
                draw_key(x)
                x -= 24

    def draw_row_names(self) -> None:
        plan, view, page, room = self.plan, self.view, self.page, self.left - _MARGIN - 11
        for rows, heading in ((self.machines, "Machines"), (self.jobs, "Jobs")):
            page.text(_MARGIN, rows.top - 10, heading, 8, colour=FAINT)
        every = ceil(8 / self.machines.pitch)
        size = min(_NAME_SIZE, 0.75 * self.machines.pitch * every)
        for machine in range(0, len(plan.machines), every):
            name = self.fonts.shortened(plan.machines[machine], size, room)
            page.text(_MARGIN, float(self.machines.middle(machine)), name, size)
        size = self.job_size
        for row in range(0, self.jobs.count, view.band):
            at, length = view.positions[row], min(view.band, self.jobs.count - row)
            y = float(self.jobs.middle(row + (length - 1) / 2))
            if row // view.band % 2 == 0:
                page.boxes(_MARGIN - 3, self.right, y, self.jobs.pitch * length, _STRIPE)
            if 2 * length < view.band:  # no room for a name
                break
            if self.numbered:
                page.text(_MARGIN + self.indent - 7, y, str(at + 1), size, align="right", colour=FAINT)
            name = self.fonts.shortened(plan.jobs[at], size, room - self.indent)
            colour = LATE if view.band == 1 and plan.late[at] else INK
            page.text(_MARGIN + self.indent, y, name, size, colour=colour)

    def draw_time_axis(self) -> None:
        view, page = self.view, self.page
        room = self.fonts.width("0" * (len(str(max(view.last, 10**self.plan.decimals))) + 1), 8) + 24
        step = _round_step((view.last - view.first) * max(room, 50) / (self.right - self.left))
        times = range(-(-view.first // step) * step, view.last + 1, step)
        places = self.x(times)
        for rows in (self.machines, self.jobs):
            page.boxes(places - 0.3, places + 0.3, (rows.top + rows.bottom) / 2, rows.bottom - rows.top, GRID)
            page.boxes(self.left, self.right, rows.bottom + 1, 0.5, SLACK)
            for time, x in zip(times, places.tolist(), strict=True):
                label = self.plan.text(time)
                x = min(x, _WIDTH - 4 - self.fonts.width(label, 8) / 2)
                page.text(x, rows.bottom + 10, label, 8, align="center", colour=FAINT)

    def draw_operations(self) -> None:
        work, view, height = self.plan.operations, self.view, 0.78 * self.machines.pitch
        y = self.machines.middle(work.machine)
        own = (self.plan.positions >= view.positions.start) & (self.plan.positions < view.positions.stop)
        raster = int(own.sum()) > _MOST_VECTORS
        self._draw_other_jobs(~own, height)
        left, right = self._bars(work.start, work.end)
        for colour, chosen in self._colours(self.plan.positions):
            chosen &= own
            self.page.boxes(left[chosen], right[chosen], y[chosen], height, colour, raster=raster)
        for periods in self.plan.periods:
            seen = own & (periods.end > np.maximum(periods.start, view.first))
            edges = self._bars(periods.start[seen], periods.end[seen])
            self.page.boxes(*edges, y[seen], 0.4 * height, periods.colour, raster=raster)
        if view.band == 1 and height >= _SMALLEST and np.count_nonzero(own) <= _MOST_LABELS:
            for k in np.flatnonzero(own):
                self._label(int(self.plan.positions[k]), left[k], right[k], y[k], height)

    def _draw_other_jobs(self, others: NDArray[np.bool_], height: float) -> None:
        """Grey bars where other pages' jobs take the machines, merged wherever a gap would not show."""
        work, kinds = self.plan.operations, self.plan.periods
        machine = np.tile(work.machine[others], 1 + len(kinds))
        left = self.x(np.concatenate([work.start[others], *(periods.start[others] for periods in kinds)]))
        right = self.x(np.concatenate([work.end[others], *(periods.end[others] for periods in kinds)]))
        seen = np.flatnonzero(left < right)
        if seen.size:
            seen = seen[np.lexsort((left[seen], machine[seen]))]
            machine, left, right = machine[seen], left[seen], right[seen]
            gaps = np.flatnonzero((np.diff(machine) != 0) | (left[1:] - right[:-1] > 2 * _THINNEST))
            first, last = np.append(0, gaps + 1), np.append(gaps, -1)
            y = self.machines.middle(machine[first])
            self.page.boxes(left[first], right[last], y, height, _OTHER_JOBS)

    def _label(self, at: int, left: float, right: float, y: float, height: float) -> None:
        """The job's name on one line or two, or else its number, at the largest size that fits."""

        def size_for(lines: list[str]) -> float:
            widest = max(0.1, *(self.fonts.width(line, 1) for line in lines))
            return int(2 * min(8, (right - left - 2) / widest, height / (1.2 * len(lines) - 0.2))) / 2

        name = self.plan.jobs[at]
        lines = max([[name], *_in_two_lines(name)], key=size_for)
        if size_for(lines) < _SMALLEST and self.numbered:
            lines = [str(at + 1)]
        if (size := size_for(lines)) >= _SMALLEST:
            for number, line in enumerate(lines):
                middle = y + 1.15 * size * (number - (len(lines) - 1) / 2)
                self.page.text((left + right) / 2, middle, line, size, align="center")

    def draw_jobs(self) -> None:
        plan, view, page = self.plan, self.view, self.page
        shown, pitch = slice(view.positions.start, view.positions.stop), self.jobs.pitch
        y, mark = self.jobs.middle(range(self.jobs.count)), min(8, max(0.7 * pitch, 2.4))
        left, right = self._bars(plan.start[shown], plan.end[shown])
        height = pitch * (0.72 if view.band == 1 else 1)
        for colour, chosen in self._colours(np.array(view.positions)):
            page.boxes(left[chosen], right[chosen], y[chosen], height, colour)
        if plan.release:
            release = np.array(plan.release[shown])
            seen = (release > 0) & (release >= view.first)
            page.marks(self.x(release[seen]), y[seen], _BRACKET, mark, FAINT)
        if plan.due:
            due, late = np.array(plan.due[shown]), np.array([by > 0 for by in plan.late[shown]])
            x = self.x(due)
            if view.band == 1:
                page.boxes(right[~late], x[~late], y[~late], 0.5, SLACK)
            thickness = min(2.6, max(0.3 * pitch, min(pitch, 0.5)))
            page.boxes(x[late], self.x(plan.end[shown])[late], y[late], thickness, LATE)
            before, after = due < view.first, due > view.last
            for outline, chosen in ((_BEFORE, before), (_AFTER, after), (_DIAMOND, ~before & ~after)):
                page.marks(x[chosen], y[chosen], outline, mark, INK)

    def _bars(self, start: ArrayLike, end: ArrayLike) -> tuple[Floats, Floats]:
        """Left and right edges. Unless jobs share colours, bars get a gap between them and a least width."""
        left, right = self.x(start), self.x(end)
        if self.view.band > 1:
            return left, right
        middle, width = (left + right) / 2, np.maximum(right - left - 0.6, _THINNEST)
        return middle - width / 2, middle + width / 2

    def _colours(self, positions: NDArray[np.int64]) -> Iterator[tuple[str, NDArray[np.bool_]]]:
        """Each colour of the palette, with a mask of the positions that have it."""
        shades = positions // self.view.band % len(PALETTE)
        return ((colour, shades == shade) for shade, colour in enumerate(PALETTE))


def _round_step(least: float) -> int:
    """The first of 1, 2, 5, 10, 20, ... that is at least `least`."""
    return next(step for power in count() for digit in (1, 2, 5) if (step := digit * 10**power) >= least)


def _in_two_lines(name: str) -> list[list[str]]:
    """The name broken at the space nearest its middle, if it has one."""
    name = name.strip()
    spaces = [place for place, letter in enumerate(name) if letter == " "]
    if not spaces:
        return []
    place = min(spaces, key=lambda place: abs(2 * place - len(name)))
    return [[name[:place], name[place + 1 :]]]
