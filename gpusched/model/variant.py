"""What sets one kind of shop apart from the others. Each kind has a folder in `gpusched/variants`."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from enum import Flag, auto
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple

from gpusched.errors import BackendError, InputError
from gpusched.model.numbers.units import Ints
from gpusched.model.operations import Listing, Operations, Planned, Times

if TYPE_CHECKING:
    from gpusched.model.numbers.ticks import Ticks
    from gpusched.model.problem import Problem
    from gpusched.model.replanning.progress import Progress
    from gpusched.model.replanning.remainder import Remainder
    from gpusched.model.shop import Shop


class Capability(Flag):
    """What other code may rely on, if a variant declares it."""

    JOB_COSTS = auto()  # it takes every objective, and not the makespan alone
    BEAMS = auto()  # every backend has a beam search for it
    OWN_GUIDE = auto()  # for makespan its priced guide is `priced_guides` of the variant's module `search`
    CRITICAL_PATH = auto()  # the makespan is a longest path that takes the machines one after another
    CRITICAL_BLOCKS = auto()  # unless there are setups, no move within a block of that path improves it
    KEEPS_ORDER = auto()  # no job passes one that comes before it in the order
    FROZEN_PREFIX = auto()  # one job can stand in for the first jobs of an order
    UNCERTAIN_TIMES = auto()  # the times may be made uncertain
    SCENARIOS = auto()  # times are uncertain: a value is a risk measure over scenarios, and `simulate` works
    OWN_SOLVER = auto()  # `auto` is the function `solve` of the variant's module `search`
    HOST_SOLVER = auto()  # that solver evaluates its schedules on the host, whatever the backend
    ENUMERATION = auto()  # `values_of` works, and no schedule beats the best of its values over all orders
    QUICK_PROOF = auto()  # `prove_quickly` of its module `search` may settle a few jobs without a backend


class Rule(NamedTuple):
    """A rule that an option adds to a shop, and that a result file states."""

    key: str  # its keyword in Python, and its key in the file
    machines: tuple[int, ...]  # those that it applies to; none if it is about the whole shop
    verdict: str  # what `check` says of a schedule that keeps it
    summary: str = ""  # what reports say, if it lists no machines


class Variant(ABC):
    """Tables of times are [job, stage], in ticks."""

    @property
    @abstractmethod
    def description(self) -> str:
        """What is special, as in "cannot honour setups"."""

    @property
    def kind(self) -> str:
        return f"a shop with {self.description}"

    @property
    def capabilities(self) -> Capability:
        return Capability(0)

    @property
    def refusals(self) -> Mapping[Capability, str]:
        """Error messages for capabilities that it lacks, which replace the general one in `require`."""
        return {}

    @property
    def rules(self) -> tuple[Rule, ...]:
        return ()

    @property
    def identity(self) -> dict[str, Any]:
        """Its own numbers, by the names under which stored comparisons have hashed them."""
        return {rule.key: rule.machines for rule in self.rules}

    @property
    def dispatchers(self) -> Mapping[str, "Variant"]:
        """By name, each sensible way to run the jobs by a priority list. The first is most often the best."""
        return {"": self}

    @property
    def divisor(self) -> int:
        """What a value must be divided by to give ticks, such as the number of scenarios for their mean."""
        return 1

    @property
    def total_weight(self) -> int:
        """The value if it were 1 in every scenario."""
        return 1

    @property
    def num_scenarios(self) -> int:
        return 1

    @abstractmethod
    def horizon(self, ticks: "Ticks") -> int:
        """No operation ends later than this, in any order of all the jobs or of some."""

    @abstractmethod
    def timetable(self, ticks: "Ticks", order: Ints) -> Operations:
        """The schedule that an order stands for."""

    @abstractmethod
    def visit_faults(self, shop: "Shop", jobs: Ints, machines: Ints) -> Iterator[str]:
        """A sentence for each operation that these pairs of a job and a machine lack or should not have."""

    @abstractmethod
    def from_listing(self, ticks: "Ticks", order: Ints, listing: Listing) -> Operations:
        """The table of operations that have no `visit_faults`. Their times need not be feasible."""

    def without_waits(self, ticks: "Ticks", table: Operations) -> Operations:
        """The schedule with the same order, and no needless wait."""
        return self.timetable(ticks, table.job[table.firsts])

    def working_between(self, machines: Ints, early: Times, late: Times) -> Times:
        """For each of the machines, how much of the time from `early` to `late` it is not down."""
        return late - early

    def span_of(self, machine: int, earliest: int, work: int) -> tuple[int, int]:
        """The start and the end of so much work, if the machine does it as soon as it can."""
        return earliest, earliest + work

    @abstractmethod
    def steps(self, ticks: "Ticks", job: int) -> list[dict[int, int]]:
        """For each operation that the job needs, in sequence, its time on each machine that it can use."""

    def remainder(self, progress: "Progress", problem: "Problem") -> "Remainder":
        """What is left of the problem once a plan has made that progress."""
        raise InputError(f"The option --now cannot be honoured in {self.kind}.")

    def duration_faults(self, shop: "Shop", table: Operations) -> Iterator[str] | None:
        """Its own check of the operations' lengths, if those are not simply the jobs' times."""
        return None

    @abstractmethod
    def faults(self, shop: "Shop", table: Operations) -> Iterator[str]:
        """Its part of the checker: a sentence for each of its own rules that the schedule breaks."""

    @abstractmethod
    def lower_bound(self, problem: "Problem") -> int:
        """A value that no schedule beats."""

    def host_value(self, problem: "Problem", order: Ints) -> int:
        """What a backend would give for the order, worked out with NumPy."""
        return problem.value_of(self.timetable(problem.ticks, order))

    def values_of(self, problem: "Problem", orders: Ints) -> Ints:
        """With `Capability.ENUMERATION`, the value of each row, worked out with NumPy for all at once."""
        raise NotImplementedError

    def with_decoder(self, decoder: object) -> "Variant":
        raise InputError("A decoder is for no-wait shops and hybrid ones, and this shop is neither.")

    def can(self, capability: Capability) -> bool:
        return capability in self.capabilities

    def has_rule(self, key: str) -> bool:
        return any(rule.key == key for rule in self.rules)

    def require(self, capability: Capability, complaint: str) -> None:
        if not self.can(capability):
            raise InputError(self.refusals.get(capability, complaint))

    def module(self, name: str) -> ModuleType:
        """The module of that name in the variant's folder: its form for a backend, or its `search`."""
        folder = type(self).__module__.rpartition(".")[0]
        if not folder or find_spec(f"{folder}.{name}") is None:
            raise BackendError(f"The {name} backend has no kernels for {self.description}.")
        return import_module(f"{folder}.{name}")


