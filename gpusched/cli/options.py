"""Options that several commands declare alike."""

from typing import Any

import typer

from gpusched.backends import BACKENDS


def option(flag: str, metavar: str | None, help: str, default: object = None) -> Any:
    """Declares a parameter as an option. Numbers are taken as text, and read by `values.read_numbers`."""
    return typer.Option(default, flag, metavar=metavar, help=help)


THEN = option("--then", "makespan", "Among schedules of equal value, take the one that ends first.")
BACKEND = option("--backend", "NAME", f"Where orders are evaluated: {', '.join(BACKENDS)}.", "auto")
THREADS = option("--threads", "N", "CPU threads; by default all.")
DEVICE = option("--device", "N", "Which GPU, counted from 0.")
QUIET = option("--quiet", None, "Show no progress, and only warnings.", False)
