"""The algorithms by name."""

from dataclasses import replace

from gpusched.search.genetic import GENETIC
from gpusched.search.memetic import MEMETIC
from gpusched.search.neh import NEH
from gpusched.search.tabu import TABU

AUTO = replace(
    MEMETIC,
    name="auto",
    summary="the default",
    parameters={},
    validate=lambda p, s: None,
    search=lambda run: MEMETIC.search(run, **MEMETIC.settings(run.problem, {})),
)

ALGORITHMS = {algorithm.name: algorithm for algorithm in (AUTO, NEH, TABU, GENETIC, MEMETIC)}
