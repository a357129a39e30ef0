"""What a comparison of methods gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from gpusched.model.numbers.units import Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class ComparedRun:
    """One method's run on one shop, as a `Comparison` lists it. Its schedule has been checked.

    Attributes
    ----------
    instance
        The shop's name.
    method
        The name of the algorithm or the preset, or the one that you gave the method.
    seed
        The seed of the run.
    value
        The objective's value at the nominal times.
    uncertain_value
        The value under uncertain times; None if they are certain.
    best_known
        The best-known value of a recognised benchmark; None for any other shop.
    optimal
        Whether the value is proven to be the best there is.
    order
        The jobs, counted from 0, in the order in which they start.
    iterations
        How many of the method's iterations were completed.
    evaluations
        How many whole and partial orders were evaluated.
    seconds
        The run's wall time, less compiling and loading kernels.
    backend
        The backend that it ran on.
    threads
        How many CPU threads that had.
    """

    instance: str
    method: str
    seed: int
    value: int | float
    uncertain_value: float | None
    best_known: int | None
    optimal: bool
    order: Ints = field(repr=False)
    iterations: int
    evaluations: int
    seconds: float
    backend: str
    threads: int
    _exact: Fraction = field(repr=False)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """What `compare` returns.

    Attributes
    ----------
    runs
        The runs that succeeded, by shop, then method, then seed.
    failures
        A message for each run that failed.
    tables
        The methods' gaps, times and paired tests, as Markdown.
    """

    runs: tuple[ComparedRun, ...]
    failures: tuple[str, ...]
    tables: str

    def __repr__(self) -> str:
        return f"<Comparison: {len(self.runs)} runs, {len(self.failures)} failed>"


def exact_value(run: ComparedRun) -> Fraction:
    """In the user's units. It is for the package and not for its users."""
    return run._exact


@dataclass(frozen=True)
class Standing:
    """How the methods did on one shop. Each mapping is by method, and holds a mean over the seeds."""

    shop: str
    size: tuple[int, int]  # jobs and machines
    best_known: int | None
    worst_known: int | None  # as the authors of the shop's benchmark publish it
    best: Fraction  # the lowest of the best-known value and all runs
    worst: Fraction  # the highest of all runs
    gap: Mapping[str, Fraction] | None  # in percent; None where it would divide by 0
    rdi: Mapping[str, Fraction]  # between `best` and `worst`
    benchmark_rdi: Mapping[str, Fraction] | None  # between `best_known` and `worst_known`, if there are both
    seconds: Mapping[str, float]


class PairedTest(NamedTuple):
    """Of two methods. A chance is a two-sided p-value, and None where the test is not defined."""

    first: str
    second: str
    wins: int  # the shops on which the first has the lower value
    ties: int
    losses: int
    mean_difference: float
    t_chance: float | None
    wilcoxon_chance: float | None


@dataclass(frozen=True)
class Analysis:
    methods: Sequence[str]
    standings: Sequence[Standing]  # of the shops on which all those methods have all their runs
    measure: str  # what is tested and plotted: the first of "gap", "benchmark_rdi" and "rdi" that all have
    tests: Sequence[PairedTest]


def rdi(value: Fraction | int, best: Fraction | int, worst: Fraction | int) -> Fraction:
    """The relative deviation index: 0 at `best` and 100 at `worst`. Where they are equal, it is 0."""
    return Fraction(100 * (value - best), worst - best) if worst != best else Fraction(0)


def size_classes(sizes: Sequence[tuple[int, int]]) -> dict[str, list[int]]:
    """The positions of the shops of each size, smallest first, and then of all."""
    classes: dict[str, list[int]] = {}
    for k in sorted(range(len(sizes)), key=sizes.__getitem__):
        classes.setdefault("{}x{}".format(*sizes[k]), []).append(k)
    return classes | {"all": list(range(len(sizes)))}
