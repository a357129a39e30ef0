"""`gpusched evaluate`."""

from dataclasses import replace
from typing import Annotated

import typer

from gpusched.cli.delivery import AS_JSON, OUTPUTS, deliver, writable_paths
from gpusched.cli.options import option
from gpusched.cli.order_text import parse_order
from gpusched.cli.shop_options import ShopOptions, reads_shop
from gpusched.model.results.given_order import result_of_order
from gpusched.search.parameters import read_seed
from gpusched.variants.uncertain.estimation import estimate
from gpusched.variants.uncertain.uncertainty import choose_uncertainty


@reads_shop
def evaluate(
    source: ShopOptions,
    order: Annotated[
        str, typer.Option(metavar="A,B,C", help='Every job by name. Put "quotes" round a name with a comma.')
    ],
    decoder: str | None = option(
        "--decoder",
        "NAME",
        "How a hybrid shop's later stages take the jobs: permutation, arrival or dispatch.",
    ),
    seed: str = option("--seed", "N", "Fixes the draws of scenarios.", "0"),
    outputs: list[str] | None = OUTPUTS,
    as_json: bool = AS_JSON,
) -> int:
    """Show the schedule and the value of an order of your own."""
    paths = writable_paths(outputs, source.files)
    shop = source.load()
    result = result_of_order(shop, source.objective_for(shop), parse_order(order, shop.jobs), decoder)
    options, key = source.uncertain(shop), read_seed(seed)
    if uncertain := choose_uncertainty(shop, result.objective, **options):
        samples = uncertain.count if source.scenarios else None
        found = estimate(shop, result.objective, result.order, uncertain, key, samples)
        result = replace(result, uncertain=found, seed=key)
    return deliver(result, paths, as_json)
