"""Published methods as data. A setting is its paper's, unless the comment above it says otherwise.

A preset follows its paper even where we know better; only the two for setups depart from theirs.
`bench/papers` repeats the papers' experiments.
"""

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
#
# Every search starts from NEH by earliest due date. The temperatures suit times of 1 to 99. Where the paper
# is silent we chose: NEH takes the latest of equally good places; no order survives a generation unless it is
# bred again; the first parent is the one from the best 5; and a run ends if it meets the lower bound.
# `backends/ranks.py` has our choices for rank coding.
_EDD, _INSERTS = {"priority": "due", "ties": "latest"}, {"move": "insert"}
_COOLING = {"walkers": 1, "initial": "neh", "first_temperature": 1000.0, "last_temperature": 10.0}
_BREEDING = {"population": 100, "initial": "neh", "parents": 5, "mates": 25, "elite": 0, "mutation": "auto"}
_ORDERS = {"coding": "order", "crossover": "one-point", "mutation_move": "insert"}
_RANKS = {"coding": "rank"}

# Makuchowski and Wielebski: total completion time and neighbourhood control.
#
# The paper names the searches and their moves. It gives no start, budget, tabu list, temperatures or settings
# of the controller, so all of those are ours. The budgets were fixed first. The other settings are the best
# on eight random shops from 20x10 to 100x10, none of them Taillard's. Tabu search and annealing each got
# twelve trials with the controller, and twelve without it, split between the two moves.
_EX = {"move": "swap"}
_INS = {"move": "insert", "short_inserts": False}
_STAR = {"move": "swap,insert", "short_inserts": False, "control": True, "threshold": 0.0}
_TS_STAR = _tabu(3) | _STAR | {"window": 3, "kicks": 5}
_SA_EX, _SA_INS = _annealing(1, 8) | _EX, _annealing(1, 32) | _INS
_SA_STAR = _annealing(0.25, 32) | _STAR | {"window": lambda problem, _: problem.num_jobs**2, "kicks": 2}

# Bożejko, Idzikowski and Wodecki: setups and no-idle machines.
#
# These depart from the paper, which makes the one move with the lowest bound and evaluates no other
# (`choice=bound`). That bound sees one machine's setups and nothing else, and hardly ever improves on our
# NEH. So here it picks a job for each side of each block, and the makespans of those moves decide. The paper
# gives no tabu list, so ours is a choice: a moved job rests for `tenure` iterations, and the list is emptied
# when it leaves no move. Of swaps it says only that they are "similar" to its inserts.
_BLOCKS = {"choice": "value"}
_BLOCK_INSERTS = _BLOCKS | _tenure(3) | {"move": "insert"}
_BLOCK_SWAPS = _BLOCKS | _tenure(5) | {"move": "swap"}

# Makuchowski: the no-wait job shop.
#
# The numbers are the paper's. The text that we have is damaged, so these readings are ours: the first
# population is random; both parents are drawn evenly from the best 20; the crossovers alternate child by
# child; the mutation rate is a child's chance of one insert; and a child whose makespan occurs in its
# generation is mutated ten times at most. A repeat's 250 generations count across restarts, so at these
# settings an SGA repeat ends before it can restart. The repeats are the preset's own budget; with a time
# limit or a number of iterations it repeats until those are spent.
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
# The paper does not say whether the mirrored shop loads the jobs in the same order or in reverse. The reverse
# was chosen after measuring both, for coming nearer to the paper's results, so that nearness confirms
# nothing.
_PGA = _LOADING | {"decoder": "pseudo-active-reverse", "mutation": 0.005, "stall": 100, "restart": False}

# Uncertain durations.
#
# The paper gives no figures for its plain genetic algorithm, so that one's population, generations and
# mutation rate are ours. So are these readings. Its normal ranking shows no root, but calls the term a
# standard deviation, so we take the root. The brackets around its fuzzy times cannot be read, and we round
# up. Halves are rounded down, to 4 orders and a list of 2 at least. The blocks rule out only the moves that
# provably cannot gain, and `algorithms/move_tabu.py` settles ties. The memetic work grows as n^5.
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
