"""The summary of a result, as facts: each is a label and a line of text."""

import numpy as np

from gpusched.model.numbers.units import exact_text
from gpusched.model.objectives import objective_named
from gpusched.model.replanning.progress import moment_text
from gpusched.model.results.given_order import GIVEN
from gpusched.model.results.result import GpuWork, Result, Score, score_of, then_score_of
from gpusched.model.schedule import operations_of, replanned_of
from gpusched.model.shop import ticks_of
from gpusched.model.variant import Capability
from gpusched.report.estimate_words import estimate_facts
from gpusched.report.gains import gain_facts
from gpusched.report.machine_use import stage_loads
from gpusched.report.plan import Plan
from gpusched.report.timeline import readable
from gpusched.support.wording import counted

_STOP_REASONS = {
    "optimal": "stopped at a proven optimum",
    "time_limit": "stopped at the time limit",
    "iterations": "stopped at the iteration limit",
    "interrupt": "interrupted",
    "fault": "stopped by a fault",
}


def all_facts(result: Result, plan: Plan) -> dict[str, str]:
    return plan_facts(result, plan) | insight_facts(result, plan) | search_facts(result)


def plan_facts(result: Result, plan: Plan) -> dict[str, str]:
    """What was planned, and how good the plan is."""
    facts = {"Shop": f"{plan.name}: {size(plan)}", **_rules(result, plan)}
    if plan.clock or not (objective_named(result.objective).is_makespan or result.then):
        facts["Last end"] = _last_end(plan)
    if plan.due:
        facts["Late jobs"] = _late_jobs(plan) + (
            f", by {plan.length(sum(plan.late))} in all" if any(plan.late) else ""
        )
    nominal = " at the nominal times" if result.uncertain else ""
    facts[result.objective.capitalize()] = f"{_value(result, plan)}{nominal} (schedule checked)"
    facts["Lower bound"] = _bound(score_of(result))
    if second := then_score_of(result):
        facts[f"Then {result.then}"] = (
            f"{exact_text(second.value, second.decimals)}, lower bound {_bound(second)}"
        )
    return facts | (estimate_facts(result.uncertain, result.objective) if result.uncertain else {})


def insight_facts(result: Result, plan: Plan, *, quickly: bool = False) -> dict[str, str]:
    """What the search gained, and what holds the plan back."""
    facts = gain_facts(result, plan, quickly=quickly)
    (name, load), *others = stage_loads(plan)
    if others and load:
        whose = "its working time" if plan.clock or plan.stops else "the time"
        setups = ", setups included" if any(periods.is_load for periods in plan.periods) else ""
        first, second = (name if plan.stages else f"machine {name}" for name in (name, others[0][0]))
        busy = f"{first}, busy {load:.0f}% of {whose}{setups}"
        # Where every stage mostly waits, releases or the jobs' own lengths hold the plan back.
        facts["Bottleneck"] = (
            f"{busy}; next is {second} at {others[0][1]:.0f}%"
            if load >= 50
            else f"none; the nearest is {busy}"
        )
    return facts


def search_facts(result: Result) -> dict[str, str]:
    """How the plan was found; nothing if its order was given."""
    if result.algorithm == GIVEN:
        return {}
    compiling = f" and {result.compile_seconds:.1f} s compiling" if result.compile_seconds >= 0.05 else ""
    method = f"{result.preset} ({result.algorithm})" if result.preset else result.algorithm
    facts = {
        "Search": f"{method} on {_where_searched(result)}, {counted(result.threads, 'thread')}, "
        f"seed {result.seed}, {_STOP_REASONS.get(result.stopped_by, result.stopped_by)}",
        "Effort": f"{counted(result.iterations, 'iteration')}, {counted(result.evaluations, 'evaluation')}, "
        f"{result.seconds:.2f} s{compiling}",
    }
    if gpu := result.gpu:
        facts["GPU"] = _gpu_work(gpu)
    if gpu and gpu.joined_seconds is not None:
        rest = result.evaluations - gpu.evaluations, len(result.history) - gpu.improvements
        facts["CPU"] = _work(*rest, found_best=not gpu.found_best)
    if result.workers:
        facts["Cluster"] = f"{counted(result.workers, 'island')}, started in {result.startup_seconds:.1f} s"
    restarts = sum(event.kind == "restart" for event in result.events)
    if switches := len(result.events) - restarts:
        facts["Controller"] = f"{counted(switches, 'change')} of move, {counted(restarts, 'restart')}"
    elif restarts:
        facts["Restarts"] = f"{restarts:,}"
    return facts


