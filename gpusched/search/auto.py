"""The default solver."""

from gpusched.search.beam import Passes
from gpusched.search.iterated_greedy import ITERATED_GREEDY, Greedy
from gpusched.search.neh import first_order
from gpusched.search.parameters import Algorithm
from gpusched.search.run import Run


def auto(run: Run) -> None:
    first_order(run)
    Passes(run, "priced").run(4, 0)
    Greedy(run, ITERATED_GREEDY.settings(run.problem, {})).until(1)
    run.iterations_left()


AUTO = Algorithm("auto", "beam search and iterated greedy, sharing the budget by what pays off", {}, auto)
