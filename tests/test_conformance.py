"""Every variant with every objective on every backend, against the tests' own oracle.

A new objective joins by being in the product's table, and a new flow shop variant by a line of `VARIANTS`.
"""

from dataclasses import replace
from functools import cache
from itertools import permutations

import numpy as np
import pytest

import gpusched as gs
from gpusched.backends.interface import Move
from gpusched.model.frozen_prefix import whole_order_of, with_frozen_prefix
from gpusched.model.objectives import OBJECTIVES
from gpusched.model.objectives.objective import Cost
from gpusched.model.problem import make_problem
from gpusched.model.start import match_start
from gpusched.model.variant import Capability
from gpusched.search.algorithms import ALGORITHMS
from gpusched.search.beam.coefficients import coefficients_for
from gpusched.search.beam.guides import priced_guides
from gpusched.search.task import prepare
from gpusched.variants.permutation.variant import Permutation
from tests import no_wait_oracle, oracle
from tests.backends.operations import assert_search_equals_reference, assert_values, engine_for
from tests.shops import random_job_shop, random_shop

# The keywords of `random_shop`. Those of `Case` say how the values in three scenarios make one.
VARIANTS = {
    "plain": {},
    "setups": {"setups": True},
    "no-idle": {"no_idle": True},
    "setups and no-idle": {"setups": True, "no_idle": True},
    "families and no-idle": {"families": 4, "no_idle": True},
    "blocking": {"blocking": "all"},
    "some blocking": {"blocking": "some"},
    "blocking with setups": {"blocking": "some", "setups": True},
    "blocking with families": {"blocking": "some", "families": 4},
    "mean": {"measure": "mean"},
    "median with setups": {"measure": "median", "setups": True},
    "median with families": {"measure": "median", "families": 4},
}
WITH_FAMILIES = [name for name, rules in VARIANTS.items() if "families" in rules]
GOALS = [*OBJECTIVES, *(f"{name} then makespan" for name in OBJECTIVES if name != "makespan")]
# These share their compiled kernels, which no other everyday test has.
BY_RULE = [goal for goal in GOALS if goal not in ("makespan", "flowtime", "tardiness")]


class Case:
    """A shop and a goal, with the oracle's values."""

    def __init__(self, variant, goal, seed, jobs, machines=3, longest=99):
        rules = dict(VARIANTS[variant])
        self.measure = rules.pop("measure", None)
        self.shop = shop = random_shop(seed, jobs, machines, longest=longest, **rules)
        self.objective, _, self.then = goal.partition(" then ")
        self.keywords, self._shops = {}, [shop]
        if self.measure:
            times = np.random.default_rng(seed).integers(0, longest + 1, (3, jobs, machines))
            quantile = 0.5 if self.measure == "median" else None
            self.keywords = {"uncertainty": "scenarios", "scenarios": times, "quantile": quantile}
            same = {key: getattr(shop, key) for key in ("due", "weights", "release", "families", "setups")}
            self._shops = [gs.FlowShop(each, **same) for each in times]
        self.keywords["then"] = self.then or None
        self.problem = prepare(shop, self.objective, **self.keywords).problem

    def pair(self, order):
        """The objective, and the makespan if it breaks ties. A mean is not divided."""
        pairs = [
            (
                oracle.value(shop, self.objective, order),
                oracle.value(shop, self.then, order) if self.then else 0,
            )
            for shop in self._shops
        ]
        return sorted(pairs)[1] if self.measure == "median" else tuple(map(sum, zip(*pairs, strict=True)))

    def value(self, order):
        objective, makespan = self.pair(order)
        assert makespan < 2**self.problem.makespan_bits
        return objective * 2**self.problem.makespan_bits + makespan

    def optimum(self, head=()):
        rest = [job for job in range(self.shop.num_jobs) if job not in head]
        return min(self.pair([*head, *order]) for order in permutations(rest))

    def solve(self, **keywords):
        return gs.solve(self.shop, self.objective, backend="reference", **self.keywords, **keywords)


case = cache(Case)
every_variant = pytest.mark.parametrize("variant", VARIANTS)
every_goal = pytest.mark.parametrize("goal", GOALS)
some_goals = pytest.mark.everyday(goal=["max-tardiness", "late-jobs then makespan"])


