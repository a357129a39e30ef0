"""A result's tables as pandas frames."""

from typing import Any

from gpusched.model.results.result import Result
from gpusched.model.results.views import frame_view
from gpusched.model.shop import ticks_of
from gpusched.report.plan import Plan
from gpusched.report.tables import job_table, operation_table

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

    shop, plan = result.schedule.shop, Plan(result.schedule)
    # A frame is joined to the user's own, so its names are not escaped for display.
    plan.jobs, plan.machines = [shop.jobs[job] for job in result.order], list(shop.machines)
    source, columns = _TABLES[table](plan), {}
    decimals = {"#": 0, "Position": 0, "Step": 0, "Weight": ticks_of(shop).weight_decimals}
    for (heading, cells), holds_names in zip(source.columns.items(), source.holds_names, strict=True):
        kind = str if holds_names else float if decimals.get(heading, plan.decimals) else int
        columns[heading] = [kind(cell) if cell else float("nan") for cell in cells]
    return pd.DataFrame(columns)
