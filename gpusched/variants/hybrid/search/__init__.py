"""The default solver of hybrid flow shops. The backend evaluates its first orders, and the host the rest."""

from gpusched.search.run import Run


def solve(run: Run) -> None:
    from gpusched.variants.hybrid.search.solver import search  # only now, because Numba is slow to import

    search(run)
