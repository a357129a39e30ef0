"""Reads the values of options."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gpusched.cli.order_text import parse_order
from gpusched.errors import InputError
from gpusched.files.result_reader import read_reported
from gpusched.model.checking.reported import ReportedSchedule
from gpusched.model.shop import Shop
from gpusched.support.wording import dashed, quoted


def read_numbers(kind: type[int] | type[float], **options: str | None) -> dict[str, Any]:
    """Converts the text of each option. They go by their keywords, such as `time_limit` for --time-limit."""
    return {key: _number(f"--{dashed(key)}", text, kind) for key, text in options.items()}


def _number(flag: str, text: str | None, kind: type[int] | type[float]) -> Any:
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


def names_a_result(text: str) -> bool:
    # Unlike Path.is_file, this takes an order that is too long for a file's name.
    return text.lower().endswith(".json") or os.path.isfile(text)  # noqa: PTH113


def read_plan(text: str, shop: Shop) -> ReportedSchedule | list[str]:
    """An order, or the result in a file."""
    if text not in shop.jobs and names_a_result(text):
        return read_reported(Path(text), shop)
    return parse_order(text, shop.jobs)
