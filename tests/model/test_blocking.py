"""Shops with blocking: their schedules, the checker, the bounds and the solver."""

import csv
from itertools import permutations

import numpy as np
import pytest

import gpusched as gs
from gpusched.backends.stopwatch import Stopwatch
from gpusched.files.best_known import best_known
from gpusched.model.problem import make_problem
from gpusched.model.results.given_order import result_of_order
from gpusched.model.shop import ticks_of
from gpusched.search.algorithms import ALGORITHMS
from gpusched.variants.blocking.search import guide
from gpusched.variants.permutation.variant import Permutation
from tests import oracle
from tests.checking import faults_of
from tests.shared_data import shared_path
from tests.shops import BLOCKING, OBJECTIVES, random_orders, random_shop

RULES = pytest.mark.parametrize("rules", BLOCKING)
TIMES = [[1, 5], [2, 1], [3, 1]]


def small_shops(rules, count=12):
    for seed in range(count):
        jobs, machines = 1 + seed % 5, 1 + seed % 4
        yield random_shop(seed, jobs, machines, longest=9, extras=seed % 3 == 0, **BLOCKING[rules])


def test_a_job_waits_on_its_machine_and_delays_the_next():
    result = result_of_order(gs.FlowShop(TIMES, blocking="all"), "makespan", [0, 1, 2])
    assert result.schedule.start.tolist() == [[0, 1], [1, 6], [6, 9]]
    assert (result.value, result_of_order(gs.FlowShop(TIMES), "makespan", [0, 1, 2]).value) == (10, 8)


def test_a_setup_begins_only_when_the_job_has_left():
    setups = np.zeros((2, 3, 3), int)
    setups[0, 1, 2], setups[1, 0, 1] = 4, 2
    result = result_of_order(gs.FlowShop(TIMES, blocking="all", setups=setups), "makespan", [0, 1, 2])
    assert result.schedule.start.tolist() == [[0, 1], [1, 8], [12, 15]]


@RULES
def test_schedules_are_the_oracles_and_end_within_the_horizon(rules):
    for seed, shop in enumerate(small_shops(rules, 40)):
        order, ticks = random_orders(seed, 1, shop.num_jobs)[0], ticks_of(shop)
        expected = oracle.ends(shop, order.tolist())
        assert ticks.variant.ends(ticks, order).tolist() == expected
        assert expected[-1][-1] <= ticks.variant.horizon(ticks)


def test_the_checker_sees_a_machine_that_was_not_held():
    start = np.array([[0, 1], [1, 6], [3, 7]])
    arguments = "makespan", [0, 1, 2], start, start + TIMES, 8
    assert faults_of(gs.FlowShop(TIMES), *arguments) == faults_of(
        gs.FlowShop(TIMES, blocking=[1]), *arguments
    )
    assert not faults_of(gs.FlowShop(TIMES), *arguments)
    assert faults_of(gs.FlowShop(TIMES, blocking=[0]), *arguments) == [
        "Machine 1 starts job 3 at 3, but holds job 2 until that starts on machine 2 at 6."
    ]


@RULES
def test_the_checker_refuses_any_earlier_start(rules):
    shop, order = random_shop(3, 5, 4, longest=9, **BLOCKING[rules]), [2, 0, 4, 1, 3]
    end = np.array(oracle.ends(shop, order))[np.argsort(order)]
    assert not faults_of(shop, "makespan", order, end - shop.times, end, end.max())
    for cell in np.ndindex(end.shape):
        early = end.copy()
        early[cell] -= 1
        assert faults_of(shop, "makespan", order, early - shop.times, early, early.max()), cell


@RULES
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.slow
def test_bounds_hold_and_auto_equals_brute_force(rules, objective):
    for shop in small_shops(rules):
        result = gs.solve(shop, objective, backend="reference", iterations=20)
        assert make_problem(shop, objective).lower_bound() <= oracle.optimum(shop, objective) == result.value


def test_the_bound_counts_the_time_that_coupled_machines_wait_for_each_other():
    times = [[1, 5], [1, 5], [9, 5], [9, 5]]
    assert make_problem(gs.FlowShop(times), "makespan").lower_bound() == 25
    assert make_problem(gs.FlowShop(times, blocking="all"), "makespan").lower_bound() == 29


@pytest.mark.parametrize("rules", ["all", "some"])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_beam_that_drops_nothing_proves_the_optimum(rules, objective):
    for shop in small_shops(rules):
        result = gs.solve(shop, objective, algorithm="beam", parameters={"width": 120}, backend="reference")
        assert (result.value, result.optimal) == (oracle.optimum(shop, objective), True)


