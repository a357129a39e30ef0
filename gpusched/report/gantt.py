"""The printed Gantt chart: a row for each machine above a row for each job, on one time axis."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count
from math import ceil

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpusched.model.numbers.units import Floats
from gpusched.report.calendar_axis import CalendarAxis, Mark
from gpusched.report.chart_style import (
    FAINT,
    GRID,
    INK,
    LATE,
    PALETTE,
    REST,
    REST_OPACITY,
    SLACK,
    can_number_jobs,
)
from gpusched.report.fonts import Fonts
from gpusched.report.page import Page
from gpusched.report.plan import Plan
from gpusched.report.timeline import Spans

# Lengths are in points.
_WIDTH, _MARGIN, _HEADER, _AXIS = 842, 24, 76, 34  # as wide as A4 on its side
_WIDEST_NAME, _WIDEST_STAGE = 210, 80
_NAME_SIZE, _SMALLEST = 9.0, 6.0
_THINNEST = 0.6  # of a bar, so that an operation of no time shows
_MOST_LABELS = 1500
_MOST_VECTORS = 20_000  # more bars than this make a vector file slow to open
_OTHER_JOBS, _STRIPE = "#d3d8de", "#f6f7f9"

_DIAMOND = ((0, -1), (0.8, 0), (0, 1), (-0.8, 0))
_BEFORE = ((0, -0.8), (-1.4, 0), (0, 0.8))
_AFTER = ((0, -0.8), (1.4, 0), (0, 0.8))
_BRACKET = ((0, -1), (0, -0.7), (-0.4, -0.7), (-0.4, 0.7), (0, 0.7), (0, 1), (-0.7, 1), (-0.7, -1))


@dataclass(frozen=True)
class View:
    """What one page shows."""

    caption: str
    positions: range  # of its jobs in the order; other jobs are grey
    first: int  # the ends of the time axis, as places of the plan's timeline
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
    chart.draw_stages()
    chart.draw_jobs()
    chart.draw_now()
    return chart.page


class _Chart:
    def __init__(self, plan: Plan, view: View, fonts: Fonts) -> None:
        self.plan, self.line, self.view, self.fonts = plan, plan.timeline, view, fonts
        self.rests = self.line.rests(view.first, view.last)
        self.plant_rests = self.line.plant_rests(view.first, view.last)
        self.calendar = CalendarAxis(view.first, view.last, self.plant_rests) if plan.clock else None
        axis = _AXIS + (8 if plan.clock else 0)  # dates take two lines
        machines, jobs = len(plan.machines), len(view.positions)
        self.machines = _Rows(_HEADER, min(30, max(300 / machines, min(10, 600 / machines))), machines)
        job_pitch = min(17, max(220 / jobs, 9.5)) if view.band == 1 else 380 / jobs
        self.jobs = _Rows(self.machines.bottom + axis, job_pitch, jobs)
        self.page = Page(_WIDTH, self.jobs.bottom + axis, fonts)
        self.job_size = min(_NAME_SIZE, 0.75 * job_pitch * view.band)
        self.numbered = can_number_jobs(plan)
        self.indent = fonts.width(f"{len(plan.jobs)}", self.job_size) + 7 if self.numbered else 0
        stages = [min(fonts.width(name, _NAME_SIZE), _WIDEST_STAGE) + 10 for name in plan.stages or ()]
        self.machine_indent = max(stages, default=0)
        widths = [
            fonts.width("Machines", _NAME_SIZE),
            *(self.machine_indent + fonts.width(name, _NAME_SIZE) for name in plan.machines),
            *(self.indent + fonts.width(plan.jobs[at], self.job_size) for at in view.positions[:: view.band]),
        ]
        self.left, self.right = _MARGIN + min(max(widths), _WIDEST_NAME) + 12, _WIDTH - _MARGIN - 6

    def x(self, times: ArrayLike) -> Floats:
        """The x of each time, clipped to the axis. Subtracting in integers keeps huge times exact."""
        if self.calendar:
            return self.left + self.calendar.shares(times) * (self.right - self.left)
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
            (self.line.rest_label, any(each.start.size for each in self.rests), partial(bar, 8, REST)),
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
            name = self.fonts.shortened(plan.machines[machine], size, room - self.machine_indent)
            page.text(_MARGIN + self.machine_indent, float(self.machines.middle(machine)), name, size)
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

    def draw_stages(self) -> None:
        """Each stage's name beside its first machine, and a line between the stages."""
        rows, free = self.machines, 0.0
        size = min(_NAME_SIZE, max(0.75 * rows.pitch, _SMALLEST))
        for name, machines in self.plan.groups if self.plan.stages else ():
            if machines.start:
                self.page.boxes(_MARGIN, self.right, rows.top + rows.pitch * machines.start, 0.5, SLACK)
            if (y := float(rows.middle(machines.start))) >= free:
                shown = self.fonts.shortened(name, size, _WIDEST_STAGE)
                self.page.text(_MARGIN, y, shown, size, colour=FAINT)
                free = y + size

    def draw_time_axis(self) -> None:
        page, marks = self.page, self._marks()
        edges = self._wide(self.plant_rests)
        page.boxes(*edges, (self.jobs.top + self.jobs.bottom) / 2, self.jobs.bottom - self.jobs.top, REST)
        places, ends = self.x([mark.place for mark in marks]), self.x([m.place + m.lasts for m in marks])
        for rows in (self.machines, self.jobs):
            page.boxes(places - 0.3, places + 0.3, (rows.top + rows.bottom) / 2, rows.bottom - rows.top, GRID)
            page.boxes(self.left, self.right, rows.bottom + 1, 0.5, SLACK)
            if self.plan.clock:
                page.boxes(places - 0.3, places + 0.3, rows.bottom + 2.5, 3, SLACK)
            taken = [0.0, 0.0]  # on each line, up to here
            for mark, left, right in zip(marks, places.tolist(), ends.tolist(), strict=True):
                for line, text in enumerate([mark.label, mark.below]):
                    half = self.fonts.width(text, 8) / 2
                    x = min((left + right) / 2, _WIDTH - 4 - half)
                    is_narrow_day = mark.lasts and not line and right - left < 1.5 * half
                    if text and x - half > taken[line] and not is_narrow_day:
                        page.text(x, rows.bottom + 10 + 10 * line, text, 8, align="center", colour=FAINT)
                        taken[line] = x + half + 2

    def _marks(self) -> list[Mark]:
        view, scale = self.view, (self.view.last - self.view.first) / (self.right - self.left)
        if self.calendar:
            return self.calendar.marks(36 / (self.right - self.left))
        room = self.fonts.width("0" * (len(str(max(view.last, 10**self.plan.decimals))) + 1), 8) + 24
        step = _round_step(scale * max(room, 50))
        times = range(-(-view.first // step) * step, view.last + 1, step)
        return [Mark(time, self.plan.text(time)) for time in times]

    def draw_operations(self) -> None:
        plan, view, height = self.plan, self.view, 0.78 * self.machines.pitch
        is_own = (plan.positions >= view.positions.start) & (plan.positions < view.positions.stop)
        self._draw_other_jobs(~is_own, height)
        own = np.flatnonzero(is_own)
        machines, raster = plan.operations.machine[own], len(own) > _MOST_VECTORS
        y, (start, end) = self.machines.middle(machines), (edges[own] for edges in self.line.operations)
        left, right = self._bars(start, end)
        for colour, chosen in self._colours(plan.positions[own]):
            self.page.boxes(left[chosen], right[chosen], y[chosen], height, colour, raster=raster)
        for periods, spans in zip(plan.periods, self.line.periods, strict=True):
            seen = spans.end[own] > np.maximum(spans.start[own], view.first)
            edges = self._bars(spans.start[own][seen], spans.end[own][seen])
            self.page.boxes(*edges, y[seen], 0.4 * height, periods.colour, raster=raster)
        rests = [self._wide(each) for each in self.rests]
        if rests:
            rows = np.repeat(self.machines.middle(range(len(rests))), [len(each[0]) for each in rests])
            starts, ends = np.concatenate(rests, axis=1)
            self.page.boxes(starts, ends, rows, self.machines.pitch, REST, opacity=REST_OPACITY)
        if view.band == 1 and height >= _SMALLEST and len(own) <= _MOST_LABELS:
            for k, at in enumerate(plan.positions[own].tolist()):
                room: tuple[float, float] = left[k], right[k]
                room = _longest_stretch(*room, *rests[machines[k]]) if rests else room
                self._label(at, *room, y[k], height)

    def _wide(self, rests: Spans) -> tuple[Floats, Floats]:
        """The edges of those that are wide enough to see. Thinner ones would only blur the bars."""
        left, right = self.x(rests.start), self.x(rests.end)
        wide = right - left >= (_THINNEST if self.view.band == 1 else 3 * _THINNEST)
        return left[wide], right[wide]

    def _draw_other_jobs(self, others: NDArray[np.bool_], height: float) -> None:
        """Grey bars where other pages' jobs take the machines, merged wherever a gap would not show."""
        kinds, view = [self.line.operations, *self.line.periods], self.view
        entries = [np.flatnonzero(others & (end > view.first) & (start < view.last)) for start, end in kinds]
        machine = self.plan.operations.machine[np.concatenate(entries)]
        left = self.x(np.concatenate([each.start[at] for each, at in zip(kinds, entries, strict=True)]))
        right = self.x(np.concatenate([each.end[at] for each, at in zip(kinds, entries, strict=True)]))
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
        plan, line, view, page = self.plan, self.line, self.view, self.page
        shown, pitch = slice(view.positions.start, view.positions.stop), self.jobs.pitch
        y, mark = self.jobs.middle(range(self.jobs.count)), min(8, max(0.7 * pitch, 2.4))
        left, right = self._bars(line.jobs.start[shown], line.jobs.end[shown])
        height = pitch * (0.72 if view.band == 1 else 1)
        for colour, chosen in self._colours(np.array(view.positions)):
            page.boxes(left[chosen], right[chosen], y[chosen], height, colour)
        if plan.release and line.release is not None:
            release = line.release[shown]
            seen = (np.array(plan.release[shown]) > 0) & (release >= view.first)
            page.marks(self.x(release[seen]), y[seen], _BRACKET, mark, FAINT)
        if line.due:
            dated = np.array([due is not None for due in line.due[shown]])
            due = np.array([due for due in line.due[shown] if due is not None], np.int64)
            late = np.array([by > 0 for by in plan.late[shown]])[dated]
            y, right, end = y[dated], right[dated], self.x(line.jobs.end[shown])[dated]
            x = self.x(due)
            if view.band == 1:
                page.boxes(right[~late], x[~late], y[~late], 0.5, SLACK)
            thickness = min(2.6, max(0.3 * pitch, min(pitch, 0.5)))
            page.boxes(x[late], end[late], y[late], thickness, LATE)
            before, after = due < view.first, due > view.last
            for outline, chosen in ((_BEFORE, before), (_AFTER, after), (_DIAMOND, ~before & ~after)):
                page.marks(x[chosen], y[chosen], outline, mark, INK)

    def draw_now(self) -> None:
        if self.line.now is not None and self.view.first <= self.line.now <= self.view.last:
            x = float(self.x(self.line.now))
            for rows in (self.machines, self.jobs):
                self.page.boxes(x - 0.5, x + 0.5, (rows.top + rows.bottom) / 2, rows.bottom - rows.top, INK)
            self.page.text(x, self.jobs.top - 6, "Now", 8, align="center")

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


def _longest_stretch(left: float, right: float, starts: Floats, ends: Floats) -> tuple[float, float]:
    """Of a bar, between the rests with those edges. A name may run over a short break."""
    within = (ends > left) & (starts < right) & (ends - starts > 3)
    lefts, rights = np.r_[left, ends[within]], np.r_[starts[within], right]
    longest = np.argmax(rights - lefts)
    return lefts[longest], rights[longest]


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
