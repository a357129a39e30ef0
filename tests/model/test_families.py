"""A flow shop with setups by family is the same shop as the one that lists them by job."""

import tracemalloc

import numpy as np
import pytest

import gpusched as gs
from gpusched.backends.interface import Halted, Move
from gpusched.backends.reference.backend import ReferenceBackend
from gpusched.model.problem import make_problem
from gpusched.search.algorithms.iterated_greedy import typical_change
from gpusched.search.task import prepare
from gpusched.study.comparison.trials import _settings
from gpusched.variants.flow_shop import with_setups
from tests import oracle
from tests.backends.operations import assert_values, engine_for
from tests.shops import random_shop

RULES = {"alone": {}, "no-idle": {"no_idle": True}, "blocking": {"blocking": "some"}}
TIMES, SETUPS = [[3], [4], [5]], [[[1, 20], [300, 4000]]]


def by_job(shop):
    same = {key: getattr(shop, key) for key in ("due", "weights", "release", "no_idle", "blocking")}
    return gs.FlowShop(shop.times, setups=oracle.setups_by_job(shop), **same)


def test_jobs_of_one_family_need_its_own_setup_but_the_first_job_needs_none():
    shop = gs.FlowShop(TIMES, families=["oak", "ash", "oak"], setups=SETUPS)
    assert (shop.families, shop.setups.tolist()) == (("oak", "ash", "oak"), SETUPS)
    values = gs.Evaluator(shop, backend="reference").evaluate([[0, 2, 1], [1, 0, 2], [0, 1, 2]])
    assert values.tolist() == [12 + 1 + 20, 12 + 300 + 1, 12 + 20 + 300]
    schedule = gs.solve(shop, backend="reference").schedule
    assert sorted((schedule.setup_end - schedule.setup_start).ravel()) == [0, 1, 20]


@pytest.mark.parametrize("rules", RULES)
def test_horizons_bounds_and_temperatures_are_those_of_the_shop_by_job(rules):
    for seed in range(24):
        shop = random_shop(seed, [2, 3, 7, 70][seed % 4], 1 + seed % 3, families=5, **RULES[rules])
        one, other = (make_problem(each, "makespan") for each in (shop, by_job(shop)))
        assert (one.horizon, one.lower_bound()) == (other.horizon, other.lower_bound())
        assert typical_change(one) == typical_change(other)


GREEDY = {"algorithm": "iterated-greedy"}  # not the default solver, which moves a family's jobs together
RUNS = {
    "greedy": ("alone", GREEDY),
    "sums": ("no-idle", {"objective": "tardiness", "then": "makespan", **GREEDY}),
    "blocks": ("no-idle", {"preset": "setups-ts-swap"}),
    "kept jobs": ("alone", {"objective": "flowtime", "start": range(11, -1, -1), "keep": 2, **GREEDY}),
    "blocking": ("blocking", {"algorithm": "annealing", "start": range(11, -1, -1), "keep": 3}),
    "scenarios": ("alone", {"uncertainty": "scenarios", "spread": 0.2, "scenarios": 3, **GREEDY}),
}


@pytest.mark.parametrize("run", RUNS)
@pytest.mark.everyday(run=[])
@pytest.mark.slow
def test_a_seeded_run_is_that_of_the_shop_by_job(backend, run):
    def outcome(shop):
        result = gs.solve(shop, backend=backend, seed=1, iterations=4, **keywords)
        history = [(entry.iteration, entry.value) for entry in result.history]
        return result.order.tolist(), history, result.lower_bound, result.schedule.setup_end.tolist()

    rules, keywords = RUNS[run]
    shop = random_shop(0, 12, 3, families=5, **RULES[rules])
    assert outcome(shop) == outcome(by_job(shop))


def test_risk_is_that_of_the_shop_by_job():
    shop = random_shop(0, 8, 3, families=3)
    one, other = (
        gs.risk(each, range(8), objective="tardiness", spread=0.2, samples=50, backend="reference")
        for each in (shop, by_job(shop))
    )
    assert one.values.tolist() == other.values.tolist()


@pytest.mark.everyday(cuda=True)
@pytest.mark.slow
def test_setups_that_no_order_has_do_not_count(backend):
    """Family 1 has no job, and family 3 only one. There are more jobs than a vector has lanes."""
    shop = random_shop(0, 35, 3, families=4)
    setups = shop.setups.copy()
    setups[:, 1] = setups[:, :, 1] = setups[:, 3, 3] = 2**62 - 1
    shop = gs.FlowShop(shop.times, release=shop.release, families=[3, *[0, 2] * 17], setups=setups)
    problem = make_problem(shop, "makespan")
    assert problem.horizon < 2**15
    assert_values(backend, problem, lambda order: oracle.value(shop, "makespan", order), [Move.INSERT])


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
def test_no_table_of_pairs_of_jobs_is_made(objective):
    engine_for("cpu", make_problem(random_shop(0, 3, 2, families=2), objective))  # which imports Numba
    jobs = 5000
    tracemalloc.start()
    try:
        problem = make_problem(random_shop(0, jobs, 2, families=30), objective)
        problem.lower_bound()
        typical_change(problem)
        engine_for("cpu", problem)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < jobs * jobs


@pytest.mark.parametrize(("change", "order"), [(50, [0, 2, 1, 3]), (1, [0, 1, 2, 3])])
def test_a_search_that_has_no_time_for_neh_batches_the_families_if_that_pays(monkeypatch, change, order):
    def halt(*_, **__):
        raise Halted

    monkeypatch.setattr(ReferenceBackend, "insert_jobs", halt)
    setups = [[[0, change], [change, 0]]]
    shop = gs.FlowShop([[9]] * 4, due=[9, 19, 29, 39], families=[0, 1, 0, 1], setups=setups)
    assert gs.solve(shop, "tardiness", backend="reference").order.tolist() == order


def test_new_setups_are_by_family_too():
    shop = with_setups(gs.FlowShop(TIMES, families=[1, 0, 1], setups=np.zeros((1, 2, 2))), SETUPS)
    assert gs.Evaluator(shop, backend="reference").evaluate([[0, 2, 1]])[0] == 12 + 4000 + 300


def test_a_file_of_setups_by_job_is_not_taken_for_the_families(tmp_path):
    gs.save(gs.FlowShop(TIMES, families=[2, 0, 1], setups=np.zeros((1, 3, 3))), tmp_path / "shop.json")
    (tmp_path / "setups.csv").write_text("From,To,Time\n1,2,7\n*,*,1\n")
    with pytest.raises(gs.InputError, match="has setups of its own"):
        gs.load(tmp_path / "shop.json", setups=tmp_path / "setups.csv")


def test_a_comparison_tells_shops_apart_by_their_families():
    shops = (gs.FlowShop(TIMES, families=each, setups=SETUPS) for each in ([0, 1, 0], [0, 1, 1], [*"aba"]))
    hashes = [_settings(prepare(shop, "makespan"), "cpu", 1)["problem"] for shop in shops]
    assert hashes[0] == hashes[2] != hashes[1]
