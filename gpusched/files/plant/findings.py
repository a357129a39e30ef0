"""What a reader has found in a planner's tables, before units and dates are settled."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import chain

from gpusched.files.plant.durations import Amount, Duration
from gpusched.model.plant.calendar import Period, Span

Length = Duration | Amount  # a plain number has no unit of its own
Moment = date | Length | None  # a date, a datetime, a length of time from the start, or nothing


@dataclass(frozen=True)
class Findings:
    name: str
    jobs: Sequence[str]
    machines: Sequence[str]
    times: Sequence[Sequence[Length | None]]  # [job][machine], with None where the job cannot use it
    stages: Sequence[str] | None = None  # by machine; a stage's machines stand together
    families: Sequence[str] | None = None  # by job
    # By machine and by the names of the previous and the next family, or job if there are no families.
    setups: Mapping[tuple[int, str, str], Length] = field(default_factory=dict)
    due: Sequence[Moment] | None = None
    release: Sequence[Moment] | None = None
    weights: Sequence[Amount] | None = None
    spreads: Mapping[str, Sequence[Sequence[Length]]] = field(
        default_factory=dict
    )  # as `FlowShop` names them
    shifts: Sequence[tuple[Span, ...] | None] = ()  # by machine; `--shifts` stands in for None
    closed: Sequence[Sequence[Period]] = ()  # by machine
    columns: Sequence[tuple[str, Sequence[str]]] = ()  # the user's other columns: heading, and text by job
    place: Callable[[str, int], str] | None = None  # names the cell of a job's "due" or "release"

    def other_lengths(self) -> Iterator[Length]:
        """All but the times and the setups."""
        moments = chain(self.due or (), self.release or ())
        yield from (moment for moment in moments if not isinstance(moment, date | None))
        yield from chain(*chain(*self.spreads.values()))

    def cell_name(self, what: str, job: int) -> str:
        return self.place(what, job) if self.place else f"The {what} date of job {self.jobs[job]}"
