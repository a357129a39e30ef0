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

    Ctrl-C does not raise: it ends the run, and the result holds the best schedule so far.

    Parameters
    ----------
    shop
        A `FlowShop`, a `HybridFlowShop` or a `NoWaitJobShop`, such as `load` gives.
    objective
        What to minimise. By default that of the preset or the start, or else "makespan".

        - "makespan": the last end.
        - "flowtime": the sum of weight x (end - release).
        - "tardiness": the sum of weight x max(0, end - due).
        - "max-tardiness": the largest weight x max(0, end - due).
        - "late-jobs": the summed weight of the jobs that end after their due dates.
    then
        "makespan": among schedules of equal value, the one that ends first wins. Without an `objective`, it
        is by default that of the start.
    algorithm
        The method, "auto" by default. `gpusched solve --help` lists each with its parameters.
    preset
        In place of an algorithm, a published method with its own objective, parameters and budget. A time
        limit or a number of iterations replaces the whole budget.
    parameters
        Settings of the algorithm or the preset by name, such as `{"walkers": 8}`. A no-wait or hybrid shop
        also takes a "decoder", as in `Evaluator`.
    time_limit
        Wall seconds from this call, less any compiling and loading of kernels. It is 10 if there is no other
        budget. It does not cut short the trial of every order that "auto" gives most flow shops of up to
        8 jobs.
    iterations
        A budget in the algorithm's own iterations. With this and no time limit, a seed gives the same order
        and history on every backend, thread count and machine.
    seed
        Fixes every random choice: a whole number from 0 to `2**64 - 1`.
    start
        An earlier `Result` or `Schedule`, the path of a result file, or an order by job numbers from 0 or by
        names. The answer is never worse. Jobs that it lacks are inserted, and those that the shop lacks are
        dropped, with a warning.
    keep
        How many of the start's first jobs stay in their places in the order.
    now
        A time, or for a shop with a plant clock a `datetime` or a date as text. The start's operations that
        began before it keep their machines and times, and nothing else starts before it.
    uncertainty
        "scenarios", or "normal" or "fuzzy" for a published ranking of uncertain makespans. The result's
        `value` stays that of the nominal times, and its `uncertain` holds the other.
    spread
        Each time's standard deviation as a share of it, from 0 to 1, in place of the shop's own spreads.
    distribution
        Of drawn scenarios: "normal" or "triangular". By default it is triangular if the shop's low and high
        times are in use.
    scenarios
        How many scenarios to draw (512, or fewer above 6,250 operations), or your own as
        `[scenario][job][machine]`.
    quantile
        Above 0 and up to 1: this quantile over the scenarios is minimised, and not their mean.
    backend
        Where orders are evaluated: "cpu", "cuda" or "reference", which is plain Python. "auto" uses the CPU
        and a GPU together under a time limit, and otherwise a GPU if there is one, or else the CPU.
        A shop that is small enough to try every order gets no GPU unless `device` names one.
    threads
        How many CPU threads; by default one for each core.
    device
        Which GPU, counted from 0.
    cluster
        A Dask scheduler's address, or "local" for a worker per GPU or core. Each worker searches as an
        island. It needs the extra `cluster`.
    callback
        Gets each `Improvement`, on the calling thread. Returning True ends the run with its current slice of
        about 50 ms, whose other improvements are kept and reported too.

    Returns
    -------
    Result
        The best schedule found, its value, a lower bound, and how the search went.

    Raises
    ------
    InputError
        If an option is unknown, or does not suit the shop or the other options.
    BackendError
        If the backend cannot run here, or fails before there is a schedule.
    MemoryError
        If the memory runs out before there is a schedule.
    ScheduleError
        If the schedule fails its check, which is a bug.

    Examples
    --------
    >>> import gpusched as gs
    >>> shop = gs.FlowShop([[3, 2], [1, 4], [2, 2]], due=[5, 9, 7])
    >>> result = gs.solve(shop, "tardiness")
    >>> result.order, result.value, result.optimal
    (array([0, 2, 1]), 2, True)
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
