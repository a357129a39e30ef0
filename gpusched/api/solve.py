"""`solve`, which wires a shop, a backend, an algorithm and a budget together."""

import os
from collections.abc import Mapping
from datetime import date
from fractions import Fraction
from typing import Any

from gpusched.backends.stopwatch import Stopwatch
from gpusched.files.plant.now import read_now
from gpusched.files.stored_result import stored_plan
from gpusched.model.arguments.cells import Table
from gpusched.model.results.result import Result
from gpusched.model.shop import Shop
from gpusched.model.start import GivenOrder
from gpusched.search.run import Callback, require_callback
from gpusched.search.runner import solve_task
from gpusched.search.task import prepare


def solve(
    shop: Shop,
    objective: str | None = None,
    *,
    then: str | None = None,
    algorithm: str | None = None,
    preset: str | None = None,
    parameters: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    start: GivenOrder | str | os.PathLike[str] | None = None,
    keep: int = 0,
    now: float | Fraction | str | date | None = None,
    uncertainty: str | None = None,
    spread: float | None = None,
    distribution: str | None = None,
    scenarios: int | Table | None = None,
    quantile: float | None = None,
    backend: str = "auto",
    threads: int | None = None,
    device: int | None = None,
    cluster: str | None = None,
    callback: Callback | None = None,
) -> Result:
    """Searches for the best order of the shop's jobs, and returns it with its checked schedule.

    Parameters
    ----------
    objective
        One of those that `gpusched solve --help` lists, such as "makespan", "flowtime" or "tardiness". By
        default that of the preset or the start, or else makespan.
    then
        "makespan": among schedules of equal value, the one that ends first wins. Without an `objective`, it
        is by default that of the start.
    algorithm, parameters
        The method, "auto" by default, and any of its settings by name.
    preset
        In place of an algorithm, a published method with its own objective, settings and budget.
        `parameters` replace single settings, and a time limit or iterations replace the whole budget.
    time_limit
        Wall seconds from this call, less any compilation. It is 10 if `iterations` is not given either.
    iterations
        A budget in the algorithm's own iterations. With this and no time limit, a seed gives the same order
        and history on every backend, thread count and machine.
    start, keep
        An earlier `Result` or `Schedule`, the path of a result file, or an order by job numbers from 0 or by
        names. The answer is never worse. Jobs that it lacks are inserted, and those that the shop lacks are
        dropped, with a warning. Its first `keep` jobs stay in place.
    now
        A time, or for a shop with a plant clock a date. The start's operations that began before it keep
        their machines and times, and nothing else starts before it.
    uncertainty
        "normal" or "fuzzy" for a published ranking of uncertain makespans, or "scenarios". The result's
        `value` stays that of the nominal times, and its `uncertain` holds the other.
    spread
        Each time's standard deviation as a share of it, in place of the shop's own spreads.
    distribution, scenarios, quantile
        For scenarios: "normal" or "triangular" times; how many to draw, or your own as
        `[scenario][job][machine]`; and a quantile to minimise in place of the mean.
    backend, threads, device
        Where orders are evaluated: on how many CPU threads (by default on all), or on which GPU.
    cluster
        A Dask scheduler's address, or "local" for a worker per GPU or core. Each worker searches as an
        island.
    callback
        Gets each `Improvement`, on the calling thread. Returning True ends the run.

    Ctrl-C ends the run too. The result then holds the best schedule so far, and `stopped_by` says so.
    """
    request: dict[str, Any] = dict(locals())  # every argument, by its name
    stopwatch = Stopwatch()
    require_callback(callback)
    request["start"], request["now"] = stored_plan(start, shop), read_now(now)
    hardware = {key: request.pop(key) for key in ("backend", "threads", "device", "callback")}
    del request["cluster"]
    if cluster is None:
        return solve_task(prepare(**request), stopwatch, **hardware)
    from gpusched.study.islands.coordinator import Coordinator

    return Coordinator(cluster=cluster, **hardware, **request).solve()
