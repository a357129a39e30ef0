"""The dispatching rules that give a hybrid shop its first orders."""

import numpy as np

from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem
from gpusched.search.dispatching import by_urgency
from gpusched.variants.hybrid.line import Line


def by_rules(problem: Problem, line: Line) -> Ints:
    rules = [problem.objective.priority.order(problem), np.argsort(problem.targets, kind="stable")]
    rules.append(np.lexsort((line.families, line.release)))
    rules.append(rules[0][np.argsort(line.release[rules[0]], kind="stable")])
    if problem.objective.is_makespan:
        return np.array(rules)
    urgent = by_urgency(problem, line.least_times, np.diff(line.firsts), line.release, line.typical_time)
    return np.vstack([rules, urgent])
