"""`gpusched solve`."""

from pathlib import Path
from typing import Annotated

import typer

from gpusched.api import solve as solving
from gpusched.cli.delivery import AsJson, Outputs, deliver, writable_paths
from gpusched.cli.options import BackendName, Device, Quiet, Threads
from gpusched.cli.progress import live_progress
from gpusched.cli.shop_options import ShopOptions, reads_shop
from gpusched.cli.terminal import keep_quiet
from gpusched.cli.values import names_a_result, read_numbers, read_plan, read_settings
from gpusched.model.start import objective_of
from gpusched.search.algorithms import ALGORITHMS
from gpusched.search.method import choose_method
from gpusched.search.task import DEFAULT_TIME_LIMIT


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
            help=f"Wall time, less compilation. {DEFAULT_TIME_LIMIT:g} if there is no other budget.",
        ),
    ] = None,
    iterations: Annotated[
        str | None,
        typer.Option(metavar="N", help="A budget in iterations. Alone, it gives the same result everywhere."),
    ] = None,
    seed: Annotated[str, typer.Option(metavar="N", help="Fixes every random choice.")] = "0",
    start: Annotated[
        str | None,
        typer.Option(
            metavar="A,B,C|RESULT.json", help="An order or an earlier result. The answer is never worse."
        ),
    ] = None,
    keep: Annotated[str, typer.Option(metavar="N", help="Hold the start's first N jobs in place.")] = "0",
    backend: BackendName = "auto",
    threads: Threads = None,
    device: Device = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS|local", help="Search on every worker of a Dask cluster.")
    ] = None,
    outputs: Outputs = None,
    as_json: AsJson = False,
    quiet: Quiet = False,
) -> int:
    """Search for the best order of a shop's jobs.

    Prints the best schedule found, after checking it. Ctrl-C or SIGTERM ends the search early and keeps it.
    """
    if quiet:
        keep_quiet()
    parameters = read_settings(settings or ())
    numbers = read_numbers(float, time_limit=time_limit)
    numbers |= read_numbers(int, iterations=iterations, seed=seed, keep=keep, threads=threads, device=device)
    method = choose_method(source.objective, algorithm, preset)
    paths = writable_paths(
        outputs, [*source.files, *([Path(start)] if start and names_a_result(start) else [])]
    )
    shop = source.load()
    plan = None if start is None else read_plan(start, shop)
    objective = (
        method.objective if preset else source.objective or objective_of(plan) or source.objective_for(shop)
    )
    with live_progress(shop, objective, wanted=not quiet) as callback:
        result = solving.solve(
            shop,
            objective,
            algorithm=algorithm,
            preset=preset,
            parameters=parameters,
            start=plan,
            backend=backend,
            cluster=cluster,
            callback=callback,
            **numbers,
            **source.uncertain(shop),
        )
    return deliver(result, paths, as_json)
