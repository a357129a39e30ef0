"""Shops and results as a notebook displays them: plain HTML with no script, and small at any size."""

from base64 import b64encode
from collections.abc import Iterable, Sequence
from html import escape
from io import BytesIO

from gpusched.model.numbers.units import exact_text
from gpusched.model.operations import NO_MACHINE
from gpusched.model.results.result import Result
from gpusched.model.results.views import html_view
from gpusched.model.shop import Shop, plant_of, ticks_of
from gpusched.model.variant import Rule
from gpusched.report.facts import all_facts
from gpusched.report.plan import Plan
from gpusched.report.text import visible
from gpusched.support.wording import counted, listed
from gpusched.variants.fixed_routes import routes_of
from gpusched.variants.flow_shop import spreads_of
from gpusched.variants.hybrid.line import NO_TIME
from gpusched.variants.hybrid.shop import HybridFlowShop, line_of

_MOST_JOBS, _MOST_STEPS = 10, 12
_LONGEST_NAME, _LONGEST_FACT = 40, 300
_MOST_CHARTED_OPERATIONS = 100_000
_MORE = "\N{HORIZONTAL ELLIPSIS}"


@html_view.register
def shop_html(shop: Shop) -> str:
    """The first jobs, each with its first times and with its dates and weight."""
    ticks, plant = ticks_of(shop), plant_of(shop)
    width = shop.num_machines if isinstance(shop, HybridFlowShop) else ticks.times.shape[1]
    steps, more = range(min(width, _MOST_STEPS)), [_MORE] if width > _MOST_STEPS else []
    columns = {}  # beside the times: the cells, and their decimal places
    if ticks.release.any():
        columns["Release"] = ticks.release, ticks.decimals
    if ticks.due is not None:
        columns["Due"] = ticks.due, ticks.decimals
    if (shop.weights != 1).any():
        columns["Weight"] = ticks.weights, ticks.weight_decimals
    headings = [shop.machines[s] if not ticks.variant.has_rule("no_wait") else f"Step {s + 1}" for s in steps]
    rows = [_row(["Job", *map(_cut, headings), *more, *columns], "th")]
    if isinstance(shop, HybridFlowShop) and shop.stages != shop.machines:
        rows.insert(0, _row(["Stage", *(_cut(str(shop.stages[k])) for k in steps)], "th"))
    for j, job in enumerate(shop.jobs[:_MOST_JOBS]):
        own = {heading: exact_text(int(cells[j]), decimals) for heading, (cells, decimals) in columns.items()}
        if j in plant.undated or (plant.promised and plant.promised[j]):
            own["Due"] = "" if j in plant.undated else str(plant.promised[j])
        rows.append(_row([_cut(job), *(_step(shop, j, s) for s in steps), *more, *own.values()]))
    if hidden := len(shop.jobs[_MOST_JOBS:]):
        rows.append(_row([f"{_MORE} {hidden:,} more"]))
    return _block(f"<p><b>{_text(_cut(shop.name))}</b>: {_text(_summary(shop))}</p>", _table(rows))


@html_view.register
def result_html(result: Result) -> str:
    """The facts that the terminal shows, and the Gantt chart."""
    plan = Plan(result.schedule)
    facts = all_facts(result, plan).items()
    table = _table(_row([label, _cut(fact, _LONGEST_FACT)], align="left") for label, fact in facts)
    if len(plan.operations) > _MOST_CHARTED_OPERATIONS:
        return _block(
            table, '<p>For the Gantt chart of so large a plan, use gs.save(result, "plan.png").</p>'
        )

    from gpusched.report.pictures import write_png  # Matplotlib is slow to load

    write_png(result, picture := BytesIO())
    source = f"data:image/png;base64,{b64encode(picture.getvalue()).decode()}"
    return _block(table, f'<img alt="Gantt chart" style="width:100%;max-width:960px" src="{source}">')


def _summary(shop: Shop) -> str:
    ticks = ticks_of(shop)
    parts = {
        f"{counted(shop.num_jobs, 'job')}, {counted(shop.num_machines, 'machine')}": True,
        "setups": ticks.setups is not None,
        "downtime": isinstance(shop, HybridFlowShop) and line_of(shop).has_downtime,
        "uncertain times": spreads_of(shop) is not None,
        **{_rule(shop, rule): True for rule in ticks.variant.rules},
    }
    return "; ".join(part for part, holds in parts.items() if holds)


def _rule(shop: Shop, rule: Rule) -> str:
    return (
        rule.summary or f"{rule.key.replace('_', ' ')} on {listed([shop.machines[k] for k in rule.machines])}"
    )


def _step(shop: Shop, job: int, step: int) -> str:
    ticks = ticks_of(shop)
    if isinstance(shop, HybridFlowShop):
        own = line_of(shop).times.item(job, step)
        return "-" if own == NO_TIME else exact_text(own, ticks.decimals)
    time = exact_text(int(ticks.times[job, step]), ticks.decimals)
    if not ticks.variant.has_rule("no_wait"):
        return time
    machine = routes_of(ticks)[job, step]
    return "" if machine == NO_MACHINE else f"{_cut(shop.machines[machine])}: {time}"


def _cut(text: str, longest: int = _LONGEST_NAME) -> str:
    return text if len(text) <= longest else text[: longest - 1] + _MORE


def _text(text: str) -> str:
    return escape(visible(text))


def _row(cells: Sequence[str], tag: str = "td", align: str = "right") -> str:
    first = f'<th style="text-align:left">{_text(cells[0])}</th>'
    others = "".join(f'<{tag} style="text-align:{align}">{_text(cell)}</{tag}>' for cell in cells[1:])
    return f"<tr>{first}{others}</tr>"


def _table(rows: Iterable[str]) -> str:
    return f"<table>{''.join(rows)}</table>"


def _block(*parts: str) -> str:
    """A div whose classes keep MathJax from reading a name with dollar signs as a formula."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
