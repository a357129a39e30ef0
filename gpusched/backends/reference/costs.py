"""The definition of a value, given when the jobs end."""

from collections.abc import Callable, Sequence

from gpusched.model.problem import Problem

COMBINATIONS: dict[str, Callable[[list[int]], int]] = {"sum": sum, "max": max}


def charging(problem: Problem) -> Callable[..., int]:
    """A function of some jobs, their ends and the value of any others, which gives the value of them all."""
    objective, bits = problem.objective, problem.makespan_bits
    objective.require_known({(objective.cost.name, way) for way in COMBINATIONS}, "reference")
    weights, targets = problem.weights.tolist(), problem.targets.tolist()
    cost, combine = objective.cost.of, COMBINATIONS[objective.combine]

    def charged(jobs: Sequence[int], ends: Sequence[int], others: int = 0) -> int:
        costs = [weights[job] * cost(end, targets[job]) for job, end in zip(jobs, ends, strict=True)]
        value = combine([others >> bits, *costs])
        return value << bits | max([others % (1 << bits), *ends]) if bits else value

    return charged
