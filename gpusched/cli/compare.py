"""`gpusched compare`."""

import logging
from typing import Annotated

import typer

import gpusched
from gpusched.backends import BACKENDS
from gpusched.cli import exits
from gpusched.cli.options import QUIET, THEN, option
from gpusched.cli.shop_options import ShopOptions, reads_shop
from gpusched.cli.terminal import keep_quiet, show
from gpusched.cli.values import read_numbers, read_settings
from gpusched.files.shop_lists import load_all
from gpusched.search.task import DEFAULT_TIME_LIMIT
from gpusched.study.comparison.methods import require_distinct
from gpusched.support.wording import counted

logger = logging.getLogger("gpusched")


@reads_shop
def compare(
    source: ShopOptions,
    out: Annotated[
        str, typer.Option(metavar="FOLDER", help="Where the runs, the tables and the plot are saved.")
    ],
    more: Annotated[
        list[str] | None,
        typer.Argument(metavar="SHOP", help="More. Any may be a folder, or a range such as ta001-ta090."),
    ] = None,
    algorithms: list[str] | None = option(
        "--algorithm", "NAME", "One to compare; by default auto. Repeatable."
    ),
    presets: list[str] | None = option("--preset", "NAME", "One to compare. Repeatable."),
    settings: list[str] | None = option(
        "--set", "[NAME:]KEY=VALUE", "A parameter of that method, or of all that have it. Repeatable."
    ),
    seeds: str = option("--seeds", "N", "How many seeds, counted from 0.", "1"),
    time_limit: str | None = option(
        "--time-limit", "SECONDS", f"For each run. {DEFAULT_TIME_LIMIT:g} if it has no other budget."
    ),
    iterations: str | None = option(
        "--iterations", "N", "For each run. Alone, it gives the same values everywhere."
    ),
    backend: str = option("--backend", "NAME", f"Of each run: {', '.join(BACKENDS)}.", "auto"),
    threads: str = option("--threads", "N", "CPU threads for each run.", "1"),
    workers: str | None = option(
        "--workers", "N", "The most runs at once; by default as many as the hardware takes."
    ),
    cluster: str | None = option("--cluster", "ADDRESS|local", "Run on a Dask cluster."),
    then: str | None = THEN,
    quiet: bool = QUIET,
) -> int:
    """Run several methods on many shops, and test which is better.

    Each run is saved as it ends, so the same command resumes a comparison that was stopped.
    """
    if quiet:
        keep_quiet()
    numbers = read_numbers(float, time_limit=time_limit)
    numbers |= read_numbers(int, seeds=seeds, iterations=iterations, threads=threads, workers=workers)
    algorithms, presets = algorithms or [], presets or []
    require_distinct([*algorithms, *presets])
    methods = {name: {"algorithm": name} for name in algorithms}
    methods |= {name: {"preset": name} for name in presets}
    parameters = read_settings(settings or ())
    shops = [shop for text in (source.shop, *(more or ())) for shop in load_all(text, **source.reading)]
    comparison = gpusched.compare(
        shops,
        methods or "auto",
        out=out,
        objective=source.objective if presets else source.objective_for(shops[0]),
        then=then,
        parameters=parameters,
        backend=backend,
        cluster=cluster,
        **numbers,
        **source.uncertain(shops[0]),
    )
    show(*comparison.tables.splitlines())
    logger.info("The runs, the tables and any plot are saved in %s.", out)
    if comparison.failures:
        logger.warning("%s failed. The same command tries again.", counted(len(comparison.failures), "run"))
    return exits.FAULT if comparison.failures else exits.SUCCESS