def able_to(capability):
    return [variant for variant in VARIANTS if case(variant, "makespan", 0, 5).problem.can(capability)]


@every_variant
@every_goal
@pytest.mark.parametrize("longest", [2, 99, 10**5])
@pytest.mark.everyday(
    goal=BY_RULE, longest=[2, 99], variant=["plain", "setups and no-idle", "mean"], cuda=True
)
@pytest.mark.slow
@pytest.mark.one_in(5, backend="cuda", variant=WITH_FAMILIES)
def test_orders_have_the_oracles_values(backend, variant, goal, longest):
    """With times of 2 at most, many jobs end exactly when they are due."""
    for jobs in (1, 7):
        each = case(variant, goal, 0, jobs, longest=longest)
        assert_values(backend, each.problem, each.value, moves=(), count=9)


@every_variant
@every_goal
@pytest.mark.parametrize("move", Move)
@pytest.mark.everyday(goal=BY_RULE, variant="no-idle", move=Move.INSERT, cuda=True, fast_backend="cuda")
@pytest.mark.one_in(5, variant=WITH_FAMILIES)
def test_moves_have_the_oracles_values(fast_backend, variant, goal, move):
    each = case(variant, goal, 0, 7)
    assert_values(fast_backend, each.problem, each.value, moves=[move])


@every_variant
@every_goal
@pytest.mark.parametrize("search", ["insertion", "greedy", "tabu swap", "annealing insert"])
@pytest.mark.everyday(goal=BY_RULE, variant="plain", search="greedy", cuda=True)
@pytest.mark.slow
@pytest.mark.one_in(5, variant=WITH_FAMILIES)
def test_searches_equal_the_reference(fast_backend, variant, goal, search):
    """There are enough jobs for a move to be abandoned by its bound."""
    assert_search_equals_reference(fast_backend, case(variant, goal, 1, 20, longest=9).problem, search)


@every_variant
@every_goal
@pytest.mark.everyday(goal="max-tardiness", variant="plain", fast_backend="cpu")
@pytest.mark.slow
@pytest.mark.one_in(5)
def test_heat_baths_equal_the_reference(fast_backend, variant, goal):
    assert_search_equals_reference(fast_backend, case(variant, goal, 1, 20, longest=9).problem, "heat bath")


@pytest.mark.parametrize("variant", able_to(Capability.BEAMS))
@every_goal
@pytest.mark.everyday(goal=BY_RULE, variant="plain", cuda=True)
@pytest.mark.slow
def test_beams_find_the_optimum_and_equal_the_reference(backend, variant, goal):
    def beam(name, problem, width, cutoff):
        engine, counts = engine_for(name, problem).beam(width, cutoff), []
        for guide in priced_guides(problem, np.arange(5), coefficients_for(problem)):
            counts.append(engine.advance(guide))
            if not counts[-1]:
                return None, counts
        return engine.best(), counts

    for seed in range(3):
        each = case(variant, goal, seed, 5, longest=9)
        problem, optimum = each.problem, min(map(each.value, permutations(range(5))))
        (order, value), _ = beam(backend, problem, 120, optimum + 1)
        assert value == each.value(order) == optimum
        assert beam(backend, problem, 120, optimum)[0] is None
        for cutoff in (optimum + 1, problem.ceiling + 1):
            assert beam(backend, problem, 3, cutoff) == beam("reference", problem, 3, cutoff)


@every_variant
@every_goal
@some_goals
@pytest.mark.slow
def test_no_bound_exceeds_the_optimum(variant, goal):
    for seed in range(8):
        each = case(variant, goal, seed, 1 + seed % 4, 1 + seed % 3, longest=9)
        assert each.problem.parts(each.problem.lower_bound()) <= each.optimum(), seed


@pytest.mark.parametrize("variant", able_to(Capability.FROZEN_PREFIX))
@every_goal
@some_goals
@pytest.mark.slow
def test_one_job_stands_exactly_for_the_kept_ones(variant, goal):
    for seed in range(12):
        each = case(variant, goal, seed, 5, 1 + seed % 3, longest=[1, 9][seed % 2])
        start = match_start(each.shop, [3, 1, 4, 0, 2], 2)
        short, held, moved = with_frozen_prefix(each.problem, start), [], []
        for order in map(np.array, permutations(range(4))):
            (moved if order[0] else held).append(short.variant.host_value(short, order))
            if not order[0]:
                assert short.parts(held[-1] + short.offset) == each.pair(
                    whole_order_of(order, start).tolist()
                )
        assert max(held) < min(moved)


