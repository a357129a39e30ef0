"""Reads the values of options."""

from collections.abc import Sequence
from typing import Any

from gpusched.errors import InputError
from gpusched.model.wording import quoted


def read_number(flag: str, text: str | None, kind: type[int] | type[float]) -> Any:
    """Typer's own complaint does not say which value it refused."""
    try:
        return None if text is None else kind(text)
    except ValueError:
        wanted = "a whole number" if kind is int else "a number"
        raise InputError(f"The option {flag} takes {wanted}, not {quoted(text or '')}.") from None


def read_settings(settings: Sequence[str]) -> dict[str, str]:
    parameters: dict[str, str] = {}
    for setting in settings:
        key, equals, value = (part.strip() for part in setting.partition("="))
        if not (key and equals):
            raise InputError(f"The option --set takes KEY=VALUE, not {quoted(setting)}.")
        if key in parameters:
            raise InputError(f"The parameter {key} is set twice.")
        parameters[key] = value
    return parameters
