"""The presets: that they repeat everywhere, and how they meet the caller's own options."""

from dataclasses import replace

import pytest

import gpusched as gs
from gpusched.backends.cpu import CpuBackend
from gpusched.search.presets import PRESETS
from tests import oracle
from tests.search.outcomes import outcome
from tests.shops import random_job_shop, random_shop

pytestmark = pytest.mark.slow

SHOP = random_shop(0, 12, 5, extras=False)
JOB_SHOP = random_job_shop(1, 9, 4)
# Small enough for the reference, and long enough for the controller to act.
ITERATIONS = {"neh": 0, "annealing": 600, "genetic": 8, "memetic": 2, "tabu": 30}
# The block search has tests of its own, on shops with setups.
GENERAL = [name for name in PRESETS if not name.startswith("setups")]
SHORTER = {
    "flowtime-sa-star": {"window": 40},
    "nowait-sga": {"stall": 2, "generations": 5, "distinct": 2},
    "nowait-pga": {"stall": 2, "distinct": 2},
}


def shop_for(name):
    return JOB_SHOP if name.startswith("nowait") else SHOP


def reduced(name, backend, threads=1):
    budget = {"iterations": ITERATIONS[PRESETS[name].algorithm], "parameters": SHORTER.get(name)}
    return gs.solve(shop_for(name), preset=name, backend=backend, threads=threads, seed=3, **budget)


@pytest.mark.parametrize("name", GENERAL)
@pytest.mark.everyday(name=[name for name in GENERAL if not name.startswith("uncertain")])
def test_every_backend_and_thread_count_repeats_the_reference(monkeypatch, fast_backend, name):
    monkeypatch.setattr("gpusched.backends.native.thread_pool.WORTH_A_THREAD", 1)
    expected = reduced(name, "reference")
    paper, kinds = name.split("-")[0], {event.kind for event in expected.events}
    if paper == "nowait":
        assert kinds == {"restart"}
    else:
        objective = "makespan" if paper == "uncertain" else paper
        assert expected.value == oracle.value(SHOP, objective, expected.order.tolist())
        assert kinds == ({"switch", "restart"} if "star" in name else set())
    for threads in (1, 2, 3) if fast_backend == "cpu" else (1,):
        assert outcome(reduced(name, fast_backend, threads)) == outcome(expected)


@pytest.mark.parametrize("name", [name for name in PRESETS if name.startswith("tardiness")])
def test_the_tardiness_methods_start_from_neh_edd(name):
    order = []
    for job in sorted(range(SHOP.num_jobs), key=lambda job: SHOP.due[job]):
        trials = [[*order[:place], job, *order[place:]] for place in range(len(order), -1, -1)]
        order = min(trials, key=lambda trial: oracle.value(SHOP, "tardiness", trial))
    assert gs.solve(SHOP, preset=name, iterations=0, backend="cpu").order.tolist() == order


def test_a_preset_brings_its_objective_and_budget():
    result = gs.solve(SHOP, preset="tardiness-sa", backend="cpu")
    assert (result.preset, result.algorithm, result.objective) == ("tardiness-sa", "annealing", "tardiness")
    assert (result.iterations, result.stopped_by) == (1_000_000, "iterations")
    assert (result.parameters["first_temperature"], result.parameters["last_temperature"]) == (1000, 10)


@pytest.mark.usefixtures("ticking_clock")
def test_a_time_limit_replaces_the_whole_budget(monkeypatch):
    monkeypatch.setitem(PRESETS, "flowtime-ts-ex", replace(PRESETS["flowtime-ts-ex"], iterations=2))
    result = gs.solve(SHOP, preset="flowtime-ts-ex", time_limit=0.5, backend="cpu")
    assert result.stopped_by == "time_limit"
    assert result.iterations > 2


@pytest.mark.parametrize("name", GENERAL)
@pytest.mark.everyday(name=[name for name in GENERAL if not name.startswith("uncertain")])
def test_a_preset_is_no_more_than_the_parameters_in_its_result(name):
    result = reduced(name, "cpu")
    assert PRESETS[name].parameters.keys() <= result.parameters.keys()
    options = {
        "algorithm": result.algorithm,
        "parameters": result.parameters,
        "iterations": result.iterations,
        "uncertainty": PRESETS[name].uncertainty,
    }
    again = gs.solve(shop_for(name), result.objective, backend="cpu", seed=3, **options)
    assert outcome(again) == outcome(result)