def test_kept_jobs_leave_the_others_their_releases_as_targets(monkeypatch):
    """The free jobs are released later in the shortened problem, which a largest flow time must not see."""
    largest = replace(OBJECTIVES["flowtime"], name="max-flowtime", combine="max", bound=lambda _: 0)
    monkeypatch.setitem(OBJECTIVES, largest.name, largest)
    for seed in range(12):
        shop = random_shop(seed, 5, 1 + seed % 3, longest=9)
        start = match_start(shop, [3, 1, 4, 0, 2], 2)
        short = with_frozen_prefix(make_problem(shop, largest.name), start)
        for order in (np.array([0, *rest]) for rest in permutations(range(1, 4))):
            jobs = whole_order_of(order, start).tolist()
            flows = np.array(oracle.ends(shop, jobs))[:, -1] - shop.release[jobs]
            assert short.variant.host_value(short, order) + short.offset == max(shop.weights[jobs] * flows)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_value_comes_back_in_the_users_units(objective):
    """The checker works in ticks, so it would pass a cost such as a square with its point misplaced."""
    shop = gs.FlowShop([[1.5, 0.25], [2, 0.75]], due=[0.5, 1], weights=[0.5, 3], release=[0.25, 0])
    values = gs.Evaluator(shop, objective, backend="reference").evaluate([[0, 1]])
    assert values[0] == oracle.value(shop, objective, [0, 1])


@every_variant
@every_goal
@pytest.mark.parametrize("keep", [0, 2])
@some_goals
@pytest.mark.slow
def test_auto_equals_brute_force(variant, goal, keep):
    for seed in range(2):
        each, start = case(variant, goal, seed, 5, longest=9), [3, 1, 4, 0, 2]
        result = each.solve(iterations=12, **({"start": start, "keep": keep} if keep else {}))
        assert result.order[:keep].tolist() == start[:keep]
        assert each.pair(result.order.tolist()) == each.optimum(start[:keep]), seed
        assert result.optimal or keep or each.measure


@every_goal
@pytest.mark.parametrize("algorithm", ALGORITHMS)
@some_goals
def test_every_algorithm_reports_the_oracles_value(algorithm, goal):
    each, small = case("plain", goal, 0, 6), {"population": 4} if "etic" in algorithm else {}
    result = each.solve(algorithm=algorithm, parameters=small, iterations=2)
    assert result.value == result.history[-1].value == each.pair(result.order.tolist())[0]


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_no_wait_shop_has_its_makespan_and_refuses_the_rest(backend, objective):
    shop, order = random_job_shop(0, 5, 3), [3, 1, 4, 0, 2]
    if objective == "makespan":
        assert gs.Evaluator(shop, backend=backend).evaluate([order])[0] == no_wait_oracle.value(shop, order)
    else:
        with pytest.raises(gs.InputError, match=f"for its makespan only, not for {objective}"):
            gs.Evaluator(shop, objective, backend=backend)


@pytest.mark.everyday(cuda=True)
def test_an_objective_that_a_backend_does_not_know_raises(backend):
    problem = make_problem(random_shop(0, 3, 2), "tardiness")
    strangers = [replace(problem.objective, name="novel", combine="median")]
    if backend != "reference":  # which runs a cost's own definition
        strangers.append(
            replace(problem.objective, name="novel", cost=Cost("squared", lambda end, _: end**2))
        )
    for objective in strangers:
        with pytest.raises(
            gs.BackendError, match=f"The {backend} backend has no kernel for the objective novel"
        ):
            engine_for(backend, replace(problem, objective=objective))


@pytest.mark.everyday(cuda=True)
def test_a_variant_that_a_backend_does_not_know_raises(backend):
    class Buffered(Permutation):
        __module__, description = "gpusched.variants.buffered", "small buffers"

    with pytest.raises(gs.BackendError, match=f"The {backend} backend has no kernels for small buffers"):
        engine_for(backend, replace(make_problem(random_shop(0, 3, 2), "makespan"), variant=Buffered()))
