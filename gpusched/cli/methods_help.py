"""The part of `gpusched solve --help` that lists the algorithms and the presets."""

import textwrap
from collections.abc import Iterable

from gpusched.search.algorithms import ALGORITHMS
from gpusched.search.parameters import Parameter, as_setting, as_text
from gpusched.search.presets import PRESETS, Preset

_WIDTH = 76
_DERIVED = "derived from the shop or the other parameters"


def methods_help() -> str:
    algorithms = [
        _paragraph(f"{name}: {algorithm.summary}", map(_parameter, algorithm.parameters.items()))
        for name, algorithm in ALGORITHMS.items()
    ]
    presets = [_paragraph(f"{name}: {preset.summary}", _preset(preset)) for name, preset in PRESETS.items()]
    first = "Algorithms, and their parameters for --set:"
    second = "Presets. --set changes a parameter, and --iterations or --time-limit replaces the budget:"
    return "\n\n".join([first, *algorithms, second, *presets])


def _parameter(entry: tuple[str, Parameter]) -> str:
    key, parameter = entry
    default = _DERIVED if callable(parameter.default) else as_text(parameter.default)
    condition = f"; only with {as_setting(*parameter.needs)}" if parameter.needs else ""
    return f"{key}: {parameter.help} ({parameter.kind.words}; default {default}{condition})"


def _preset(preset: Preset) -> list[str]:
    if callable(preset.iterations):
        budget = ", iterations from the shop"
    else:
        budget = f", {preset.iterations:,} iterations" if preset.iterations else ""
    budget += "".join(f" or {limit} {key}" for key, limit in preset.limits.items())
    shop = " on a no-wait shop" if preset.no_wait else ""
    model = f" with --uncertainty {preset.uncertainty}" if preset.uncertainty else ""
    settings = (
        f"{key} from the shop" if callable(value) else as_setting(key, value)
        for key, value in preset.parameters.items()
    )
    return [f"{preset.algorithm} for {preset.objective}{shop}{model}{budget}", ", ".join(settings)]


def _paragraph(title: str, lines: Iterable[str]) -> str:
    """A `\\b` line keeps Typer from wrapping the text below it again."""
    return "\n".join(["\b", _wrapped(title, ""), *(_wrapped(line, "  ") for line in lines)])


def _wrapped(text: str, indent: str) -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=indent, subsequent_indent=" " * 6)