@pytest.mark.parametrize(("name", "model"), [("am", None), ("pam", "normal"), ("ram", "fuzzy")])
@pytest.mark.everyday(name="am")
def test_the_memetic_presets_take_their_sizes_from_the_shop(name, model):
    result = gs.solve(random_shop(4, 20, 10, extras=False), preset=f"uncertain-{name}", backend="cpu")
    sizes = [result.parameters[key] for key in ("population", "parents", "elite", "steps", "tenure")]
    assert (result.iterations, sizes, result.parameters["blocks"]) == (30, [10, 5, 5, 20, 10], True)
    assert (result.uncertain and result.uncertain.model) == model


def test_repeats_belong_to_the_presets_own_budget():
    options = {"preset": "nowait-pga", "parameters": {"stall": 1}, "backend": "cpu"}
    own, given = gs.solve(JOB_SHOP, **options), gs.solve(JOB_SHOP, iterations=60, **options)
    assert (own.stopped_by, len(own.events)) == ("finished", 9)
    assert (given.stopped_by, given.iterations) == ("iterations", 60)
    assert len(given.events) > 9


@pytest.mark.parametrize("jobs", [1, 2, 3])
@pytest.mark.parametrize(
    "name", [name for name in PRESETS if name.startswith(("nowait", "makespan", "uncertain"))]
)
def test_a_few_jobs_are_enough(name, jobs):
    shop = random_job_shop(2, jobs, 3) if name.startswith("nowait") else random_shop(1, jobs, 3, extras=False)
    result = gs.solve(shop, preset=name, iterations=2, backend="reference")
    assert sorted(result.order) == list(range(jobs))


def test_a_large_shop_gains_after_a_scan_of_a_few_children(monkeypatch):
    scanned, scan = [], CpuBackend.scan
    monkeypatch.setattr(CpuBackend, "scan", lambda *call: scanned.append(len(call[1])) or scan(*call))
    shop = random_shop(0, 400, 20, extras=False)
    result = gs.solve(shop, preset="uncertain-am", backend="cpu", callback=lambda _: bool(scanned))
    assert (result.stopped_by, result.parameters["population"]) == ("callback", 200)
    assert set(scanned) == {6}


def test_parameters_replace_single_settings():
    changed = gs.solve(SHOP, "tardiness", preset="tardiness-ga", parameters={"coding": "rank"}, iterations=8)
    assert outcome(changed) == outcome(gs.solve(SHOP, preset="tardiness-xga", iterations=8))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"preset": "sa"}, "preset 'sa'.*tardiness-sa"),
        ({"preset": ["tardiness-sa"]}, "Unknown preset"),
        ({"algorithm": "tardiness-sa"}, "is a preset, not an algorithm"),
        ({"preset": "nowait-sga"}, "nowait-sga is for no-wait shops.*--no-wait"),
        ({"preset": "nowait-pga"}, "nowait-pga is for no-wait shops"),
        ({"preset": "uncertain-pam", "uncertainty": "fuzzy"}, "uncertain-pam ranks by .*normal, not 'fuzzy'"),
        ({"preset": "uncertain-am", "parameters": {"move": "swap"}}, "only with tabu_list=jobs"),
        ({"preset": "tardiness-sa", "algorithm": "auto"}, "not both"),
        ({"preset": "tardiness-sa", "objective": "makespan"}, "minimises tardiness, not 'makespan'"),
        ({"preset": "tardiness-sa", "parameters": {"heat": 1}}, "'heat'.*first_temperature"),
        ({"preset": "tardiness-xga", "parameters": {"crossover": "mx"}}, "only with coding=order"),
        ({"preset": "tardiness-ga", "parameters": {"population": 20}}, "cannot supply 25 mates"),
    ],
)
def test_conflicts_are_refused_with_their_cause(options, cause):
    with pytest.raises(gs.InputError, match=cause):
        gs.solve(SHOP, **options)
