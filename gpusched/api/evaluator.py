"""The public evaluator: a backend with its input checked and its values in the user's units."""

from collections.abc import Callable
from functools import partial
from threading import Lock

from numpy.typing import ArrayLike

from gpusched.backends import open_backend
from gpusched.backends.cuda.arrays import ArrayBackend
from gpusched.backends.interface import MOVES, Move
from gpusched.backends.stopwatch import Stopwatch
from gpusched.errors import InputError, unknown
from gpusched.model.arguments.cells import Table
from gpusched.model.arguments.orders import as_rows
from gpusched.model.numbers.units import Numbers
from gpusched.model.problem import make_problem
from gpusched.model.shop import Shop, with_room
from gpusched.search.parameters import read_seed
from gpusched.variants.uncertain.problems import uncertain_problem
from gpusched.variants.uncertain.uncertainty import UNCERTAINTY_OPTIONS, choose_uncertainty


class Evaluator:
    """Evaluates many orders of one shop at once, for use in searches of your own.

    An order is a row that holds each of the jobs 0 to n - 1 once, in any integer dtype and memory layout.
    C-ordered int32 rows are not copied. A call has a fixed cost of some microseconds, so batch small ones.
    An evaluator can be pickled, and shared by threads, whose calls take turns.

    Parameters
    ----------
    shop
        The shop whose jobs the orders list.
    objective
        "makespan", "flowtime", "tardiness", "max-tardiness" or "late-jobs", as `solve` defines them.
    backend
        "cpu", "cuda" or "reference", which is plain Python and compiles nothing. "auto" is a GPU that passes
        a self-test, or else the CPU. All give the same values.
    threads
        How many threads the cpu backend uses; by default one for each core.
    device
        Which GPU, counted from 0. It needs the backend "cuda" or "auto".
    decoder
        How an order becomes a schedule. For a no-wait shop "super-active" (the default), "pseudo-active" or
        "pseudo-active-reverse"; for a hybrid shop "permutation" (the default), "arrival" or "dispatch".
        Other shops take none.
    uncertainty
        "scenarios", "normal" or "fuzzy". Values are then those that `solve` minimises with the same options.
    spread
        Each time's standard deviation as a share of it, from 0 to 1, in place of the shop's own spreads.
    distribution
        Of drawn scenarios: "normal" or "triangular".
    scenarios
        How many scenarios to draw, or your own as `[scenario][job][machine]`.
    quantile
        Above 0 and up to 1: an order's value is this quantile over the scenarios, and not their mean.
    seed
        Fixes the drawn scenarios. They are drawn once, so every call sees the same.

    Raises
    ------
    InputError
        If an option is unknown, or does not suit the shop or the other options.
    BackendError
        If the backend cannot run here.

    Examples
    --------
    >>> import gpusched as gs
    >>> engine = gs.Evaluator(gs.FlowShop([[3, 2], [1, 4], [2, 2]]), backend="reference")
    >>> engine.evaluate([[0, 1, 2], [1, 2, 0]])
    array([11,  9])
    """

    def __init__(
        self,
        shop: Shop,
        objective: str = "makespan",
        *,
        backend: str = "auto",
        threads: int | None = None,
        device: int | None = None,
        decoder: str | None = None,
        uncertainty: str | None = None,
        spread: float | None = None,
        distribution: str | None = None,
        scenarios: int | Table | None = None,
        quantile: float | None = None,
        seed: int = 0,
    ) -> None:
        given = {key: value for key, value in locals().items() if key not in ("self", "shop", "objective")}
        shop = with_room(shop, objective, uncertainty)
        self._problem = make_problem(shop, objective, decoder)
        options, seed = {key: given[key] for key in UNCERTAINTY_OPTIONS}, read_seed(seed)
        if uncertain := choose_uncertainty(shop, objective, **options):
            self._problem = uncertain_problem(shop, objective, uncertain, seed)
        self._backend = open_backend(backend, self._problem, Stopwatch(), threads=threads, device=device)
        # Asked once, since a call on a small shop takes only microseconds.
        self._arrays: ArrayBackend | None = self._backend if isinstance(self._backend, ArrayBackend) else None
        self._jobs: int = self._problem.num_jobs
        self._lock: Lock = Lock()
        self._reopen: Callable[[], Evaluator] = partial(type(self), shop, objective, **given)

    def __reduce__(self) -> tuple[Callable[[], "Evaluator"], tuple[()]]:
        """A copy, or another process, opens a backend of its own."""
        return self._reopen, ()

    @property
    def backend(self) -> str:
        """The backend in use: "cpu", "cuda" or "reference"."""
        return self._backend.name

    def evaluate(self, orders: ArrayLike) -> Numbers:
        """The value of each order.

        Parameters
        ----------
        orders
            B orders of the n jobs, with the shape `[B, n]`. The cuda backend also takes a CuPy array.

        Returns
        -------
        Numbers
            `[B]` values: int64, or float64 if they can have decimals or the times are uncertain. They are
            in a CuPy array if the orders are.

        Raises
        ------
        InputError
            If the shape is wrong, a row is no permutation, or the orders are on a GPU and the backend is not.

        Examples
        --------
        >>> import gpusched as gs
        >>> shop = gs.FlowShop([[3, 2], [1, 4]], due=[5, 5])
        >>> gs.Evaluator(shop, "tardiness", backend="reference").evaluate([[0, 1], [1, 0]])
        array([4, 2])
        """
        return self._values(orders, None)

    def scan(self, orders: ArrayLike, move: str = "insert") -> Numbers:
        """The value of every neighbour of each order.

        Parameters
        ----------
        orders
            As for `evaluate`.
        move
            What cell (i, j) of the answer stands for.

            - "insert": the job at position i moves to position j.
            - "swap": the jobs at positions i and j change places.
            - "invert": the stretch from position i to position j is reversed.
            - "adjacent": there is no j, and the jobs at positions i and i + 1 change places.

        Returns
        -------
        Numbers
            `[B, n, n]` values with each order's own on the diagonal, or `[B, n - 1]` for "adjacent". The
            array is of the kind that `evaluate` gives, and may be a strided view.

        Raises
        ------
        InputError
            If the move is unknown, or `evaluate` would refuse the orders.

        Examples
        --------
        >>> import gpusched as gs
        >>> engine = gs.Evaluator(gs.FlowShop([[3, 2], [1, 4], [2, 2]]), backend="reference")
        >>> engine.scan([[0, 1, 2]], "swap")[0]
        array([[11,  9, 10],
               [ 9, 11, 11],
               [10, 11, 11]])
        """
        if not isinstance(move, str) or move not in MOVES:
            raise unknown("move", move, MOVES)
        return self._values(orders, MOVES[move])

    def _values(self, orders: ArrayLike, move: Move | None) -> Numbers:
        backend = self._backend
        with self._lock:
            if self._arrays:
                return self._arrays.values_in_units(orders, move)
            if hasattr(orders, "__cuda_array_interface__"):
                name = backend.name
                raise InputError(f"The orders are on a GPU, but the evaluator uses the {name} backend.")
            rows = backend.upload(as_rows(orders, self._jobs))
            values = backend.evaluate(rows) if move is None else backend.scan(rows, move)
        return self._problem.all_in_units(values)
