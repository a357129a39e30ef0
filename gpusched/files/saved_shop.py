"""What the writers of shops share: exact numbers, and the test that a file loads as the same shop."""

from decimal import Decimal
from typing import Any

import numpy as np

from gpusched.errors import InputError
from gpusched.files.limits import MAX_BYTES
from gpusched.model.numbers.units import Ints, exact_text
from gpusched.model.shop import Shop, ticks_of


def job_data(shop: Shop) -> dict[str, list[Any]]:
    """The due dates, weights and releases by their keywords, less any that holds only the default."""
    ticks, found = ticks_of(shop), {}
    if ticks.due is not None:
        found["due"] = exact_numbers(ticks.due, ticks.decimals)
    if ticks.weight_decimals or (ticks.weights != 1).any():
        found["weights"] = exact_numbers(ticks.weights, ticks.weight_decimals)
    if ticks.release.any():
        found["release"] = exact_numbers(ticks.release, ticks.decimals)
    return found


def exact_numbers(ticks: Ints, decimals: int) -> list[Any]:
    """The array in the user's units, as nested lists of exact numbers."""
    if not decimals:
        return ticks.tolist()
    distinct, places = np.unique(ticks, return_inverse=True)
    numbers = np.array([Decimal(exact_text(each, decimals)) for each in distinct.tolist()], object)
    return numbers[places].reshape(ticks.shape).tolist()


def require_loadable_size(data: bytes) -> None:
    if len(data) > MAX_BYTES:
        raise InputError(f"The file would be larger than the limit of {MAX_BYTES >> 20} MiB.")


def differences(shop: Shop, other: Shop) -> list[str]:
    """The public properties that differ. So a rule that a writer does not know is refused, not dropped."""
    kind = next(each for each in type(shop).__mro__ if each.__module__.startswith("gpusched."))  # no subclass
    keys = [key for key in dir(kind) if key[0] != "_" and isinstance(getattr(kind, key), property)]
    return [key for key in keys if not _same(getattr(shop, key), getattr(other, key, None))]


def _same(one: Any, two: Any) -> bool:
    return np.array_equal(one, two) if isinstance(one, np.ndarray) else one == two
