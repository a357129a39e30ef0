"""`gpusched evaluate`."""

from typing import Annotated

import typer

from gpusched.cli.delivery import AsJson, Outputs, deliver, writable_paths
from gpusched.cli.order_text import parse_order
from gpusched.cli.shop_options import ShopOptions, reads_shop
from gpusched.model.given_order import result_of_order


@reads_shop
def evaluate(
    source: ShopOptions,
    order: Annotated[
        str, typer.Option(metavar="A,B,C", help='Every job by name. Put "quotes" round a name with a comma.')
    ],
    outputs: Outputs = None,
    as_json: AsJson = False,
) -> int:
    """Show the schedule and the value of an order of your own."""
    paths = writable_paths(outputs, source.files)
    shop = source.load()
    result = result_of_order(shop, source.objective_for(shop), parse_order(order, shop.jobs))
    return deliver(result, paths, as_json)
