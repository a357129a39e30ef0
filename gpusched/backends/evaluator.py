"""The public evaluator: a backend with its input checked and its values in the user's units."""

from threading import Lock

from numpy.typing import ArrayLike

from gpusched.backends import open_backend
from gpusched.backends.contract import MOVES, Orders
from gpusched.backends.stopwatch import Stopwatch
from gpusched.errors import unknown
from gpusched.model.orders import as_rows
from gpusched.model.problem import make_problem
from gpusched.model.shop import FlowShop
from gpusched.model.units import Numbers, in_units


class Evaluator:
    """Values many orders of one shop at once, for use in searches of your own.

    An order is a row that holds each of the jobs 0 to n - 1 once, in any integer dtype and memory layout.
    Values are int64, or float64 if the shop has decimals.
    """

    def __init__(
        self,
        shop: FlowShop,
        objective: str = "makespan",
        *,
        backend: str = "auto",
        threads: int | None = None,
        device: int | None = None,
    ) -> None:
        self._problem = make_problem(shop, objective)
        self._backend = open_backend(backend, self._problem, Stopwatch(), threads=threads, device=device)
        self._turn = Lock()

    @property
    def backend(self) -> str:
        """The name of the backend in use."""
        return self._backend.name

    def evaluate(self, orders: ArrayLike) -> Numbers:
        """The value of each order: [B, n] -> [B]."""
        with self._turn:
            return in_units(self._backend.evaluate(self._upload(orders)), self._problem.decimals)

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
        with self._turn:
            return in_units(self._backend.scan(self._upload(orders), MOVES[move]), self._problem.decimals)

    def _upload(self, orders: ArrayLike) -> Orders:
        return self._backend.upload(as_rows(orders, self._problem.num_jobs))
