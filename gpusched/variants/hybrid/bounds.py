"""Lower bounds of a hybrid flow shop."""

from gpusched.model.problem import Problem
from gpusched.variants.hybrid.line import Line


def lower_bound(problem: Problem, line: Line) -> int:
    """No job ends before it would in an otherwise empty shop."""
    return int(problem.value_at((line.release + line.least_times.sum(axis=1)).astype(object)))
