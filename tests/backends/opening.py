"""Opens a backend as a search would get it."""

from gpusched.backends import open_backend
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.problem import make_problem


def opened(name, shop, objective="makespan"):
    return open_backend(name, make_problem(shop, objective), Stopwatch())
