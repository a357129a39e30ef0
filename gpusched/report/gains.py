"""What a search gained over two plans that need none: the jobs as listed, and by due date.

A hybrid shop loads each of those orders with every decoder, and takes the best. Kept jobs come first in both.
Uncertain times are compared at their nominal values, so there the plan may lose.
"""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from gpusched.model.numbers.units import Ints, exact_text
from gpusched.model.operations import Operations
from gpusched.model.problem import Problem, make_problem
from gpusched.model.results.given_order import GIVEN
from gpusched.model.results.result import Result
from gpusched.model.schedule import operations_of
from gpusched.model.shop import ticks_of
from gpusched.model.variant import with_solutions
from gpusched.report.plan import Plan
from gpusched.report.tables import Column, Kind, Table

# Decoders are plain Python. Up to so many jobs x machines all are tried, and one does not hold up a command.
_ALL_DECODERS, _ONE_DECODER = 20_000, 60_000


@dataclass(frozen=True)
class Figures:
    """Of one plan, in ticks."""

    value: int
    late_jobs: int
    lateness: int
    length: int
    setups: int


@dataclass(frozen=True)
class Gains:
    plan: Figures
    baselines: dict[str, Figures]  # by how they take the jobs
    note: str  # what a reader must know to judge them; may be empty


_KNOWN: WeakKeyDictionary[Result, Gains | None] = WeakKeyDictionary()  # each output of a result asks anew


def gains_of(result: Result) -> Gains | None:
    """None if there was no search, or no fair and quick comparison."""
    if result not in _KNOWN:
        _KNOWN[result] = _gains(result) if _is_comparable(result) else None
    return _KNOWN[result]


def gain_facts(result: Result, plan: Plan, *, quickly: bool) -> dict[str, str]:
    """A line for each baseline, with its figures and then the plan's."""
    is_slow = plan.is_hybrid and len(plan.jobs) * len(plan.machines) > _ONE_DECODER
    if quickly and is_slow and _is_comparable(result):
        return {
            "Compared": "with the jobs as listed only in an .html or .xlsx output, since the shop is large"
        }
    if not (gains := gains_of(result)):
        return {}
    facts, own, unit = {}, _texts(result, plan, gains.plan), f" {plan.unit}" if plan.unit else ""
    for way, figures in gains.baselines.items():
        changes = [
            f"{name.lower()} {old} -> {own[name][1]}{unit if kind is Kind.TIME else ''}"
            for name, (kind, old) in _texts(result, plan, figures).items()
        ]
        changes[0] += _percent(figures.value, gains.plan.value)
        facts[f"Vs {way.removeprefix('by ')}"] = ", ".join(changes)
    return facts | ({"Compared": gains.note} if gains.note else {})


def gain_table(result: Result, plan: Plan, gains: Gains) -> Table:
    plans = {f"Jobs {way}": figures for way, figures in gains.baselines.items()} | {"This plan": gains.plan}
    rows = [_texts(result, plan, figures) for figures in plans.values()]
    columns = {name: Column(kind, [row[name][1] for row in rows]) for name, (kind, _) in rows[0].items()}
    return Table(plan, len(rows), {"Plan": Column(Kind.TEXT, plans), **columns})


def _is_comparable(result: Result) -> bool:
    shop = result.schedule.shop
    decoded = with_solutions(ticks_of(shop).variant)
    # A baseline would be free to move the work that had begun, and the plan was not.
    if result.algorithm == GIVEN or result.now is not None:
        return False
    return shop.num_jobs - result.kept > 1 and not (decoded and decoded.slow_to_decode)


def _gains(result: Result) -> Gains:
    ticks = ticks_of(shop := result.schedule.shop)
    problem, kept = make_problem(shop, result.objective), result.order[: result.kept]
    free = np.setdiff1d(np.arange(shop.num_jobs), kept)
    orders = {"as listed": free}
    if ticks.due is not None:
        orders["by due date"] = free[np.argsort(ticks.due[free], kind="stable")]
    notes, variants = [], ticks.variant.dispatchers
    if len(variants) > 1 and shop.num_jobs * shop.num_machines > _ALL_DECODERS:
        name, variant = next(iter(variants.items()))
        notes, variants = [f"with each order loaded by the {name} decoder"], {name: variant}
    elif len(variants) > 1:
        notes = [f"with each order loaded by the best of {len(variants)} decoders"]
    notes += ["with the kept jobs first in every order"] if result.kept else []
    notes += ["at the nominal times, which is not what the search minimised"] if result.uncertain else []

    def best(order: Ints) -> Figures:
        tables = (variant.timetable(ticks, np.r_[kept, order]) for variant in variants.values())
        return min((_figures(problem, table) for table in tables), key=lambda each: (each.value, each.length))

    baselines = {way: best(order) for way, order in orders.items()}
    return Gains(_figures(problem, operations_of(result.schedule)), baselines, "; ".join(notes))


def _figures(problem: Problem, table: Operations) -> Figures:
    ticks, ends = problem.ticks, table.end[table.lasts].astype(object)
    delays = ends - (ends if ticks.due is None else ticks.due[table.job[table.lasts]])
    late = delays[delays > 0]
    setups = ticks.variant.working_between(table.machine, table.setup_start, table.setup_end)
    return Figures(problem.value_of(table), len(late), sum(late), max(ends), sum(setups.tolist()))


def _texts(result: Result, plan: Plan, figures: Figures) -> dict[str, tuple[Kind, str]]:
    """By name, the objective first. It goes by the name of another figure if it is the same."""
    ticks = ticks_of(result.schedule.shop)
    texts = {"Length": (Kind.TIME, plan.text(figures.length))}
    if plan.due:
        late = {"Late jobs": (Kind.COUNT, str(figures.late_jobs))}
        texts = late | {"Lateness": (Kind.TIME, plan.text(figures.lateness))} | texts
    if ticks.setups is not None:
        texts["Setups"] = Kind.TIME, plan.text(figures.setups)
    alike = {"makespan": "Length"} | (
        {} if plan.weights else {"tardiness": "Lateness", "late-jobs": "Late jobs"}
    )
    if name := alike.get(result.objective):
        return {name: texts[name]} | texts
    name = f"Weighted {result.objective}" if plan.weights else result.objective.capitalize()
    return {name: (Kind.NUMBER, exact_text(figures.value, ticks.value_decimals(result.objective)))} | texts


def _percent(old: int, new: int) -> str:
    """Rounded toward zero, so that no gain is overstated and 100% means all."""
    tenths = 1000 * abs(new - old) // old if old else 0
    return f" ({tenths / 10:g}% {'less' if new < old else 'more'})" if tenths else ""
