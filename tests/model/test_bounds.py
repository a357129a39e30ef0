import numpy as np
import pytest

import gpusched as gs
from gpusched.files.best_known import best_known
from gpusched.model.objectives import OBJECTIVES
from gpusched.model.problem import make_problem
from tests import oracle
from tests.shared_data import shared_path
from tests.shops import random_shop

pytestmark = pytest.mark.slow


def bound(shop, objective):
    return make_problem(shop, objective).lower_bound()


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("longest", [2, 30, 10**15])
def test_no_bound_exceeds_the_optimum(objective, longest):
    for seed in range(120):
        shop = random_shop(seed, 1 + seed % 5, 1 + seed // 5 % 4, longest=longest, extras=seed % 3 > 0)
        assert 0 <= bound(shop, objective) <= oracle.optimum(shop, objective), seed


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_no_bound_exceeds_the_optimum_with_setups_or_no_idle_machines(objective):
    for seed in range(150):
        rules = {"setups": seed % 3 > 0, "no_idle": seed % 3 < 2}
        shop = random_shop(seed, 1 + seed % 5, 1 + seed // 5 % 3, longest=30, extras=seed % 2 > 0, **rules)
        assert bound(shop, objective) <= oracle.optimum(shop, objective), seed


def test_the_bound_counts_setups():
    assert bound(gs.FlowShop([[2], [3], [4]], setups=np.full((1, 3, 3), 5)), "makespan") == 9 + 2 * 5


@pytest.mark.parametrize("seed", range(10))
def test_the_bound_is_the_optimum_where_a_rule_solves_the_shop(seed):
    rng = np.random.default_rng(seed)
    one_machine, two_machines = rng.integers(0, 20, (5, 1)), rng.integers(0, 20, (5, 2))
    due = rng.integers(-5, 40, 5)
    for shop, objective in [
        (gs.FlowShop(two_machines), "makespan"),
        (gs.FlowShop(one_machine, release=rng.integers(0, 40, 5)), "makespan"),
        (gs.FlowShop(one_machine, weights=rng.integers(0, 9, 5)), "flowtime"),
        (gs.FlowShop(one_machine, due=[25] * 5), "tardiness"),
        (gs.FlowShop(one_machine, due=due, weights=rng.integers(0, 9, 5)), "max-tardiness"),
        (gs.FlowShop(one_machine, due=due), "late-jobs"),
    ]:
        assert bound(shop, objective) == oracle.optimum(shop, objective)


@pytest.mark.parametrize("objective", ["makespan", "flowtime"])
def test_no_bound_exceeds_a_best_known_value_of_taillard(objective):
    for number in range(1, 121):
        shop = gs.load(f"ta{number:03}")
        assert 0.7 * best_known(shop, objective) < bound(shop, objective) <= best_known(shop, objective)


@pytest.mark.parametrize(("folder", "objective"), [("vrf", "makespan"), ("tardiness", "tardiness")])
@pytest.mark.exhaustive
def test_no_bound_exceeds_a_best_known_value_of_the_other_sets(folder, objective):
    for path in sorted(shared_path(f"data/{folder}").iterdir()):
        shop = gs.load(path)
        assert bound(shop, objective) <= best_known(shop, objective), path.name
