"""The definition of an order's value with setups and no-idle machines."""

from functools import partial

import numpy as np

from gpusched.backends.moves import Evaluate
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.problem import Problem
from gpusched.variants.permutation.reference import last_ends, value_by
from gpusched.variants.setups.variant import no_idle_of


def evaluator(problem: Problem, stopwatch: Stopwatch) -> Evaluate:
    ends_of = partial(last_ends, problem, no_idle=np.flatnonzero(no_idle_of(problem)).tolist())
    return partial(value_by(problem, stopwatch, ends_of), problem.times.T.tolist())
