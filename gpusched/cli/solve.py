"""`gpusched solve`."""

from collections.abc import Sequence
from typing import Annotated, Any

import typer

from gpusched.backends import BACKENDS
from gpusched.cli.delivery import AsJson, Outputs, deliver, writable_paths
from gpusched.cli.progress import live_progress
from gpusched.cli.shop_options import ShopOptions, reads_shop
from gpusched.cli.terminal import keep_quiet
from gpusched.errors import InputError
from gpusched.model.wording import quoted
from gpusched.search import solver
from gpusched.search.algorithms import ALGORITHMS
from gpusched.search.method import choose_method


@reads_shop
def solve(
    source: ShopOptions,
    algorithm: Annotated[
        str | None,
        typer.Option(metavar="NAME", help=f"The method: {', '.join(ALGORITHMS)}. By default auto."),
    ] = None,
    preset: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="A published method, with its own objective and budget; see below."
        ),
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="A parameter of the method; see below. Repeatable."),
    ] = None,
    time_limit: Annotated[
        str | None,
        typer.Option(
            metavar="SECONDS",
            help=f"Wall time, less compilation. {solver.DEFAULT_TIME_LIMIT:g} if there is no other budget.",
        ),
    ] = None,
    iterations: Annotated[
        str | None,
        typer.Option(metavar="N", help="A budget in iterations. Alone, it gives the same result everywhere."),
    ] = None,
    seed: Annotated[str, typer.Option(metavar="N", help="Fixes every random choice.")] = "0",
    backend: Annotated[
        str, typer.Option(metavar="NAME", help=f"Where orders are valued: {', '.join(BACKENDS)}.")
    ] = "auto",
    threads: Annotated[str | None, typer.Option(metavar="N", help="CPU threads; by default all.")] = None,
    device: Annotated[str | None, typer.Option(metavar="N", help="Which GPU, counted from 0.")] = None,
    outputs: Outputs = None,
    as_json: AsJson = False,
    quiet: Annotated[bool, typer.Option("--quiet", help="Show no progress, and only warnings.")] = False,
) -> int:
    """Search for the best order of a shop's jobs.

    Prints the best schedule found, after checking it. Ctrl-C ends the search early and keeps that schedule.
    """
    if quiet:
        keep_quiet()
    parameters = _parameters(settings or ())
    numbers = {
        "time_limit": _number("--time-limit", time_limit, float),
        "iterations": _number("--iterations", iterations, int),
        "seed": _number("--seed", seed, int),
        "threads": _number("--threads", threads, int),
        "device": _number("--device", device, int),
    }
    method = choose_method(source.objective, algorithm, preset)
    paths = writable_paths(outputs, source.files)
    shop = source.load()
    objective = method.objective if preset else source.objective_for(shop)
    with live_progress(shop, objective, wanted=not quiet) as callback:
        result = solver.solve(
            shop,
            objective,
            algorithm=algorithm,
            preset=preset,
            parameters=parameters,
            backend=backend,
            callback=callback,
            **numbers,
        )
    return deliver(result, paths, as_json)


def _number(flag: str, text: str | None, kind: type[int] | type[float]) -> Any:
    """Typer's own complaint does not say which value it refused."""
    try:
        return None if text is None else kind(text)
    except ValueError:
        wanted = "a whole number" if kind is int else "a number"
        raise InputError(f"The option {flag} takes {wanted}, not {quoted(text or '')}.") from None


def _parameters(settings: Sequence[str]) -> dict[str, str]:
    parameters: dict[str, str] = {}
    for setting in settings:
        key, equals, value = (part.strip() for part in setting.partition("="))
        if not (key and equals):
            raise InputError(f"The option --set takes KEY=VALUE, not {quoted(setting)}.")
        if key in parameters:
            raise InputError(f"The parameter {key} is set twice.")
        parameters[key] = value
    return parameters
