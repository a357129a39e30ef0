"""`solve`, which wires a shop, a backend, an algorithm and a budget together."""

import logging
from collections.abc import Mapping

from gpusched.backends import open_backend
from gpusched.backends.contract import Halted
from gpusched.backends.stopwatch import Stopwatch
from gpusched.errors import BackendError, InputError
from gpusched.model.problem import make_problem
from gpusched.model.result import Improvement, Result, Score
from gpusched.model.schedule import earliest_schedule, schedule_of_starts, schedule_value
from gpusched.model.shop import Shop
from gpusched.model.units import number_in_units
from gpusched.search.method import choose_method
from gpusched.search.parameters import Algorithm, Settings, number, whole
from gpusched.search.run import Callback, Run, Stop

DEFAULT_TIME_LIMIT = 10.0

_SECONDS = number("a positive number of seconds", lambda seconds: seconds > 0)

logger = logging.getLogger("gpusched")


def solve(
    shop: Shop,
    objective: str | None = None,
    *,
    algorithm: str | None = None,
    preset: str | None = None,
    parameters: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    backend: str = "auto",
    threads: int | None = None,
    device: int | None = None,
    callback: Callback | None = None,
) -> Result:
    """Searches for the best order of the shop's jobs, and returns it with its checked schedule.

    Parameters
    ----------
    objective
        "makespan" (the default), "flowtime" or "tardiness".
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
    backend, threads, device
        Where orders are valued: on how many CPU threads (by default on all), or on which GPU.
    callback
        Gets each `Improvement`, on the calling thread. Returning True ends the run.

    Ctrl-C ends the run too. The result then holds the best schedule so far, and `stopped_by` says so.
    """
    method = choose_method(objective, algorithm, preset)
    if time_limit is None and iterations is None:
        iterations = method.iterations
    if time_limit is not None:
        time_limit = _SECONDS.checked("The time limit", time_limit)
    elif iterations is None:
        time_limit = DEFAULT_TIME_LIMIT
    stopwatch = Stopwatch(time_limit)
    if iterations is not None:
        iterations = whole(0, 10**18).checked("The number of iterations", iterations)
    seed = whole(0, 2**64 - 1).checked("The seed", seed)
    if callback is not None and not callable(callback):
        raise InputError(f"The callback must be a function, not {callback!r}.")
    if not isinstance(parameters, Mapping | None):
        raise InputError(f"The parameters must be a dictionary of names and values, not {parameters!r}.")
    parameters = dict(parameters or {})
    decoder = parameters.pop("decoder", method.defaults.get("decoder"))
    problem = make_problem(shop, method.objective, decoder)
    settings = method.algorithm.settings(problem, parameters, method.defaults)

    engine = open_backend(backend, problem, stopwatch, threads=threads, device=device)
    run = Run(engine, seed, iterations, callback)
    stopped_by = _search(run, method.algorithm, settings)

    if run.best_starts is None:
        schedule = earliest_schedule(shop, run.best_order, pseudo_active=problem.pseudo_active)
    else:
        schedule = schedule_of_starts(shop, run.best_starts)
    if not run.history:  # ended before a backend had valued an order
        run.best_value = schedule_value(schedule, problem)
        run.history.append(
            Improvement(0, number_in_units(run.best_value, problem.decimals), stopwatch.elapsed())
        )
    return Result(
        schedule=schedule,
        objective=method.objective,
        _score=Score(run.best_value, run.lower_bound, problem.decimals),
        algorithm=method.algorithm.name,
        preset=preset,
        parameters=settings | run.chosen | ({"decoder": decoder} if decoder else {}),
        backend=run.backend.name,
        on_host=method.algorithm.on_host,
        threads=run.backend.threads,
        seed=seed,
        iterations=run.iterations,
        evaluations=run.evaluations,
        seconds=stopwatch.elapsed(),
        compile_seconds=stopwatch.compile_seconds,
        stopped_by=stopped_by,
        history=tuple(run.history),
        events=tuple(run.events),
    )


def _search(run: Run, algorithm: Algorithm, settings: Settings) -> str:
    """Runs the algorithm, and says what stopped it."""
    try:
        algorithm.search(run, **settings)
    except Stop as stop:
        return stop.args[0]
    except Halted:
        return "time_limit"
    except KeyboardInterrupt:
        return "interrupt"
    except MemoryError:
        if not run.history:
            raise
        logger.warning("The search ran out of memory. The result is the best schedule from before that.")
        return "fault"
    except BackendError as fault:
        if not run.history:  # the backend never worked, so there is no search to report
            raise
        logger.warning("%s The result is the best schedule from before the fault.", fault)
        return "fault"
    return "finished"
