"""A risk analysis as text for people, and as JSON."""

import json
import math
import sys
from collections.abc import Callable
from datetime import date, datetime
from functools import partial
from itertools import accumulate
from typing import Any

from gpusched.cli.order_text import format_order
from gpusched.cli.terminal import labelled, printable, table
from gpusched.errors import InputError
from gpusched.model.objectives import objective_named
from gpusched.model.plant.clock import PlantClock
from gpusched.model.shop import plant_of
from gpusched.report.estimate_words import describe_times, with_error
from gpusched.study.risk import Risk, planned_ends
from gpusched.support.wording import counted
from gpusched.variants.flow_shop import spreads_of

RISK_FORMAT = "gpusched-risk/1"

_LONGEST_BAR = 40


def describe_risk(risk: Risk) -> list[str]:
    shop, clock = risk.shop, plant_of(risk.shop).clock

    def dated(value: float) -> str:
        return f": {_date(clock, value)}" if clock and objective_named(risk.objective).is_makespan else ""

    facts = {
        "Shop": f"{shop.name}: {counted(shop.num_jobs, 'job')}, {counted(shop.num_machines, 'machine')}",
        "Order": format_order(shop.jobs[job] for job in risk.order),
        "Times": _times(risk),
        risk.objective.capitalize(): f"{risk.nominal:.15g} at the nominal times{dated(risk.nominal)}",
        "Mean": with_error(risk.mean, risk.standard_error),
    }
    for percent, value in ((50, risk.p50), (80, risk.p80), (95, risk.p95)):
        facts[f"P{percent}"] = f"{_rounded(value, risk)} ({percent}% chance of this or less){dated(value)}"
    if risk.deadline_chance is not None:
        chance = _percent(risk.deadline_chance)
        limit = _date(clock, risk.deadline or 0) if clock else f"{risk.deadline:.15g}"
        facts["Deadline"] = f"{chance} chance that all jobs end by {limit}"
    if risk.stability is not None:
        facts["Stability"] = f"{risk.stability:.2f}% above the best order found with hindsight, on average"
    return [*labelled(facts), "", *_histogram(risk), "", *_jobs(risk)]


def risk_json(risk: Risk) -> str:
    """Keys may be added to version 1; none is ever changed or taken away."""
    shop, fields = risk.shop, vars(risk)
    numbers = ("nominal", "mean", "standard_error", "p50", "p80", "p95", "deadline", "deadline_chance")
    settings = ("stability", "samples", "distribution", "spread", "seed", "backend")
    document = {
        "format": RISK_FORMAT,
        "instance": shop.name,
        "objective": risk.objective,
        "order": [shop.jobs[job] for job in risk.order],
        **{key: fields[key] for key in (*numbers, *settings)},
        "histogram": [dict(zip(("above", "up_to", "count"), bar, strict=True)) for bar in risk.histogram],
        "jobs": _job_records(risk),
    }
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def _times(risk: Risk) -> str:
    if risk.distribution is None:
        return f"your {counted(risk.samples, 'scenario')}"
    times = describe_times(risk.distribution, risk.spread)
    if risk.spread is None and spreads_of(risk.shop) is None:
        times = f"{risk.distribution}, for a range from a sixth below each to a third above"
    return f"{times}; {counted(risk.samples, 'draw')}, seed {risk.seed}"


def _histogram(risk: Risk) -> list[str]:
    counts = [hits for _, _, hits in risk.histogram]
    block = "█" if printable("█", sys.stdout) == "█" else "#"
    edges = [f"{edge:.15g}" for _, edge, _ in risk.histogram]
    chances = [_percent(so_far / risk.samples) for so_far in accumulate(counts)]
    bars = [block * math.ceil(_LONGEST_BAR * hits / max(counts)) for hits in counts]
    rows = zip(edges, chances, bars, strict=True)
    return table([["Up to", "Chance", "Scenarios in this step"], *rows], ">><")


def _job_records(risk: Risk) -> list[dict[str, Any]]:
    shop, late = risk.shop, risk.late_chances
    ends, due = planned_ends(risk), shop.due
    return [
        {
            "job": shop.jobs[job],
            "end": ends.item(job),
            "mean_end": risk.mean_ends.item(job),
            "due": None if due is None or job in plant_of(shop).undated else due.item(job),
            "late_chance": None if late is None else late.item(job),
        }
        for job in risk.order
    ]


def _jobs(risk: Risk) -> list[str]:
    records, plant = _job_records(risk), plant_of(risk.shop)

    def times(key: str, as_number: Callable[[float], str] = "{:.15g}".format) -> list[str]:
        as_text = partial(_date, plant.clock) if plant.clock else as_number
        return ["" if record[key] is None else as_text(record[key]) for record in records]

    columns = {
        "#": [str(position) for position in range(1, len(records) + 1)],
        "Job": [record["job"] for record in records],
        "End": times("end"),
        "Mean end": times("mean_end", partial(_rounded, risk=risk)),
    }
    if plant.promised:
        columns["Due"] = [_date_text(plant.promised[job]) for job in risk.order]
    elif risk.shop.due is not None:
        columns["Due"] = times("due")
    if risk.late_chances is not None:
        columns["Chance late"] = [_percent(record["late_chance"]) for record in records]
    return table([list(columns), *zip(*columns.values(), strict=True)], "><" + ">" * (len(columns) - 2))


def _date(clock: PlantClock, end: float) -> str:
    try:
        return _date_text(clock.end_at(round(end, 9)))
    except InputError:  # beyond the calendar's last year
        return f"{end:.15g}"


def _date_text(moment: date | None) -> str:
    return "" if moment is None else f"{moment:%a %Y-%m-%d{' %H:%M' * isinstance(moment, datetime)}}"


def _rounded(number: float, risk: Risk) -> str:
    """To the decimals that give the last end four digits, but at least one, and two significant digits."""
    if not risk.standard_error:
        return f"{number:.10g}"
    last_end, own = (math.floor(math.log10(each or 1)) for each in (risk.mean_ends.max(), number))
    return f"{number:.{max(1, 3 - last_end, 1 - own)}f}"


def _percent(chance: float) -> str:
    """Only what happened in every scenario, or in none, reads as 100% or 0%."""
    return f"{chance:.0%}" if chance in (0, 1) else f"{min(max(chance, 0.001), 0.999):.1%}"
