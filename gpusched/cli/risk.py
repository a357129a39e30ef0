"""`gpusched risk`."""

from pathlib import Path
from typing import Annotated

import typer

from gpusched.cli import exits
from gpusched.cli.options import BACKEND, DEVICE, QUIET, THREADS, option
from gpusched.cli.risk_summary import describe_risk, risk_json
from gpusched.cli.shop_options import ShopOptions, reads_shop
from gpusched.cli.terminal import emit, keep_quiet, show
from gpusched.cli.values import read_numbers, read_plan
from gpusched.errors import InputError
from gpusched.files.result_reader import read_reported
from gpusched.study import risk as study
from gpusched.study.risk_options import read_deadline


@reads_shop
def risk(
    source: ShopOptions,
    result: Annotated[
        str | None, typer.Argument(metavar="RESULT.json", help="A saved result, in place of --order.")
    ] = None,
    order: str | None = option("--order", "A,B,C|RESULT.json", "Every job by name, or a saved result."),
    deadline: str | None = option("--deadline", "T|DATE", "Show the chance that all jobs end by then."),
    samples: str | None = option("--samples", "N", "How many scenarios to draw; by default 10,000."),
    stability: bool = option("--stability", None, "Also measure what the order loses to hindsight.", False),
    seed: str = option("--seed", "N", "Fixes the draws.", "0"),
    backend: str = BACKEND,
    threads: str | None = THREADS,
    device: str | None = DEVICE,
    as_json: bool = option("--json", None, "Print the analysis as JSON.", False),
    quiet: bool = QUIET,
) -> int:
    """Show how risky an order is when its times are uncertain.

    Simulates the order many times, and prints the mean, P50, P80 and P95, a histogram, and each job's chance
    of being late. Times vary by the shop's own spreads, or else normally by 10%. A saved result brings the
    objective and the spread that it was made for. In a hybrid flow shop every machine keeps its sequence.
    """
    if (result is None) == (order is None):
        raise InputError("Give either the jobs with --order A,B,C, or a saved result.")
    if quiet:
        keep_quiet()
    if source.quantile is not None:
        raise InputError("The option --quantile does not apply to risk, which shows P50, P80 and P95.")
    numbers = read_numbers(int, samples=samples, seed=seed, threads=threads, device=device)
    shop = source.load()
    plan = read_plan(order or "", shop) if result is None else read_reported(Path(result), shop)
    options = source.uncertain(shop) | numbers
    del options["quantile"]
    limit = read_deadline(shop, deadline, source.dates)
    analysis = study.risk(
        shop, plan, source.objective, deadline=limit, stability=stability, backend=backend, **options
    )
    if as_json:
        emit([risk_json(analysis)])
    else:
        show(*describe_risk(analysis))
    return exits.SUCCESS
