"""The package's errors. Each message is one sentence that names the cause."""

from collections.abc import Iterable


class GpuschedError(Exception):
    """The base of `InputError`, `BackendError` and `ScheduleError`. The message names the cause."""


class InputError(GpuschedError, ValueError):
    """A shop, order, file or option that cannot be used. It is also a `ValueError`.

    Examples
    --------
    >>> import gpusched as gs
    >>> gs.FlowShop([[3, 2], [1, 4]], due=[5])
    Traceback (most recent call last):
    gpusched.errors.InputError: The shop needs one due date for each of its 2 jobs, but got 1.
    """


class ScheduleError(GpuschedError):
    """A schedule that breaks a rule of its shop or does not have the value claimed for it.

    From `solve` this is a bug: please report it.
    """


class BackendError(GpuschedError):
    """A backend that cannot run here, such as "cuda" without a GPU, or one that failed while it ran."""


def unknown(what: str, given: object, choices: Iterable[str]) -> InputError:
    """The error for a name that is not one of `choices`."""
    *others, last = choices
    listed = f"{', '.join(others)} or {last}" if others else last
    return InputError(f"Unknown {what} {given!r}: use {listed}.")
