"""Options that several commands declare alike."""

from typing import Annotated, Any

import typer

from gpusched.backends import BACKENDS


def text_option(flag: str, metavar: str, help: str) -> Any:
    """Numbers are taken as text too, and read by `values.read_numbers`."""
    return typer.Option(flag, metavar=metavar, help=help)


BackendName = Annotated[
    str, text_option("--backend", "NAME", f"Where orders are valued: {', '.join(BACKENDS)}.")
]
Threads = Annotated[str | None, text_option("--threads", "N", "CPU threads; by default all.")]
Device = Annotated[str | None, text_option("--device", "N", "Which GPU, counted from 0.")]
Quiet = Annotated[bool, typer.Option("--quiet", help="Show no progress, and only warnings.")]
