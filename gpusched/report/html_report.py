"""The HTML report: one file that holds its data, styles and scripts, Plotly among them."""

import json
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib.resources import files
from string import Template
from typing import BinaryIO

from plotly.offline import get_plotlyjs

from gpusched.model.operations import Operations
from gpusched.model.results.result import Result
from gpusched.report import chart_style as style
from gpusched.report.estimate_words import searched_value
from gpusched.report.facts import all_facts, key_figures, size
from gpusched.report.periods import Periods
from gpusched.report.plan import Plan
from gpusched.report.tables import Table, job_table, late_table, machine_table

_EXACT_IN_JAVASCRIPT = 2**53
_SCRIPTS = ("charts.js", "plan.js", "traces.js", "gantt.js", "convergence.js")  # each uses those before it
_COLOURS = ("INK", "FAINT", "GRID", "LATE", "SLACK")  # of `chart_style`, which the scripts use too
_ROWS_IN_VIEW = 21  # of a table, at the height that the style sheet gives it


def write_html(result: Result, file: BinaryIO) -> None:
    plan = Plan(result.schedule)
    page = Template(_asset("report.html")).substitute(
        name=escape(plan.name),
        size=size(plan),
        figures=_definitions(key_figures(result, plan)),
        late=_late_jobs(plan),
        machines=_table(machine_table(plan)),
        jobs=_table(job_table(plan)),
        convergence=_convergence(result),
        facts=_definitions(all_facts(result, plan)),
        style=_asset("report.css"),
        # With no "<" left in the data, no name can end the script element or open a comment in it.
        data=json.dumps(_data(result, plan), separators=(",", ":")).replace("<", "\\u003c"),
        plotly=get_plotlyjs(),
        script="\n".join(map(_asset, _SCRIPTS)),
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
    return '<div id="convergence" role="img" aria-label="The best value against the time searched"></div>'


def _table(table: Table) -> str:
    headings = "".join(
        f'<th class="{"name" if name else "number"}">{escape(heading)}</th>'
        for heading, name in zip(table.headings, table.holds_names, strict=True)
    )
    rows = [_row(table.headings, row) for row in table.rows]
    parts = f"<thead><tr>{headings}</tr></thead><tbody>\n{''.join(rows)}</tbody>"
    more = f'<p class="rows">Scroll for all {len(rows):,} rows.</p>' if len(rows) > _ROWS_IN_VIEW else ""
    return f'<div class="scroll"><table>{parts}</table></div>{more}'


def _row(headings: Sequence[str], row: Sequence[str]) -> str:
    cells = dict(zip(headings, map(escape, row), strict=True))
    special = {
        "Job": '<td class="name"><a href="#gantt" data-position="{position}">{text}</a></td>',
        "Machine": '<td class="name">{text}</td>',
        "Late": '<td class="late">{text}</td>' if cells.get("Late") != "0" else "<td>0</td>",
        "Use %": '<td class="use"><span class="meter"><span style="width:{text}%"></span></span>{text}</td>',
    }
    shown = (
        special.get(heading, "<td>{text}</td>").format(text=text, position=cells.get("#"))
        for heading, text in cells.items()
    )
    return f"<tr>{''.join(shown)}</tr>\n"


def _data(result: Result, plan: Plan) -> dict[str, object]:
    """What the scripts draw. Times are in ticks."""
    work = plan.operations
    dates = {key: getattr(plan, key) for key in ("start", "end", "release", "due", "late")}
    return {
        "decimals": plan.decimals,
        "span": _exact(style.time_span(plan)),
        "band": style.band_size(plan),
        "numbered": style.can_number_jobs(plan),
        "palette": style.PALETTE,
        "colours": {name.lower(): getattr(style, name) for name in _COLOURS},
        "machines": plan.machines,
        "jobs": {"name": plan.jobs, **{key: _exact(column) for key, column in dates.items() if column}},
        "operations": {
            "job": plan.positions.tolist(),
            "machine": work.machine.tolist(),
            **_times(work),
        },
        "periods": [
            {"label": periods.label, "colour": periods.colour, "hover": periods.hover, **_times(periods)}
            for periods in plan.periods
        ],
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


def _times(bars: Operations | Periods) -> dict[str, object]:
    return {"start": _exact(bars.start.tolist()), "end": _exact(bars.end.tolist())}


def _exact(ticks: Iterable[int]) -> list[int | str]:
    """Times for JSON: as text if JavaScript would round them."""
    return [time if abs(time) < _EXACT_IN_JAVASCRIPT else str(time) for time in ticks]
