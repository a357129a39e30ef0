"""The search that a GPU makes, in a process of its own, beside a run on the CPU. See `partner.py`."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gpusched.backends import NoGpu, Opener
from gpusched.backends.draws import derive
from gpusched.backends.interface import Backend, Halted
from gpusched.backends.stopwatch import Stopwatch
from gpusched.errors import BackendError
from gpusched.model.numbers.units import Ints
from gpusched.search.algorithms.auto import AUTO
from gpusched.search.algorithms.iterated_greedy import ITERATED_GREEDY, Greedy
from gpusched.search.beam.passes import Passes
from gpusched.search.portfolio.beams import FIRST_WIDTH, MAX_GROWTH, beams_pay
from gpusched.search.run import Run, Stop, Stream
from gpusched.search.task import restored
from gpusched.support.child import ask_parent

EXCHANGE_SECONDS = 0.05
MEDIUM_PASS = 0.06  # the share of the time that is left for each pass on the way to the widest

# Shares of the time that is left, for the widest pass: if the one before it beat both searches, and if not.
WIDE_PASS, WIDE_PASS_AFTER_A_LOSS = 0.85, 0.4


class Best(NamedTuple):
    order: ArrayLike
    solution: Ints | None  # as in `Run`
    value: int


class State(NamedTuple):
    """Where the CPU's run stands. It is the answer to each `Report`."""

    best: Best
    lower_bound: int
    remaining: float  # seconds


class Report(NamedTuple):
    """Where the GPU's run stands. Its order has been evaluated on the host."""

    best: Best
    lower_bound: int
    evaluations: int


class Ending(NamedTuple):
    """The last message."""

    failure: str = ""
    absent: bool = False  # whether the failure is only that the machine has no GPU


def assist(fields: dict[str, Any], open_gpu: Opener) -> Ending:
    """Opens the GPU, and searches until the CPU's time is up."""
    try:
        task = restored(fields)
        run = _PartnerRun(open_gpu(task.problem, Stopwatch()), derive(task.seed, Stream.PARTNER))
        with suppress(Stop, Halted):
            run.join()
            if task.method.algorithm is AUTO:
                wide_search(run)
            else:
                task.run_algorithm(run)
        run.send()
    except BackendError as error:
        return Ending(error.cause, absent=True) if isinstance(error, NoGpu) else Ending(str(error))
    except Exception as error:  # whatever it is, it must cost the CPU's run no more than a warning
        return Ending(f"The search on the GPU failed ({error!r}).")
    return Ending()


def wide_search(run: Run) -> None:
    """What a GPU does best: beams that soon get wide, and then as many walkers as fill it."""
    if beams_pay(run.problem):
        passes, width = Passes(run, "priced"), FIRST_WIDTH
        while width >= 2 * passes.width:
            improved = passes.run(width, run.iterations)
            affordable = passes.width_for(MEDIUM_PASS * run.stopwatch.remaining())
            width = min(affordable, passes.widest, MAX_GROWTH * passes.width)
        least = passes.width + 1
        while True:  # a narrow pass is trusted for only so much growth, so the next may leave time over
            share = WIDE_PASS if improved else WIDE_PASS_AFTER_A_LOSS
            width = min(passes.width_for(share * run.stopwatch.remaining()), passes.widest)
            if width < least:
                break
            improved, least = passes.run(width, run.iterations), 2 * width
    Greedy(run, ITERATED_GREEDY.settings(run.problem, {})).until(1)


class _PartnerRun(Run):
    """A run that doubts its backend's values, and follows the best order and the clock of the CPU's run."""

    def __init__(self, backend: Backend, seed: int) -> None:
        super().__init__(backend, seed, None, None)
        self.timed, self.exchange, self._next_exchange = True, self._exchange, -math.inf

    def join(self) -> None:
        self.check_time()
        self.start = np.array(self.best_order, np.int32)

    def _exchange(self, elapsed: float) -> None:
        if elapsed < self._next_exchange:
            return
        best, bound, remaining = self.send()
        # Each clock stands still while its own side compiles, and only the CPU's counts.
        self.stopwatch.limit, self._next_exchange = elapsed + remaining, elapsed + EXCHANGE_SECONDS
        self.lower_bound = max(self.lower_bound, bound)
        if best.value < self.best_value:
            super().improve(best.order, [(self.iterations, best.value)], best.solution)

    def send(self) -> State:
        best = Best(self.best_order, self.best_solution, self.best_value)
        return ask_parent(Report(best, self.lower_bound, self.evaluations))

    def improve(
        self, order: ArrayLike, improvements: Sequence[tuple[int, int]], solution: Ints | None = None
    ) -> None:
        problem, jobs = self.problem, np.array(order, np.int64)
        is_order = np.array_equal(np.sort(jobs), np.arange(problem.num_jobs))
        if not is_order or problem.variant.host_value(problem, jobs) != improvements[-1][1]:
            raise BackendError("The GPU gave a wrong value: please report the output of gpusched doctor.")
        super().improve(jobs, improvements, solution)
        self._next_exchange = -math.inf
