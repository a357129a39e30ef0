"""A result's tables as pandas frames."""

from typing import Any

import numpy as np

from gpusched.model.results.result import Result
from gpusched.model.results.views import frame_view
from gpusched.model.shop import ticks_of
from gpusched.report.plan import Plan
from gpusched.report.tables import Kind, job_table, operation_table

_TABLES = {"operations": operation_table, "jobs": job_table}


@frame_view.register
def result_frame(result: Result, table: str) -> Any:
    try:
        import pandas as pd
    except ImportError as fault:
        raise ImportError(
            f"{table}_frame() needs the package pandas, which is not installed: "
            "install it, or gpusched with its extra [pandas].",
            name="pandas",
        ) from fault

    # A frame is joined to the user's own, so its names are not escaped for display.
    plan, ticks = Plan(result.schedule, shown=str), ticks_of(result.schedule.shop)
    decimals = {Kind.COUNT: 0, Kind.NUMBER: ticks.weight_decimals, Kind.TIME: ticks.decimals}
    columns: dict[str, Any] = {}
    for heading, (kind, cells) in _TABLES[table](plan).columns.items():
        if kind is Kind.TEXT:
            columns[heading] = list(cells)
        elif kind is Kind.DATE:
            columns[heading] = np.array(list(cells), "datetime64[s]")
        else:
            number = float if decimals[kind] else int
            columns[heading] = [number(cell) if cell else float("nan") for cell in cells]
    return pd.DataFrame(columns)
