"""Published methods as data. docs/papers.md says which settings are a paper's and which are our choice."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

from gpusched.errors import InputError
from gpusched.model.problem import Problem
from gpusched.model.shop import Shop, ticks_of
from gpusched.search.algorithms.annealing import usual_temperature
from gpusched.search.parameters import Settings


@dataclass(frozen=True)
class Preset:
    summary: str
    algorithm: str
    objective: str
    iterations: int | Callable[[Problem], int]
    parameters: Mapping[str, object]  # they replace the algorithm's defaults, and may be functions like those
    limits: Mapping[str, object] = field(default_factory=dict)  # parameters that are part of its own budget
    uncertainty: str | None = None  # the model that it ranks by, if it has its own
    no_wait: bool = False  # whether it takes no other kind of shop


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


def _best_half(_: Problem, settings: Settings) -> int:
    return settings["population"] // 2


def _generations(problem: Problem) -> int:
    return 3 * problem.num_jobs // 2


# Makuchowski: total tardiness and rank coding.
_EDD, _INSERTS = {"priority": "due", "ties": "latest"}, {"move": "insert"}
_COOLING = {"walkers": 1, "initial": "neh", "first_temperature": 1000.0, "last_temperature": 10.0}
_BREEDING = {"population": 100, "initial": "neh", "parents": 5, "mates": 25, "elite": 0, "mutation": "auto"}
_ORDERS = {"coding": "order", "crossover": "one-point", "mutation_move": "insert"}
_RANKS = {"coding": "rank"}

# Makuchowski and Wielebski: total completion time and neighbourhood control.
_EX = {"move": "swap"}
_INS = {"move": "insert", "short_inserts": False}
_STAR = {"move": "swap,insert", "short_inserts": False, "control": True, "threshold": 0.0}
_TS_STAR = _tabu(3) | _STAR | {"window": 3, "kicks": 5}
_SA_EX, _SA_INS = _annealing(1, 8) | _EX, _annealing(1, 32) | _INS
_SA_STAR = _annealing(0.25, 32) | _STAR | {"window": lambda problem, _: problem.num_jobs**2, "kicks": 2}

# Bożejko, Idzikowski and Wodecki: setups and no-idle machines.
_BLOCKS = {"choice": "value"}  # this departs from the paper, where the bound alone picks the move
_BLOCK_INSERTS = _BLOCKS | _tenure(3) | {"move": "insert"}
_BLOCK_SWAPS = _BLOCKS | _tenure(5) | {"move": "swap"}

# Makuchowski: the no-wait job shop.
_LOADING = {
    "population": 50,
    "initial": "random",
    "parents": 20,
    "elite": 20,  # our choice: the paper does not say that the parents survive
    "crossover": "mx,lrx",
    "mutation_move": "insert",
    "distinct": 10,
    "generations": 250,
}
_SGA = _LOADING | {"decoder": "super-active", "mutation": 0.0, "stall": 250, "restart": True}
# The paper allows either pseudo-active decoder. This one was chosen for coming nearer to its results.
_PGA = _LOADING | {"decoder": "pseudo-active-reverse", "mutation": 0.005, "stall": 100, "restart": False}

# Uncertain durations.
_HALVES = {"initial": "random", "parents": _best_half, "elite": _best_half, "crossover": "pmx"}
_GA = {"population": 100} | _HALVES | {"mutation": 0.1, "mutation_move": "swap"}
_AM = {
    "population": lambda problem, _: max(4, problem.num_jobs // 2),
    **_HALVES,
    "mutation": 0.0,
    "steps": lambda problem, _: problem.num_jobs,
    "tabu_list": "moves",
    **_tenure(2),
}

_memetic = partial(Preset, algorithm="memetic", objective="makespan", iterations=_generations, parameters=_AM)

PRESETS = {
    "tardiness-neh": Preset("NEH by earliest due date", "neh", "tardiness", 0, _EDD),
    "tardiness-sa": Preset("annealing by inserts", "annealing", "tardiness", 10**6, _COOLING | _INSERTS),
    "tardiness-xsa": Preset("annealing on rank coding", "annealing", "tardiness", 10**6, _COOLING | _RANKS),
    "tardiness-ga": Preset("breeding from two pools", "genetic", "tardiness", 10**4, _BREEDING | _ORDERS),
    "tardiness-xga": Preset("breeding on rank coding", "genetic", "tardiness", 10**4, _BREEDING | _RANKS),
    "flowtime-ts-ex": Preset("tabu search by swaps", "tabu", "flowtime", 5000, _tabu(5) | _EX),
    "flowtime-ts-ins": Preset("tabu search by inserts", "tabu", "flowtime", 5000, _tabu(3) | _INS),
    "flowtime-ts-star": Preset("tabu search under the controller", "tabu", "flowtime", 5000, _TS_STAR),
    "flowtime-sa-ex": Preset("annealing by swaps", "annealing", "flowtime", 10**6, _SA_EX),
    "flowtime-sa-ins": Preset("annealing by inserts", "annealing", "flowtime", 10**6, _SA_INS),
    "flowtime-sa-star": Preset("annealing under the controller", "annealing", "flowtime", 10**6, _SA_STAR),
    "setups-ts-insert": Preset(
        "tabu search by inserts next to blocks", "block-tabu", "makespan", 1000, _BLOCK_INSERTS
    ),
    "setups-ts-swap": Preset(
        "tabu search by swaps with the ends of blocks", "block-tabu", "makespan", 1000, _BLOCK_SWAPS
    ),
    "nowait-sga": Preset(
        "breeding of super-active schedules", "genetic", "makespan", 5000, _SGA, {"repeats": 20}, no_wait=True
    ),
    "nowait-pga": Preset(
        "breeding of pseudo-active schedules",
        "genetic",
        "makespan",
        2500,
        _PGA,
        {"repeats": 10},
        no_wait=True,
    ),
    "makespan-ga": Preset("breeding from the best half", "genetic", "makespan", 1000, _GA),
    "uncertain-am": _memetic("breeding and tabu search"),
    "uncertain-pam": _memetic("the same on normal times", uncertainty="normal"),
    "uncertain-ram": _memetic("the same on fuzzy times", uncertainty="fuzzy"),
}


def require_suitable(name: str, shop: Shop, uncertainty: object) -> None:
    """Refuses a shop or a model of uncertainty that the preset is not for."""
    preset = PRESETS[name]
    if preset.no_wait and not ticks_of(shop).variant.has_rule("no_wait"):
        raise InputError(
            f"The preset {name} is for no-wait shops, and the jobs of this shop may wait: "
            "use --no-wait, or in Python a NoWaitJobShop."
        )
    if preset.uncertainty and uncertainty is not None and uncertainty != preset.uncertainty:
        raise InputError(
            f"The preset {name} ranks by the uncertainty {preset.uncertainty}, not {uncertainty!r}: "
            "for another use the preset uncertain-am."
        )
