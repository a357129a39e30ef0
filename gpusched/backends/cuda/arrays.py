"""What the public evaluator needs to know of the cuda backend, without importing CuPy."""

from abc import abstractmethod
from typing import Any

from gpusched.backends.interface import Backend, Move


class ArrayBackend(Backend):
    """A backend that has arrays of its own kind, which callers may hold too."""

    @abstractmethod
    def values_in_units(self, given: Any, move: Move | None) -> Any:
        """Checks and evaluates a caller's orders, or a move's neighbours, into the same kind of array."""
