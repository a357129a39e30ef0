"""The definition of an order's value with uncertain times."""

from functools import cache, partial

import numpy as np

from gpusched.backends.interface import Backend, Orders
from gpusched.backends.moves import Evaluate
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem
from gpusched.variants.permutation.reference import last_ends, value_by
from gpusched.variants.uncertain.variant import scenarios_of


def evaluator(problem: Problem, stopwatch: Stopwatch) -> Evaluate:
    scenarios, value = scenarios_of(problem), value_by(problem, stopwatch, partial(last_ends, problem))
    columns = cache(lambda s: scenarios.times[s].T.tolist())  # made one by one, so that a time limit can hold
    return lambda order: scenarios.blended([value(columns(s), order) for s in range(len(scenarios))])


def simulate(backend: Backend, order: Orders) -> Ints:
    problem, jobs = backend.problem, order[0].tolist()
    ends = [last_ends(problem, times.T.tolist(), jobs) for times in scenarios_of(problem).times]
    return np.array(ends, np.int64)[:, np.argsort(jobs)]
