"""`gpusched solve`."""

from pathlib import Path

from gpusched.api import solve as solving
from gpusched.cli.delivery import AS_JSON, OUTPUTS, deliver, writable_paths
from gpusched.cli.options import BACKEND, DEVICE, QUIET, THEN, THREADS, option
from gpusched.cli.progress import live_progress
from gpusched.cli.shop_options import ShopOptions, reads_shop
from gpusched.cli.terminal import keep_quiet
from gpusched.cli.values import names_a_result, read_numbers, read_plan, read_settings
from gpusched.files.plant.now import read_now
from gpusched.model.start import objective_of, then_of
from gpusched.search.algorithms import ALGORITHMS
from gpusched.search.method import choose_method
from gpusched.search.task import DEFAULT_TIME_LIMIT


@reads_shop
def solve(
    source: ShopOptions,
    then: str | None = THEN,
    algorithm: str | None = option(
        "--algorithm", "NAME", f"The method: {', '.join(ALGORITHMS)}. By default auto."
    ),
    preset: str | None = option(
        "--preset", "NAME", "A published method, with its own objective and budget; see below."
    ),
    settings: list[str] | None = option(
        "--set", "KEY=VALUE", "A parameter of the method; see below. Repeatable."
    ),
    time_limit: str | None = option(
        "--time-limit",
        "SECONDS",
        f"Wall time, less compiling and loading kernels. {DEFAULT_TIME_LIMIT:g} if there is no other budget.",
    ),
    iterations: str | None = option(
        "--iterations", "N", "A budget in iterations. Alone, it gives the same result everywhere."
    ),
    seed: str = option("--seed", "N", "Fixes every random choice.", "0"),
    start: str | None = option(
        "--start", "A,B,C|RESULT.json", "An order or an earlier result. The answer is never worse."
    ),
    keep: str = option("--keep", "N", "Hold the start's first N jobs in place.", "0"),
    now: str | None = option(
        "--now",
        "MOMENT",
        "A time or a date. What the start began before it stays; nothing else starts before it.",
    ),
    backend: str = BACKEND,
    threads: str | None = THREADS,
    device: str | None = DEVICE,
    cluster: str | None = option("--cluster", "ADDRESS|local", "Search on every worker of a Dask cluster."),
    outputs: list[str] | None = OUTPUTS,
    as_json: bool = AS_JSON,
    quiet: bool = QUIET,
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
    earlier = [Path(start)] if start and names_a_result(start) else []
    paths = writable_paths(outputs, [*source.files, *earlier])
    shop = source.load()
    plan = None if start is None else read_plan(start, shop)
    chosen = method.objective if preset else source.objective
    objective = chosen or objective_of(plan) or source.objective_for(shop)
    with live_progress(shop, objective, wanted=not quiet) as callback:
        result = solving.solve(
            shop,
            objective,
            then=then_of(plan) if then is None and not chosen else then,
            algorithm=algorithm,
            preset=preset,
            parameters=parameters,
            start=plan,
            now=read_now(now, source.dates),
            backend=backend,
            cluster=cluster,
            callback=callback,
            **numbers,
            **source.uncertain(shop),
        )
    return deliver(result, paths, as_json)
