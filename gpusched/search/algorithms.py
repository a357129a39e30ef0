"""The algorithms by name."""

from gpusched.search.annealing import ANNEALING
from gpusched.search.auto import AUTO
from gpusched.search.beam import BEAM
from gpusched.search.block_tabu import BLOCK_TABU
from gpusched.search.genetic import GENETIC
from gpusched.search.iterated_greedy import ITERATED_GREEDY
from gpusched.search.memetic import MEMETIC
from gpusched.search.neh import NEH
from gpusched.search.tabu import TABU

ALGORITHMS = {
    algorithm.name: algorithm
    for algorithm in (AUTO, NEH, TABU, ANNEALING, GENETIC, MEMETIC, ITERATED_GREEDY, BEAM)
}

# These serve one paper's objective and no other, so only its presets lead to them.
PRESET_ONLY = {BLOCK_TABU.name: BLOCK_TABU}
