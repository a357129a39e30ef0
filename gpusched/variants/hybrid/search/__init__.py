"""The default solver of hybrid flow shops. The backend evaluates its first orders, and the host the rest."""

from gpusched.search.run import Run
from gpusched.variants.hybrid.search.proof import prove_quickly

__all__ = ["prove_quickly", "solve"]


def solve(run: Run) -> None:
    with run.stopwatch.loading():  # only now, because Numba is slow to import
        from gpusched.variants.hybrid.search.solver import search

    search(run)
