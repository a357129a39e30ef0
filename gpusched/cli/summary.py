"""A result as text for people."""

from gpusched.cli.order_text import format_order
from gpusched.cli.terminal import labelled, table
from gpusched.files.best_known import best_known, gap_percent
from gpusched.model.numbers.units import exact_text
from gpusched.model.results.result import Result, score_of
from gpusched.report.facts import insight_facts, plan_facts, search_facts
from gpusched.report.plan import Plan
from gpusched.report.tables import Kind, job_table


def describe(result: Result) -> list[str]:
    shop, plan = result.schedule.shop, Plan(result.schedule)
    facts, jobs = plan_facts(result, plan), job_table(plan, own_columns=False)
    if (best := best_known(shop, result.objective)) is not None:
        facts["Best known"] = f"{best} ({_comparison(result, best)})"
    facts |= insight_facts(result, plan, quickly=True) | search_facts(result)
    facts["Order"] = format_order(shop.jobs[job] for job in result.order)
    if plan.is_hybrid:
        facts["Sequences"] = "each machine has its own, which -o plan.html and -o plan.xlsx list"
    sides = "".join("<" if kind in (Kind.TEXT, Kind.DATE) else ">" for kind in jobs.kinds)
    lines = table([jobs.titles, *jobs.readable_rows()], sides)
    return [*labelled(facts), "", *lines]


def _comparison(result: Result, best: int) -> str:
    excess, gap = score_of(result).exact - best, gap_percent(result, best)
    if not excess:
        return "gap 0.00%: matched"
    distance = f"{exact_text(abs(excess), 0)} {'above' if excess > 0 else 'below'}"
    return distance if gap is None else f"gap {gap:.2f}%: {distance}"
