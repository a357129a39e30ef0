"""The estimate of a schedule's value under uncertain times, in words."""

import math

from gpusched.model.results.estimate import Estimate
from gpusched.support.wording import counted


def estimate_facts(estimate: Estimate, objective: str) -> dict[str, str]:
    """Lines of a summary, by their labels."""
    value = with_error(estimate.value, estimate.standard_error)
    times = {"Times": describe_times(estimate.distribution, estimate.spread)}
    if estimate.makespans is not None:
        low, likely, high = (f"{makespan:.15g}" for makespan in estimate.makespans)
        if estimate.spread is None:
            times = {"Times": "triangular fuzzy numbers"}
        return {
            "Uncertain": f"fuzzy ranking {value}, from makespans of {low} (low), {likely} and {high} (high)",
            **times,
        }
    if estimate.model == "normal":
        return {"Uncertain": f"normal ranking {value}", **times}
    statistic = f"{_statistic(estimate)} {objective} {value}"
    if estimate.samples is None:
        own = counted(estimate.scenarios or 0, "scenario")
        return {"Uncertain": f"{statistic} over your {own}: exact for those, and no forecast beyond them"}
    return {"Uncertain": f"{statistic}, from {counted(estimate.samples, 'fresh draw')}", **times}


def searched_value(estimate: Estimate, objective: str) -> str:
    """What the search minimised, which is what a result's history holds."""
    if estimate.model != "scenarios":
        return f"{estimate.model} ranking"
    return f"{_statistic(estimate)} {objective} over {counted(estimate.scenarios or 0, 'scenario')}"


def describe_times(distribution: str | None, spread: float | None) -> str:
    if spread is None:
        return f"{distribution}, with the shop's own spreads"
    return f"{distribution}, each with a standard deviation of {100 * spread:.3g}%"


def with_error(value: float, error: float | None) -> str:
    """The value and its standard error, both rounded at the error's second significant digit."""
    if not error:
        return f"{value:.10g}"
    places = max(0, 1 - math.floor(math.log10(error)))
    return f"{value:.{places}f} (standard error {error:.{places}f})"


def _statistic(estimate: Estimate) -> str:
    return "mean" if estimate.quantile is None else f"P{100 * estimate.quantile:g}"
