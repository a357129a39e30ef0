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
    """A new best value. Comparisons ignore `seconds`, so a repeated run has an equal history."""

    iteration: int
    value: int | float
    seconds: float = field(compare=False)


@dataclass(frozen=True)
class Event:
    """A change of course after so many iterations. Comparisons ignore `seconds`.

    `kind` is "switch" (to the next neighbourhood) or "restart" (from near the best order), and `move` is the
    neighbourhood from then on.
    """

    iteration: int
    kind: str
    move: str
    seconds: float = field(compare=False)


@dataclass(frozen=True, kw_only=True)
class GpuWork:
    """What a GPU did beside the CPU. The result's other evaluations and improvements are the CPU's.

    `status` is "searched", "not ready" (the run ended first) or "failed" (before it joined, or after).
    """

    status: str
    joined_seconds: float | None = None
    evaluations: int = 0
    improvements: int = 0  # entries of the history
    found_best: bool = False  # whether it was the first to reach the result's value
    proved: bool = False  # whether the proof that ended the run is its own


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
    """A checked schedule, its value, and how it was found.

    `stopped_by` is "optimal", "time_limit", "iterations", "finished" (the algorithm has no more to do),
    "callback", "interrupt" (Ctrl-C) or "fault" (the backend failed, and this is the best from before).
    `on_host` says that the search ran on the host, and used `backend` only to build and evaluate orders.
    With uncertain times, `value` and its bound are nominal, and `uncertain` and `history` are not.
    `then` is "makespan" if that broke the objective's ties. `value`, its bound and `history` leave it out.
    `kept` counts the first jobs that were held in place; the bound and `optimal` still speak of all orders.
    `workers` counts the islands on a cluster, which took `startup_seconds` to start, off the clock.
    `gpu` says what a GPU did if one was opened beside the CPU. If it joined, `backend` is "cpu+cuda".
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
        """The jobs, counted from 0, in the order in which they run."""
        return self.schedule.order

    @property
    def value(self) -> int | float:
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
        """A pandas table with a row for each operation, and the columns of the workbook's sheet."""
        return frame_view(self, "operations")

    def jobs_frame(self) -> "pd.DataFrame":
        """A pandas table with a row for each job, in the order in which they run."""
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
