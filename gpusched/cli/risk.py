"""`gpusched risk`."""

from pathlib import Path
from typing import Annotated

import typer

from gpusched.cli import exits
from gpusched.cli.options import BackendName, Device, Quiet, Threads
from gpusched.cli.risk_summary import describe_risk, risk_json
from gpusched.cli.shop_options import ShopOptions, reads_shop
from gpusched.cli.terminal import emit, keep_quiet, show
from gpusched.cli.values import read_numbers, read_plan
from gpusched.errors import InputError
from gpusched.files.result_reader import read_reported
from gpusched.study import risk as study


@reads_shop
def risk(
    source: ShopOptions,
    result: Annotated[
        str | None, typer.Argument(metavar="RESULT.json", help="A saved result, in place of --order.")
    ] = None,
    order: Annotated[
        str | None, typer.Option(metavar="A,B,C|RESULT.json", help="Every job by name, or a saved result.")
    ] = None,
    deadline: Annotated[
        str | None, typer.Option(metavar="T", help="Show the chance that all jobs end by this time.")
    ] = None,
    samples: Annotated[
        str | None, typer.Option(metavar="N", help="How many scenarios to draw; by default 10,000.")
    ] = None,
    stability: Annotated[
        bool, typer.Option("--stability", help="Also measure what the order loses to hindsight.")
    ] = False,
    seed: Annotated[str, typer.Option(metavar="N", help="Fixes the draws.")] = "0",
    backend: BackendName = "auto",
    threads: Threads = None,
    device: Device = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the analysis as JSON.")] = False,
    quiet: Quiet = False,
) -> int:
    """Show how risky an order is when its times are uncertain.

    Simulates the order many times, and prints the mean, P50, P80 and P95, a histogram, and each job's chance
    of being late. Times vary by the shop's own spreads, or else normally by 10%. A saved result brings the
    objective and the spread that it was made for.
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
    times = source.uncertain(shop)
    del times["quantile"]
    analysis = study.risk(
        shop,
        plan,
        source.objective,
        deadline=deadline,
        stability=stability,
        backend=backend,
        **times,
        **numbers,
    )
    if as_json:
        emit([risk_json(analysis)])
    else:
        show(*describe_risk(analysis))
    return exits.SUCCESS
