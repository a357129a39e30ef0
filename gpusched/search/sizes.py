"""Limits on how many orders a search may hold."""

from gpusched.errors import InputError
from gpusched.model.problem import Problem

MAX_ROWS = 10**6
MAX_POSITIONS = 10**8


def require_room(problem: Problem, parameter: str, rows: int) -> None:
    if rows * problem.num_jobs > MAX_POSITIONS:
        most = MAX_POSITIONS // problem.num_jobs
        raise InputError(f"With {problem.num_jobs} jobs the parameter {parameter} may be {most:,} at most.")
