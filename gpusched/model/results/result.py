"""What a run returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING

from gpusched.errors import ScheduleError
from gpusched.model.checking.checker import find_faults
from gpusched.model.numbers.units import Ints, number_in_units
from gpusched.model.results.estimate import Estimate
from gpusched.model.results.views import frame_view, html_view
from gpusched.model.schedule import Schedule, operations_of, replanned_of
from gpusched.model.shop import ticks_of

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Improvement:
    """A new best value, as a result's `history` lists it and a callback gets it.

    Attributes
    ----------
    iteration
        The iteration in which it was found.
    value
        The objective's value, or with uncertain times the value that the search minimises.
    seconds
        The time since the run began, less compiling and loading kernels. `==` ignores it, so a repeated run
        has an equal history.

    Examples
    --------
    >>> import gpusched as gs
    >>> seen = []
    >>> _ = gs.solve(gs.load("ta001"), algorithm="neh", backend="reference", callback=seen.append)
    >>> seen[-1].value
    1286
    """

    iteration: int
    value: int | float
    seconds: float = field(compare=False)


@dataclass(frozen=True)
class Event:
    """A search's change of course, as a result's `events` lists it.

    Attributes
    ----------
    iteration
        How many iterations had been made.
    kind
        "switch" (to the next neighbourhood) or "restart" (from near the best order).
    move
        The neighbourhood from then on, such as "insert".
    seconds
        The time since the run began, less compiling and loading kernels. `==` ignores it.
    """

    iteration: int
    kind: str
    move: str
    seconds: float = field(compare=False)


@dataclass(frozen=True, kw_only=True)
class GpuWork:
    """What a GPU did beside the CPU. The result's other evaluations and improvements are the CPU's.

    Attributes
    ----------
    status
        "searched", "not ready" (the run ended first) or "failed" (before it joined, or after).
    joined_seconds
        When it joined the search; None if it never did.
    evaluations
        Its share of the result's evaluations.
    improvements
        How many entries of the history are its own.
    found_best
        Whether it was the first to reach the result's value.
    proved
        Whether the proof that ended the run is its own.
    """

    status: str
    joined_seconds: float | None = None
    evaluations: int = 0
    improvements: int = 0
    found_best: bool = False
    proved: bool = False


@dataclass(frozen=True)
class Score:
    """A value and a proven lower bound, in ticks of `10**-decimals`."""

    value: int
    lower_bound: int
    decimals: int

    @property
    def is_proved(self) -> bool:
        return self.value == self.lower_bound

    @property
    def exact(self) -> Fraction:
        """The value in the user's units."""
        return Fraction(self.value, 10**self.decimals)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """A checked schedule, its value, and how it was found. `solve` and `load_result` make it.

    A notebook displays its facts and its Gantt chart.

    Attributes
    ----------
    schedule
        When each job is on each machine. It has passed the checker.
    objective
        The name of what was minimised.
    then
        "makespan" if that broke the objective's ties. `value`, `lower_bound` and `history` leave it out.
    uncertain
        With uncertain times, the order's value under them. `value` and `lower_bound` stay nominal.
    algorithm
        The method's name, or "given" for an order that no search found.
    preset
        The published method's name, if one was used.
    parameters
        The method's settings, defaults included.
    backend
        "cpu", "cuda" or "reference"; "cpu+cuda" if a GPU joined the CPU; "none" if none was opened.
    gpu
        What a GPU did, if one was opened beside the CPU.
    on_host
        Whether the search ran on the CPU, and used `backend` only to build and evaluate orders.
    kept
        How many first jobs were held in place. `lower_bound` and `optimal` still speak of all orders.
    workers
        How many islands searched on a cluster; 0 without one.
    threads
        How many CPU threads the backend had.
    seed
        The seed of the run.
    iterations
        How many of the method's iterations were completed.
    evaluations
        How many whole and partial orders were evaluated. Iterated greedy counts one neighbourhood a step,
        which is its least.
    seconds
        The run's wall time, less compiling and loading kernels.
    compile_seconds
        The time spent on compiling kernels.
    startup_seconds
        The time that a cluster's workers took to start, which the time limit leaves out.
    stopped_by
        "optimal", "time_limit", "iterations", "finished" (the algorithm has no more to do), "callback",
        "interrupt" (Ctrl-C) or "fault" (the backend failed or ran out of memory, and this is the best from
        before).
    history
        Each new best value. With uncertain times these are the values that the search minimised.
    events
        Each switch and restart of the neighbourhood controller, and each restart of "genetic".

    Examples
    --------
    >>> import gpusched as gs
    >>> result = gs.solve(gs.load("ta001"), algorithm="neh", backend="reference")
    >>> result.value, result.lower_bound, result.optimal, result.stopped_by
    (1286, 1278, False, 'finished')
    """

    schedule: Schedule
    objective: str
    _score: Score
    then: str | None = None
    _then_score: Score | None = None  # its bound is for the schedules whose value is no worse
    uncertain: Estimate | None = None
    algorithm: str
    preset: str | None = None
    parameters: Mapping[str, object] = field(default_factory=dict)
    backend: str
    gpu: GpuWork | None = None
    on_host: bool = False
    kept: int = 0
    workers: int = 0
    threads: int = 1
    seed: int = 0
    iterations: int = 0
    evaluations: int = 1
    seconds: float = 0.0
    compile_seconds: float = 0.0
    startup_seconds: float = 0.0
    stopped_by: str = "finished"
    history: tuple[Improvement, ...] = ()
    events: tuple[Event, ...] = ()

    def __post_init__(self) -> None:
        shop, table = self.schedule.shop, operations_of(self.schedule)
        for objective, score in ((self.objective, self._score), (self.then, self._then_score)):
            if objective is None or score is None:
                continue
            for fault in find_faults(shop, objective, table, score.value):
                raise ScheduleError(f"The result failed its check, which is a bug in gpusched. {fault}")
            if score.lower_bound > score.value:
                raise ScheduleError("The result is below its own lower bound, which is a bug in gpusched.")

    @property
    def order(self) -> Ints:
        """The jobs, counted from 0, in the order in which they start.

        In a hybrid or no-wait shop jobs may overtake each other, so only the `schedule` is the plan.
        """
        return self.schedule.order

    @property
    def value(self) -> int | float:
        """The objective's value: an int if the shop's numbers are whole, and otherwise the nearest float."""
        return number_in_units(self._score.value, self._score.decimals)

    @property
    def lower_bound(self) -> int | float:
        """No order has a lower value than this."""
        return number_in_units(self._score.lower_bound, self._score.decimals)

    @property
    def optimal(self) -> bool:
        """Whether the value is proven to be the best there is, and with `then` the makespan too."""
        return self._score.is_proved and (self._then_score is None or self._then_score.is_proved)

    @property
    def now(self) -> int | float | None:
        """The time from which it was planned anew, if any. The bound and `optimal` speak of all schedules."""
        replanned = replanned_of(self.schedule)
        return replanned and number_in_units(replanned.now, ticks_of(self.schedule.shop).decimals)

    def operations_frame(self) -> "pd.DataFrame":
        """The operations as a table.

        Returns
        -------
        pd.DataFrame
            A row for each operation, with the columns of that sheet of a saved workbook.

        Raises
        ------
        ImportError
            If pandas is not installed. The extra `pandas` brings it.

        Examples
        --------
        >>> import gpusched as gs
        >>> result = gs.solve(gs.FlowShop([[3, 2]], machines=["Saw", "Weld"]))
        >>> result.operations_frame()[["Machine", "Start", "End"]]
          Machine  Start  End
        0     Saw      0    3
        1    Weld      3    5
        """
        return frame_view(self, "operations")

    def jobs_frame(self) -> "pd.DataFrame":
        """The jobs as a table.

        Returns
        -------
        pd.DataFrame
            A row for each job, in the result's order, with the columns of that sheet of a saved workbook.

        Raises
        ------
        ImportError
            If pandas is not installed. The extra `pandas` brings it.

        Examples
        --------
        >>> import gpusched as gs
        >>> result = gs.solve(gs.FlowShop([[3, 2], [1, 4]], jobs=["Gate", "Rail"]))
        >>> result.jobs_frame()[["Job", "Start", "End"]]
            Job  Start  End
        0  Rail      0    5
        1  Gate      1    7
        """
        return frame_view(self, "jobs")

    def _repr_html_(self) -> str:
        return html_view(self)

    def __repr__(self) -> str:
        proof = "optimal" if self.optimal else f"lower bound {self.lower_bound}"
        proof += f", then {self.then}" if self.then else ""
        return (
            f"<Result for {self.schedule.shop.name!r}: {self.objective} {self.value} ({proof}), "
            f"by {self.algorithm} in {self.seconds:.2f} s>"
        )


def score_of(result: Result) -> Score:
    """The exact value and bound, which are for the package and not for its users."""
    return result._score


def then_score_of(result: Result) -> Score | None:
    """Likewise for what broke the ties, if anything did."""
    return result._then_score
