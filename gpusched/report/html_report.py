"""The HTML report: one file that holds its data, styles and scripts."""

import json
from collections.abc import Iterable, Mapping
from datetime import datetime
from html import escape
from importlib.resources import files
from string import Template
from typing import BinaryIO

from gpusched.model.numbers.units import Ints
from gpusched.model.plant.calendar import second_of
from gpusched.model.results.result import Result
from gpusched.report import chart_style as style
from gpusched.report.calendar_axis import CalendarAxis
from gpusched.report.estimate_words import searched_value
from gpusched.report.facts import all_facts, key_figures, size
from gpusched.report.gains import gain_table, gains_of
from gpusched.report.plan import Plan
from gpusched.report.tables import (
    Kind,
    Table,
    dispatch_banner,
    dispatch_lists,
    job_table,
    late_table,
    machine_table,
    machine_title,
)
from gpusched.report.timeline import Spans, readable
from gpusched.support.wording import counted

_EXACT_IN_JAVASCRIPT = 2**53
# Each script uses those before it.
_SCRIPTS = ("charts", "pointer", "calendar", "plan", "panels", "gantt", "convergence", "dispatch")
_COLOURS = ("INK", "FAINT", "GRID", "LATE", "SLACK", "REST")  # of `chart_style`
_MOST_COLUMNS_IN_HOVER = 4  # of the user's own
_MOST_PARSED_ROWS = 2000  # of the dispatch lists, as the page opens
_ROWS_IN_VIEW = 21  # of a table, at the height that the style sheet gives it


def write_html(result: Result, file: BinaryIO) -> None:
    facts = all_facts(result, plan := Plan(result.schedule))
    page = Template(_asset("report.html")).substitute(
        name=escape(plan.name),
        size=size(plan),
        figures=_definitions(key_figures(result, plan)),
        gains=_gains(result, plan),
        dispatch=_dispatch(plan),
        late=_late_jobs(plan),
        machines=_table(machine_table(plan)) + _bottleneck(facts),
        jobs=_table(job_table(plan)),
        convergence=_convergence(result),
        facts=_definitions(facts),
        style=_asset("report.css"),
        # With no "<" left in the data, no name can end the script element or open a comment in it.
        data=json.dumps(_data(result, plan), separators=(",", ":")).replace("<", "\\u003c"),
        script="\n".join(_asset(f"{name}.js") for name in _SCRIPTS),
    )
    file.write(page.encode())


def _asset(name: str) -> str:
    return files("gpusched.report").joinpath("web", name).read_text(encoding="utf-8")


def _definitions(facts: Mapping[str, str]) -> str:
    return "".join(
        f"<div><dt>{escape(label)}</dt><dd>{escape(fact)}</dd></div>" for label, fact in facts.items()
    )


def _late_jobs(plan: Plan) -> str:
    if not plan.due:
        return "<p>The shop has no due dates.</p>"
    return _table(late_table(plan)) if any(plan.late) else "<p>Every job ends by its due date.</p>"


def _convergence(result: Result) -> str:
    if not result.history:
        return "<p>The order was given, so there was no search.</p>"
    label = "The best value against the time searched"
    return f'<div id="convergence" class="chart" role="img" aria-label="{label}"></div>'


def _bottleneck(facts: Mapping[str, str]) -> str:
    return f'<p class="note">Bottleneck: {escape(facts["Bottleneck"])}.</p>' if "Bottleneck" in facts else ""


def _gains(result: Result, plan: Plan) -> str:
    if not (gains := gains_of(result)):
        return ""
    note = f'<p class="note">Compared {escape(gains.note)}.</p>' if gains.note else ""
    table = _table(gain_table(result, plan, gains))
    return f'<section id="gains"><h2>What the search gained</h2>{table}{note}</section>'


def _dispatch(plan: Plan) -> str:
    """The machine's name is in the table's head as well, which a browser repeats on every printed page."""
    lists = []
    for machine, table in dispatch_lists(plan):
        title, columns = escape(machine_title(plan, machine)), len(table.headings)
        banner = (
            f'<tr class="banner"><th colspan="{columns}">{escape(dispatch_banner(plan, machine))}</th></tr>'
        )
        summary = (
            f"<summary>{title} <span>{counted(table.length, 'job')}</span><button>Print</button></summary>"
        )
        # A browser that runs scripts leaves the inside of <noscript> unparsed, until a script asks for it.
        tag = "noscript" if len(plan.operations) > _MOST_PARSED_ROWS else "div"
        lists.append(f"<details>{summary}<{tag}>{_bare_table(table, banner)}</{tag}></details>")
    heading = '<div class="bar"><h2>Dispatch lists</h2><button>Print all</button></div>'
    return f'<section id="dispatch">{heading}{"".join(lists)}</section>' if lists else ""


def _table(table: Table) -> str:
    more = f'<p class="rows">Scroll for all {table.length:,} rows.</p>' * (table.length > _ROWS_IN_VIEW)
    return f'<div class="scroll">{_bare_table(table, links=True)}</div>{more}'


