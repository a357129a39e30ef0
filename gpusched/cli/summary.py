"""A result as text for people."""

from fractions import Fraction

from gpusched.cli.order_text import format_order
from gpusched.cli.terminal import table
from gpusched.files.best_known import best_known, gap_percent
from gpusched.model.given_order import GIVEN
from gpusched.model.result import Result, score_of
from gpusched.model.schedule import schedule_ticks, setup_ticks
from gpusched.model.shop import ticks_of
from gpusched.model.units import Ints, exact_text
from gpusched.model.wording import counted

_ENDINGS = {
    "optimal": "stopped at a proven optimum",
    "time_limit": "stopped at the time limit",
    "iterations": "stopped at the iteration limit",
    "interrupt": "interrupted",
    "fault": "stopped by a fault",
}
_LABEL_WIDTH = 13


def describe(result: Result) -> list[str]:
    shop, score = result.schedule.shop, score_of(result)
    facts = {
        "Shop": f"{shop.name}: {counted(shop.num_jobs, 'job')}, {counted(shop.num_machines, 'machine')}",
        **_rules(result),
        result.objective.capitalize(): f"{exact_text(score.value, score.decimals)} (schedule checked)",
        "Lower bound": _bound(result),
    }
    if (best := best_known(shop, result.objective)) is not None:
        facts["Best known"] = f"{best} ({_comparison(result, best)})"
    if result.algorithm != GIVEN:
        facts |= _search(result)
    facts["Order"] = format_order(shop.jobs[job] for job in result.order)
    return [*(f"{label:<{_LABEL_WIDTH}}{fact}" for label, fact in facts.items()), "", *_jobs(result)]


def _rules(result: Result) -> dict[str, str]:
    shop, facts = result.schedule.shop, {}
    if shop.no_idle:
        facts["No idle"] = format_order(shop.machines[k] for k in shop.no_idle)
    if ticks_of(shop).setups is not None:
        times = _setup_times(result)
        total = exact_text(sum(times.ravel().tolist()), ticks_of(shop).decimals)
        facts["Setups"] = f"{counted(int((times > 0).sum()), 'setup')}, {total} in all"
    return facts


def _setup_times(result: Result) -> Ints:
    start, end = setup_ticks(result.schedule)
    return end - start


def _bound(result: Result) -> str:
    score = score_of(result)
    bound = exact_text(score.lower_bound, score.decimals)
    if result.optimal:
        return f"{bound} (proven optimal)"
    if score.lower_bound <= 0:
        return bound
    # Rounded up, so that the promise stays true.
    hundredths = -(-10_000 * (score.value - score.lower_bound) // score.lower_bound)
    return f"{bound} (proven gap: at most {hundredths / 100:.2f}% above the optimum)"


def _comparison(result: Result, best: int) -> str:
    score, gap = score_of(result), gap_percent(result, best)
    excess = Fraction(score.value, 10**score.decimals) - best
    if not excess:
        return "gap 0.00%: matched"
    distance = f"{exact_text(abs(excess), 0)} {'above' if excess > 0 else 'below'}"
    return distance if gap is None else f"gap {gap:.2f}%: {distance}"


def _search(result: Result) -> dict[str, str]:
    compiling = f" and {result.compile_seconds:.1f} s compiling" if result.compile_seconds >= 0.05 else ""
    method = f"{result.preset} ({result.algorithm})" if result.preset else result.algorithm
    place = f"the host, with values from {result.backend}" if result.on_host else result.backend
    facts = {
        "Search": f"{method} on {place}, {counted(result.threads, 'thread')}, "
        f"seed {result.seed}, {_ENDINGS.get(result.stopped_by, result.stopped_by)}",
        "Effort": f"{counted(result.iterations, 'iteration')}, {counted(result.evaluations, 'evaluation')}, "
        f"{result.seconds:.2f} s{compiling}",
    }
    if result.events:
        restarts = sum(event.kind == "restart" for event in result.events)
        facts["Controller"] = (
            f"{counted(len(result.events) - restarts, 'change')} of move, {counted(restarts, 'restart')}"
        )
    return facts


def _jobs(result: Result) -> list[str]:
    """Each job's start on the first machine and end on the last, beside the dates and weights it has."""
    shop, (start, end) = result.schedule.shop, schedule_ticks(result.schedule)
    ticks, ends = ticks_of(shop), end[:, -1].tolist()
    times = {"Release": ticks.release.tolist()} if ticks.release.any() else {}
    times |= {"Start": start[:, 0].tolist(), "End": ends}
    if ticks.setups is not None:
        times["Setups"] = [sum(row) for row in _setup_times(result).tolist()]
    if ticks.due is not None:
        due = ticks.due.tolist()
        times |= {"Due": due, "Late": [max(0, at - date) for at, date in zip(ends, due, strict=True)]}
    columns = {name: [exact_text(time, ticks.decimals) for time in column] for name, column in times.items()}
    if (shop.weights != 1).any():
        columns["Weight"] = [exact_text(weight, ticks.weight_decimals) for weight in ticks.weights.tolist()]
    rows = [
        [str(position), shop.jobs[job], *(column[job] for column in columns.values())]
        for position, job in enumerate(result.order, start=1)
    ]
    return table([["#", "Job", *columns], *rows], "><" + ">" * len(columns))