class DecodedVariant(Variant):
    """A variant with schedules that no order stands for. A *solution* is an array that fixes any of them."""

    @property
    def slow_to_decode(self) -> bool:
        """Whether `decode` takes so long that it must not be left until the time is up."""
        return False

    @abstractmethod
    def decode(self, order: Ints) -> Ints:
        """The solution that an order stands for."""

    def quick_solution(self) -> Ints:
        """If it is slow to decode: that of some feasible schedule, in next to no time."""
        raise NotImplementedError

    @abstractmethod
    def from_solution(self, ticks: "Ticks", solution: Ints) -> Operations: ...

    @abstractmethod
    def solution_from(self, shop: "Shop", planned: Planned) -> Ints | None:
        """The solution that follows an earlier plan, and adds what that lacks. None if there is none."""

    @abstractmethod
    def stored(self, shop: "Shop", table: Operations) -> dict[str, Any]:
        """What a comparison's record must hold for `restored`, besides the "order" of the jobs by name."""

    @abstractmethod
    def restored(self, shop: "Shop", record: Mapping[str, Any]) -> Ints:
        """The solution in a record. A damaged one raises `KeyError`, `TypeError` or `ValueError`."""

    def timetable(self, ticks: "Ticks", order: Ints) -> Operations:
        return self.from_solution(ticks, self.decode(order))


def with_solutions(variant: Variant) -> DecodedVariant | None:
    """The variant itself, if it has schedules that no order stands for."""
    return variant if isinstance(variant, DecodedVariant) else None
