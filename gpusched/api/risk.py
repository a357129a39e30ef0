"""The public `risk`, whose order may also be the path of a result file."""

import os
from functools import wraps
from typing import Any

from gpusched.files.stored_result import stored_plan
from gpusched.model.shop import Shop
from gpusched.model.start import GivenOrder
from gpusched.study.risk import Risk
from gpusched.study.risk import risk as risk_of_order


@wraps(risk_of_order, assigned=["__doc__"])
def risk(
    shop: Shop, order: GivenOrder | str | os.PathLike[str], objective: str | None = None, **options: Any
) -> Risk:
    return risk_of_order(shop, stored_plan(order, shop), objective, **options)