def key_figures(result: Result, plan: Plan) -> dict[str, str]:
    """The few facts that head a chart: the value, the last end and the late jobs."""
    label = f"Nominal {result.objective}" if result.uncertain else result.objective.capitalize()
    figures = {label: _value(result, plan) + (" (optimal)" if result.optimal else "")}
    if plan.clock or not objective_named(result.objective).is_makespan:
        figures["Last end"] = _last_end(plan)
    return figures | ({"Late jobs": _late_jobs(plan)} if plan.due else {})


def size(plan: Plan) -> str:
    stages = f" at {counted(len(plan.groups), 'stage')}" if len(plan.groups) < len(plan.machines) else ""
    return f"{counted(len(plan.jobs), 'job')}, {counted(len(plan.machines), 'machine')}{stages}"


def _last_end(plan: Plan) -> str:
    text = plan.timeline.text(plan.timeline.jobs.end.max())
    return readable(text, plan.unit) if plan.clock else text


def _rules(result: Result, plan: Plan) -> dict[str, str]:
    shop, facts = result.schedule.shop, {}
    if plan.clock:
        begin = readable(plan.timeline.text(plan.timeline.zero), plan.unit)
        facts["Begins"] = f"{begin}; values count the {plan.clock.unit} in which any machine works"
    elif plan.stops:
        start, end = np.concatenate(plan.timeline.rests(min(plan.start), max(plan.end)), axis=1).tolist()
        facts["Downtime"] = (
            f"{counted(len(start), 'stop')} during the plan, {plan.text(sum(end) - sum(start))} in all"
        )
    for rule in ticks_of(shop).variant.rules:
        label = rule.key.replace("_", " ").capitalize()
        facts[label] = ", ".join(plan.machines[k] for k in rule.machines) or rule.summary
    for periods in plan.periods:
        lengths = periods.lengths[periods.lengths > 0].tolist()
        facts[periods.sum_label] = (
            f"{counted(len(lengths), periods.noun)}, {plan.length(sum(lengths))} in all"
        )
    if replanned := replanned_of(result.schedule):
        facts["Now"] = _now(result, replanned.now)
    if result.kept:
        facts["Kept"] = _kept(result)
    return facts


def _now(result: Result, now: int) -> str:
    begun = int((operations_of(result.schedule).start < now).sum())
    fact = f"{moment_text(result.schedule.shop, now)}, with {counted(begun, 'operation')} held as begun"
    return fact + ("; no plan from there is better" if _is_best_so(result) and not result.kept else "")


def _kept(result: Result) -> str:
    jobs = "job" if result.kept == 1 else counted(result.kept, "job")
    proof = "; no order of the others is better" if _is_best_so(result) else ""
    return f"the first {jobs}, as in the start{proof}"


def _is_best_so(result: Result) -> bool:
    """Whether the result is proved best, given what was held."""
    # Only a proof ends the default search early. Over scenarios or on islands, it may prove less.
    is_proved = result.algorithm == "auto" and result.stopped_by == "finished"
    return is_proved and not result.uncertain and not result.workers


def _gpu_work(gpu: GpuWork) -> str:
    failed = gpu.status == "failed"
    if gpu.joined_seconds is None:
        return "could not be used" if failed else "was not ready before the search ended"
    work = _work(gpu.evaluations, gpu.improvements, found_best=gpu.found_best)
    ending = ", then failed" if failed else ", and proved the optimum" if gpu.proved else ""
    return f"joined after {gpu.joined_seconds:.1f} s: {work}{ending}"


def _work(evaluations: int, improvements: int, *, found_best: bool) -> str:
    last = " (the best schedule is its own)" if found_best else ""
    return f"{counted(evaluations, 'evaluation')}, {counted(improvements, 'improvement')}{last}"


def _where_searched(result: Result) -> str:
    if not result.on_host:
        return result.backend
    alone = result.algorithm == "auto" or ticks_of(result.schedule.shop).variant.can(Capability.HOST_SOLVER)
    return "the host" if alone else f"the host, with values from {result.backend}"


def _late_jobs(plan: Plan) -> str:
    return f"{sum(map(bool, plan.late)):,} of {len(plan.jobs):,}" if any(plan.late) else "none"


def _value(result: Result, plan: Plan) -> str:
    """With the plant clock's unit, if it is a time that no weight has multiplied."""
    score, goal = score_of(result), objective_named(result.objective)
    is_time = goal.cost.is_time and (goal.is_makespan or not plan.weights)
    return exact_text(score.value, score.decimals) + (f" {plan.unit}" if plan.unit and is_time else "")


def _bound(score: Score) -> str:
    bound = exact_text(score.lower_bound, score.decimals)
    if score.is_proved:
        return f"{bound} (proven optimal)"
    if score.lower_bound <= 0:
        return bound
    # Rounded up, so that "at most" stays true.
    hundredths = -(-10_000 * (score.value - score.lower_bound) // score.lower_bound)
    return f"{bound} (proven gap: at most {hundredths / 100:.2f}% above the optimum)"