def _bare_table(table: Table, banner: str = "", *, links: bool = False) -> str:
    classes = [_class_of(heading, kind) for heading, kind in zip(table.headings, table.kinds, strict=True)]
    titles = "".join(
        f'<th class="{name or "number"}">{escape(title)}</th>'
        for name, title in zip(classes, table.titles, strict=True)
    )
    cells = [
        _cell(heading, name, at, links=links)
        for at, (heading, name) in enumerate(zip(table.headings, classes, strict=True))
    ]
    # The pattern holds no text of the user's. A late job is marked, and one that is on time is not.
    pattern = f"<tr>{''.join(cells)}</tr>\n"
    rows = "".join(pattern.format(*map(escape, row)) for row in table.readable_rows())
    rows = rows.replace('<td class="late">0</td>', "<td>0</td>")
    opening = '<table class="dated">' if Kind.DATE in table.kinds else "<table>"
    return f"{opening}<thead>{banner}<tr>{titles}</tr></thead><tbody>\n{rows}</tbody></table>"


def _class_of(heading: str, kind: Kind) -> str:
    if kind is Kind.TEXT:
        return "name" if heading in ("Job", "Machine", "Plan") else "text"
    return "date" if kind is Kind.DATE else ""


def _cell(heading: str, style_class: str, column: int, *, links: bool) -> str:
    """A pattern for `str.format`, which gets the row. Where jobs are links, that starts with the position."""
    text = f"{{{column}}}"
    if heading == "Job" and links:
        text = f'<a href="#gantt" data-position="{{0}}">{text}</a>'
    elif heading == "Use %":
        style_class, text = "use", f'<span class="meter"><span style="width:{text}%"></span></span>{text}'
    elif heading in ("Late", "Days late"):
        style_class = "late"
    return f'<td class="{style_class}">{text}</td>' if style_class else f"<td>{text}</td>"


def _data(result: Result, plan: Plan) -> dict[str, object]:
    """What the scripts draw. Lengths are ticks, and so are times, unless they are seconds from 1970."""
    line, span = plan.timeline, style.time_span(plan)
    origin = second_of(datetime(1970, 1, 1)) if plan.clock else 0

    def places(times: Iterable[int | None]) -> list[int | str | None]:
        return _exact(None if time is None else int(time) - origin for time in times)

    def bars(spans: Spans, lengths: Ints | None = None) -> dict[str, object]:
        own = _exact(lengths.tolist()) if lengths is not None and (plan.clock or plan.stops) else None
        return {"start": places(spans.start.tolist()), "end": places(spans.end.tolist()), "length": own}

    jobs = {"name": plan.jobs, **bars(line.jobs), "late": _exact(plan.late)}
    if plan.release and line.release is not None:
        jobs |= {"release": places(line.release), "held": [time > 0 for time in plan.release]}
    if line.due:
        jobs["due"] = places(line.due)
    if line.due and plan.clock:
        jobs["promised"] = [readable(text, plan.unit) for text in line.due_texts()]
    plant_rests = line.plant_rests(*span)
    axis = CalendarAxis(*span, plant_rests) if plan.clock else None
    return {
        "axis": axis and {"times": places(axis.places), "distances": axis.distances.round(1).tolist()},
        "decimals": plan.decimals,
        "unit": plan.unit,
        "span": places(span),
        "now": places([line.now])[0],
        "band": style.band_size(plan),
        "numbered": style.can_number_jobs(plan),
        "palette": style.PALETTE,
        "colours": {name.lower(): getattr(style, name) for name in _COLOURS},
        "machines": plan.machines,
        "stages": [(name, machines.start) for name, machines in plan.groups] if plan.stages else [],
        "jobs": jobs,
        "columns": plan.columns[:_MOST_COLUMNS_IN_HOVER],
        "operations": {
            "job": plan.positions.tolist(),
            "machine": plan.operations.machine.tolist(),
            "previous": plan.previous.tolist() if plan.periods and plan.is_hybrid else None,
            **bars(line.operations, plan.durations),
        },
        "periods": [
            {"label": kind.label, "colour": kind.colour, "hover": kind.hover, **bars(spans, kind.lengths)}
            for kind, spans in zip(plan.periods, line.periods, strict=True)
        ],
        "rests": {
            "label": line.rest_label,
            "opacity": style.REST_OPACITY,
            "machines": [bars(each) for each in line.rests(*span)],
            "plant": bars(plant_rests),
        },
        "search": _search(result),
    }


def _search(result: Result) -> dict[str, object]:
    """The convergence curve. With uncertain times it has no bound, which is one on the nominal value."""
    title = searched_value(result.uncertain, result.objective) if result.uncertain else result.objective
    return {
        "title": title[0].upper() + title[1:],
        "values": [str(step.value) for step in result.history],
        "iterations": [step.iteration for step in result.history],
        "seconds": [round(step.seconds, 6) for step in result.history],
        "end": result.seconds,
        "bound": None if result.uncertain else result.lower_bound,
    }


def _exact(ticks: Iterable[int | None]) -> list[int | str | None]:
    """Times for JSON: as text if JavaScript would round them."""
    return [time if time is None or abs(time) < _EXACT_IN_JAVASCRIPT else str(time) for time in ticks]