@RULES
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_kept_jobs_hold_their_machines(rules, objective):
    for seed in range(4):
        shop, head = random_shop(seed, 6, 4, longest=9, **BLOCKING[rules]), [4, 1]
        result = gs.solve(
            shop, objective, start=[*head, 0, 2, 3, 5], keep=2, iterations=30, backend="reference"
        )
        best = min(oracle.value(shop, objective, [*head, *rest]) for rest in permutations([0, 2, 3, 5]))
        assert (result.order[:2].tolist(), result.value) == (head, best)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
def test_every_algorithm_reports_the_oracles_value(algorithm, objective):
    shop, small = random_shop(0, 6, 4, blocking="some"), {"population": 4} if "etic" in algorithm else {}
    result = gs.solve(
        shop, objective, algorithm=algorithm, parameters=small, iterations=2, backend="reference"
    )
    assert result.value == result.history[-1].value == oracle.value(shop, objective, result.order.tolist())


@pytest.mark.parametrize(
    "times",
    [np.zeros((13, 3), int), np.ones((13, 1), int), np.full((13, 2), 10**15), np.eye(13, dtype=int) * 10**14],
    ids=["zeros", "one machine", "huge", "diagonal"],
)
def test_the_guide_copes_with_odd_shops(times):
    shop = gs.FlowShop(times, blocking="all", release=np.arange(13) % 2)
    result = gs.solve(shop, iterations=2, backend="reference")
    assert result.value == oracle.value(shop, "makespan", result.order.tolist())


@pytest.mark.slow
def test_auto_is_far_better_than_neh_before_its_first_iteration_ends():
    shop = gs.load("ta011", blocking="all")
    neh, auto = (
        gs.solve(shop, algorithm=name, iterations=1, backend="reference") for name in ("neh", "auto")
    )
    assert auto.value - best_known(shop, "makespan") < (neh.value - best_known(shop, "makespan")) / 2


@pytest.mark.parametrize(
    ("rules", "options", "cause"),
    [
        ({"no_idle": [1]}, {}, "both blocking and no-idle"),
        ({"deviations": TIMES}, {"uncertainty": "normal"}, "do not combine with blocking"),
        ({"setups": [1 - np.eye(3)] * 2}, {"algorithm": "beam"}, "blocking with setups"),
    ],
)
def test_what_does_not_combine_is_refused(rules, options, cause):
    with pytest.raises(gs.InputError, match=cause):
        gs.solve(gs.FlowShop(TIMES, blocking="all", **rules), **options)


def test_risk_warns_that_it_leaves_out_the_blocking_of_a_result(caplog):
    """The planned value is the same without blocking, so no other warning would give it away."""
    result = result_of_order(gs.FlowShop(TIMES, blocking="all"), "makespan", [2, 1, 0])
    analysis = gs.risk(gs.FlowShop(TIMES), result, samples=2, backend="reference")
    assert analysis.nominal == result.value
    assert caplog.messages == ["The order was planned with --blocking, and this run is not."]


def test_the_time_limit_ends_the_pricing_of_jobs(monkeypatch):
    """Here the time is up as soon as there is a first order."""
    found, priced = [], []
    monkeypatch.setattr(Stopwatch, "elapsed", lambda _: len(found) * 10**6)
    monkeypatch.setattr(guide, "_log", lambda numbers: priced.append(numbers) or numbers)
    shop = gs.load("ta011", blocking="all")
    result = gs.solve(shop, time_limit=10**6, backend="reference", callback=found.append)
    assert (result.stopped_by, len(found), len(priced)) == ("time_limit", 1, 0)


def test_a_blocking_shop_has_its_own_best_known_value():
    values = [best_known(gs.load("ta001", blocking=given), "makespan") for given in (None, "all", "1,2")]
    assert values == [1278, 1374, None]


@pytest.mark.slow
def test_published_sequences_get_their_values(backend):
    with shared_path("data/blocking_solutions.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 110
    for row in rows:
        shop = gs.load(row["instance"], blocking="all")
        result = result_of_order(shop, "makespan", row["sequence_1_based"].split())
        computed = gs.Evaluator(shop, backend=backend).evaluate([result.order])[0]
        assert result.value == computed == int(row["value"]) >= best_known(shop, "makespan")


def test_a_rule_that_the_chosen_variant_lacks_is_refused(monkeypatch):
    """As it would be if a new variant were chosen first, with no thought of the other rules."""
    monkeypatch.setattr(gs.FlowShop, "_chosen_variant", lambda *_: Permutation())
    with pytest.raises(gs.InputError, match="unlimited buffers cannot have blocking machines"):
        gs.FlowShop([[1, 2]], blocking="all")


def test_faulty_flags_are_named_by_their_rule():
    pd = pytest.importorskip("pandas")
    with pytest.raises(gs.InputError, match="blocking flags"):
        gs.FlowShop([[1, 2]], machines=["Saw", "Weld"], blocking=pd.Series({"Saw": True, "Paint": False}))
