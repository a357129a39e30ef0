"""Puts the commands together, and turns every failure into one sentence and an exit code."""

import sys
from collections.abc import Sequence
from typing import Annotated, Any

import typer

from gpusched import __version__
from gpusched.cli import exits
from gpusched.cli.check import check
from gpusched.cli.compare import compare
from gpusched.cli.compile import compile_kernels
from gpusched.cli.doctor import doctor
from gpusched.cli.evaluate import evaluate
from gpusched.cli.instances import instances
from gpusched.cli.methods_help import methods_help
from gpusched.cli.risk import risk
from gpusched.cli.signals import SigtermHandler, handling_sigterm
from gpusched.cli.solve import solve
from gpusched.cli.template import template
from gpusched.cli.terminal import note, show, showing_notes
from gpusched.errors import GpuschedError, ScheduleError

# Typer has no public name for it: some versions take it from Click, and others from a copy of their own.
_UsageError: Any = typer.BadParameter.__base__

# Plain help, because drawing it with Rich would double the time that it takes.
app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
app.command(epilog=methods_help())(solve)
app.command()(evaluate)
app.command()(check)
app.command()(risk)
app.command()(compare)
app.command()(template)
app.command()(instances)
app.command("compile")(compile_kernels)
app.command()(doctor)


def _show_version(wanted: bool) -> None:
    if wanted:
        show(f"gpusched {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version and exit.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Finds the best order in which to run jobs through a production line.

    Try: gpusched solve ta051
    """


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs a command and returns its exit code."""
    words = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    sigterm = SigtermHandler()
    code = _run(words, sigterm)
    return exits.TERMINATED if sigterm.received and code in (exits.SUCCESS, exits.INTERRUPTED) else code


def _run(words: list[str], sigterm: SigtermHandler) -> int:
    try:
        with handling_sigterm(sigterm), showing_notes():
            command = typer.main.get_command(app)
            return command.main(words, prog_name="gpusched", standalone_mode=False) or exits.SUCCESS
    except _UsageError as fault:
        sentence = " ".join(fault.format_message().split())
        note(f"Error: {sentence}{'' if sentence.endswith(('.', '?')) else '.'}")
    except GpuschedError as fault:
        note(f"Error: {fault}")
        if isinstance(fault, ScheduleError):
            return exits.FAULT
    except MemoryError:
        note("Error: There is not enough memory for this shop with these settings.")
    except (KeyboardInterrupt, typer.Abort):
        return exits.INTERRUPTED
    except SystemExit as leaving:  # Typer's answer when the reader of the help has left
        if not isinstance(leaving.__context__, BrokenPipeError):
            raise
        return exits.SUCCESS
    return exits.BAD_INPUT
