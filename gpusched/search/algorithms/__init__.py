"""The algorithms by name."""

from gpusched.search.algorithms.annealing import ANNEALING
from gpusched.search.algorithms.auto import AUTO
from gpusched.search.algorithms.block_tabu import BLOCK_TABU
from gpusched.search.algorithms.genetic import GENETIC
from gpusched.search.algorithms.iterated_greedy import ITERATED_GREEDY
from gpusched.search.algorithms.memetic import MEMETIC
from gpusched.search.algorithms.neh import NEH
from gpusched.search.algorithms.tabu import TABU
from gpusched.search.beam.passes import BEAM

ALGORITHMS = {
    algorithm.name: algorithm
    for algorithm in (AUTO, NEH, TABU, ANNEALING, GENETIC, MEMETIC, ITERATED_GREEDY, BEAM)
}

# These serve one paper's objective and no other, so only its presets lead to them.
PRESET_ONLY = {BLOCK_TABU.name: BLOCK_TABU}
