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
    Values are int64, or float64 if the shop has decimals. On the cuda backend, orders in a CuPy array get
    their values in a CuPy array.

    A no-wait shop is loaded in each order, by the `decoder` "super-active" (the default), "pseudo-active" or
    "pseudo-active-reverse". With `uncertainty` and its options, values are the float64 ones that `solve`
    minimises for the same `seed`.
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
        """The name of the backend in use."""
        return self._backend.name

    def evaluate(self, orders: ArrayLike) -> Numbers:
        """The value of each order: [B, n] -> [B]."""
        return self._values(orders, None)

    def scan(self, orders: ArrayLike, move: str = "insert") -> Numbers:
        """The value of every neighbour of each order: [B, n] -> [B, n, n].

        Cell (i, j) is the value after the move, and the diagonal is the order's own value.

        - "insert": the job at position i moves to position j.
        - "swap": the jobs at positions i and j change places.
        - "invert": the stretch from position i to position j is reversed.
        - "adjacent": the result is [B, n - 1], and cell i swaps positions i and i + 1.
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
