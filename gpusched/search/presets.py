"""Published methods as data. docs/papers.md says which settings are a paper's and which are our choice."""

from collections.abc import Mapping
from dataclasses import dataclass

from gpusched.search.annealing import usual_temperature
from gpusched.search.parameters import Settings


@dataclass(frozen=True)
class Preset:
    summary: str
    algorithm: str
    objective: str
    iterations: int
    parameters: Mapping[str, object]  # they replace the algorithm's defaults, and may be functions like those


def _tenure(divisor: int) -> Settings:
    """The number of jobs over the divisor."""
    return {"tenure": lambda problem, _: max(2, problem.num_jobs // divisor)}


def _tabu(divisor: int) -> Settings:
    return {"walkers": 1, "initial": "neh"} | _tenure(divisor)


def _annealing(heat: float, fall: int) -> Settings:
    """One chain, which starts at `heat` times the usual temperature and ends `fall` times colder."""
    return {
        "walkers": 1,
        "initial": "neh",
        "first_temperature": lambda problem, _: heat * usual_temperature(problem),
        "last_temperature": lambda _, settings: settings["first_temperature"] / fall,
    }


# Makuchowski: total tardiness and rank coding.
_COOLING = {"walkers": 1, "initial": "neh", "first_temperature": 1000.0, "last_temperature": 10.0}
_BREEDING = {"population": 100, "initial": "neh", "parents": 5, "mates": 25, "elite": 0, "mutation": "auto"}
_ORDERS = {"coding": "order", "crossover": "one-point", "mutation_move": "insert"}
_RANKS = {"coding": "rank"}

# Makuchowski and Wielebski: total completion time and neighbourhood control.
_EX = {"move": "swap"}
_INS = {"move": "insert", "short_inserts": False}
_STAR = {"move": "swap,insert", "short_inserts": False, "control": True, "threshold": 0.0}

# Bożejko, Idzikowski and Wodecki: setups and no-idle machines.
_BLOCKS = {"choice": "value"}

PRESETS = {
    "tardiness-neh": Preset(
        "NEH by earliest due date", "neh", "tardiness", 0, {"priority": "due", "ties": "latest"}
    ),
    "tardiness-sa": Preset(
        "annealing by inserts", "annealing", "tardiness", 10**6, _COOLING | {"move": "insert"}
    ),
    "tardiness-xsa": Preset("annealing on rank coding", "annealing", "tardiness", 10**6, _COOLING | _RANKS),
    "tardiness-ga": Preset("breeding from two pools", "genetic", "tardiness", 10**4, _BREEDING | _ORDERS),
    "tardiness-xga": Preset("breeding on rank coding", "genetic", "tardiness", 10**4, _BREEDING | _RANKS),
    "flowtime-ts-ex": Preset("tabu search by swaps", "tabu", "flowtime", 5000, _tabu(5) | _EX),
    "flowtime-ts-ins": Preset("tabu search by inserts", "tabu", "flowtime", 5000, _tabu(3) | _INS),
    "flowtime-ts-star": Preset(
        "tabu search under the controller",
        "tabu",
        "flowtime",
        5000,
        _tabu(3) | _STAR | {"window": 3, "kicks": 5},
    ),
    "flowtime-sa-ex": Preset("annealing by swaps", "annealing", "flowtime", 10**6, _annealing(1, 8) | _EX),
    "flowtime-sa-ins": Preset(
        "annealing by inserts", "annealing", "flowtime", 10**6, _annealing(1, 32) | _INS
    ),
    "flowtime-sa-star": Preset(
        "annealing under the controller",
        "annealing",
        "flowtime",
        10**6,
        _annealing(0.25, 32) | _STAR | {"window": lambda problem, _: problem.num_jobs**2, "kicks": 2},
    ),
    "setups-ts-insert": Preset(
        "tabu search by inserts next to blocks",
        "block-tabu",
        "makespan",
        1000,
        _BLOCKS | _tenure(3) | {"move": "insert"},
    ),
    "setups-ts-swap": Preset(
        "tabu search by swaps with the ends of blocks",
        "block-tabu",
        "makespan",
        1000,
        _BLOCKS | _tenure(5) | {"move": "swap"},
    ),
}
