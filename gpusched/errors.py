"""The package's errors. Each message is one sentence that names the cause."""

from collections.abc import Iterable


class GpuschedError(Exception):
    """The base of every error that gpusched raises on purpose."""


class InputError(GpuschedError, ValueError):
    """A shop, order, file or option that cannot be used."""


class ScheduleError(GpuschedError):
    """A schedule that breaks a rule of its shop or does not have the value claimed for it."""


class BackendError(GpuschedError):
    """A backend that cannot run here, or that failed while it ran."""


def unknown(what: str, given: object, choices: Iterable[str]) -> InputError:
    """The error for a name that is not one of `choices`."""
    *others, last = choices
    listed = f"{', '.join(others)} or {last}" if others else last
    return InputError(f"Unknown {what} {given!r}: use {listed}.")
