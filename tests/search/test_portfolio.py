"""How the default solver shares its budget, and what that achieves. Budgets are in iterations."""

import numpy as np
import pytest

import gpusched as gs
from gpusched.model.problem import make_problem
from gpusched.search.dispatching import batched, by_urgency
from gpusched.search.portfolio.budget import Method, share_out
from gpusched.search.run import Run, Stop
from gpusched.search.walking import walk
from tests import oracle
from tests.backends.operations import engine_for
from tests.search.outcomes import outcome
from tests.shops import random_shop

BUDGET = 100_000


class Scripted(Method):
    """Gains `rate(spent)` for each iteration, where `spent` is the share of the budget that has gone."""

    def __init__(self, run, rate, prior=1):
        self.run, self.rate, self.prior, self.iterations = run, rate, prior, 0

    def take_turn(self, share):
        steps = round(share * BUDGET)
        self.run.best_value -= steps * self.rate(self.run.spent())
        self.run.iterations += steps
        self.iterations += steps


def shares_of(*scripts):
    run = Run(engine_for("reference", make_problem(random_shop(0, 3, 2), "makespan")), 0, BUDGET, None)
    run.best_value, methods = 10**12, [Scripted(run, *script) for script in scripts]
    with pytest.raises(Stop, match="iterations"):
        share_out(run, methods)
    assert run.iterations == BUDGET
    return [method.iterations / BUDGET for method in methods]


@pytest.mark.parametrize("leader", range(3))
def test_the_method_that_gains_most_gets_most_and_each_gets_a_trial(leader):
    shares = shares_of(*((lambda _, place=place: 10 if place == leader else 2,) for place in range(3)))
    assert shares[leader] > 0.85
    assert min(shares) > 0.03


def test_an_early_lead_is_forgotten():
    early, late = shares_of((lambda spent: 1000 * (spent < 0.01),), (lambda _: 1,))
    assert late > 0.85 > 0.15 > early


def test_the_budget_moves_on_when_the_leader_stalls():
    stalling, steady = shares_of((lambda spent: 30 * (spent < 0.05),), (lambda _: 10,))
    assert steady > stalling


def test_without_gains_the_priors_decide():
    favoured, other = shares_of((lambda _: 0, 20), (lambda _: 0, 1))
    assert favoured > 0.85 > 0.15 > other


def test_urgency_puts_heavy_short_jobs_first_unless_they_have_slack_or_are_not_there():
    shop = gs.FlowShop(
        [[10], [10], [2], [2], [2]],
        due=[0, 0, 0, 10**4, 0],
        weights=[1, 3, 3, 9, 9],
        release=[0, 0, 0, 0, 500],
    )
    problem = make_problem(shop, "tardiness")
    rows = by_urgency(problem, problem.times, 1, problem.release, 5)
    assert {tuple(row) for row in rows.tolist()} == {(2, 1, 0, 4, 3)}


def test_batches_are_orders_with_ever_fewer_changes_of_family():
    problem = make_problem(random_shop(0, 90, 2, families=3), "tardiness")
    rows = batched(problem, np.arange(90))
    assert (np.sort(rows) == np.arange(90)).all()
    changes = np.count_nonzero(np.diff(problem.ticks.families[rows]), axis=1)
    assert changes[0] > changes[3] > changes[-1] == 2


def order_book():
    rng = np.random.default_rng(5)
    times = np.ceil(rng.lognormal(3.5, 0.7, (200, 1)) * rng.uniform(0.6, 1.4, (200, 5))).astype(int)
    setups = rng.integers(10, 60, (5, 12, 12)) * (1 - np.eye(12, dtype=int))
    return gs.FlowShop(
        times, due=rng.integers(200, 9000, 200), families=rng.integers(12, size=200), setups=setups
    )


@pytest.mark.slow
def test_on_an_order_book_with_families_it_beats_iterated_greedy_alone():
    """Seeds differ by several percent, so means are compared. The budgets take about as long."""
    shop, means = order_book(), []
    for algorithm, iterations in (("auto", 200), ("iterated-greedy", 100)):
        options = {"algorithm": algorithm, "iterations": iterations, "backend": "cpu"}
        results = [gs.solve(shop, "tardiness", seed=seed, **options) for seed in range(3)]
        assert all(each.value == oracle.value(shop, "tardiness", each.order.tolist()) for each in results)
        means.append(np.mean([each.value for each in results]))
    assert means[0] < 0.95 * means[1]


@pytest.mark.slow
def test_neither_slices_nor_threads_change_a_counted_run(monkeypatch):
    """An iteration of the heat bath is many steps, and these slices end within one."""
    options = {"iterations": 40, "seed": 3, "backend": "cpu"}
    expected = gs.solve(order_book(), "tardiness", threads=1, **options)
    monkeypatch.setattr(walk, "MAX_TRACE_CELLS", 37)
    assert outcome(gs.solve(order_book(), "tardiness", threads=2, **options)) == outcome(expected)
