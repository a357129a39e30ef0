"""Budgets, stops, and what `solve` refuses."""

import logging

import numpy as np
import pytest

import gpusched as gs
from gpusched.backends.populations import ranking
from gpusched.search.algorithms import ALGORITHMS
from tests import oracle
from tests.shops import OBJECTIVES, random_shop

SHOP = random_shop(0, 30, 10, extras=False)
SEARCHES = [name for name in ALGORITHMS if name != "neh"]


@pytest.mark.parametrize(
    ("name", "value"), [("ta001", 1286), ("ta011", 1680), ("ta021", 2410), ("ta051", 4082)]
)
@pytest.mark.slow
def test_neh_gives_the_values_in_the_literature(backend, name, value):
    result = gs.solve(gs.load(name), algorithm="neh", backend=backend)
    assert (result.value, result.stopped_by) == (value, "finished")


def test_neh_keeps_the_due_date_order_while_no_job_is_late():
    shop = gs.FlowShop(np.ones((4, 2), int), due=[40, 10, 30, 20])
    assert gs.solve(shop, "tardiness", algorithm="neh").order.tolist() == [1, 3, 2, 0]


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("algorithm", SEARCHES)
@pytest.mark.slow
def test_every_search_finds_the_optimum_of_a_small_shop(algorithm, objective):
    shop = random_shop(5, 6, 4)
    result = gs.solve(shop, objective, algorithm=algorithm, iterations=300, backend="cpu")
    assert result.value == oracle.optimum(shop, objective)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("times", [[[4, 2]], [[3], [5]], [[0, 0], [0, 0]], [[1, 2], [2, 1]]])
@pytest.mark.slow
def test_the_smallest_shops(backend, algorithm, times):
    shop = gs.FlowShop(times, release=[0, 1][: len(times)])
    result = gs.solve(shop, "flowtime", algorithm=algorithm, iterations=2, backend=backend)
    assert result.value == oracle.optimum(shop, "flowtime")


@pytest.mark.parametrize("algorithm", SEARCHES)
def test_an_iteration_budget_is_spent_exactly(algorithm):
    result = gs.solve(SHOP, "flowtime", algorithm=algorithm, iterations=3)
    assert (result.iterations, result.stopped_by) == (3, "iterations")
    values = [entry.value for entry in result.history]
    assert values == sorted(set(values), reverse=True)
    assert max(entry.iteration for entry in result.history) <= 3


@pytest.mark.usefixtures("ticking_clock")
@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("limit", [0.001, 0.2, 0.9])
@pytest.mark.slow
def test_a_time_limit_cuts_a_search_short_with_a_checked_schedule(algorithm, limit):
    result = gs.solve(
        random_shop(1, 45, 2),
        algorithm=algorithm,
        objective="flowtime",
        time_limit=limit,
        backend="reference",
    )
    assert result.stopped_by == "time_limit"
    assert result.seconds < limit + 0.02
    assert result.history[-1].value == result.value


@pytest.mark.parametrize("algorithm", ["neh", "tabu", "iterated-greedy"])
@pytest.mark.everyday(algorithm="neh")
@pytest.mark.slow
def test_a_long_kernel_is_called_off_at_the_time_limit(algorithm):
    """One step on this shop takes minutes, so without the watch the test would not end."""
    shop = random_shop(2, 5000, 200, extras=False)
    parameters = {"initial": "random"} if algorithm == "tabu" else {}
    result = gs.solve(
        shop, "flowtime", algorithm=algorithm, parameters=parameters, time_limit=0.5, backend="cpu"
    )
    assert result.stopped_by == "time_limit"


def test_a_run_stops_when_it_meets_the_lower_bound():
    result = gs.solve(
        random_shop(3, 40, 2, extras=False),
        algorithm="tabu",
        parameters={"initial": "random"},
        iterations=10**9,
    )
    assert (result.optimal, result.stopped_by, result.lower_bound) == (True, "optimal", result.value)
    assert result.iterations == result.history[-1].iteration


def test_the_callback_sees_the_history_and_can_stop_the_run():
    seen = []
    assert gs.solve(SHOP, algorithm="tabu", iterations=50, callback=seen.append).history == tuple(seen)
    stopped = gs.solve(
        SHOP, algorithm="tabu", iterations=10**9, callback=lambda new: new.value < seen[0].value
    )
    assert stopped.stopped_by == "callback"


def test_a_run_that_a_callback_stops_accounts_for_its_whole_last_slice():
    seen, options = [], {"algorithm": "tabu", "parameters": {"initial": "random"}}
    stopped = gs.solve(
        SHOP, iterations=10**9, callback=lambda new: seen.append(new) or len(seen) == 4, **options
    )
    assert stopped.history == tuple(seen) == gs.solve(SHOP, iterations=stopped.iterations, **options).history


def test_running_out_of_memory_keeps_the_best_schedule(monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr("gpusched.backends.cpu.CpuBackend.beam", fail)
    result = gs.solve(SHOP, algorithm="beam", backend="cpu")
    assert (result.stopped_by, result.value) == ("fault", gs.solve(SHOP, algorithm="neh").value)


def test_a_callback_may_answer_with_a_numpy_boolean():
    assert gs.solve(SHOP, iterations=50, callback=lambda _: np.True_).stopped_by == "callback"


@pytest.mark.parametrize(
    ("error", "reason"), [(KeyboardInterrupt(), "interrupt"), (gs.BackendError("Gone."), "fault")]
)
def test_ctrl_c_and_faults_return_the_best_schedule_so_far(monkeypatch, caplog, error, reason):
    def fail(*_):
        raise error

    monkeypatch.setattr("gpusched.backends.cpu.CpuBackend.tabu_walkers", fail)
    with caplog.at_level(logging.WARNING):
        result = gs.solve(SHOP, algorithm="tabu", iterations=5, backend="cpu")
    assert (result.stopped_by, result.value) == (reason, gs.solve(SHOP, algorithm="neh").value)
    assert ("Gone." in caplog.text) == (reason == "fault")


def test_a_wrong_value_from_a_backend_is_never_returned(monkeypatch):
    monkeypatch.setattr(
        "gpusched.backends.cpu.CpuBackend.evaluate", lambda _, orders: np.full(len(orders), 10**6)
    )
    with pytest.raises(gs.ScheduleError, match="failed its check"):
        gs.solve(SHOP, algorithm="neh", backend="cpu")


def test_the_result_records_every_parameter():
    result = gs.solve(
        SHOP, algorithm="genetic", parameters={"population": "20", "mutation": "0.5"}, iterations=1
    )
    assert result.parameters.keys() == ALGORITHMS["genetic"].parameters.keys()
    assert (result.parameters["population"], result.parameters["mutation"]) == (20, 0.5)


@pytest.mark.parametrize("scale", [1, 2**61])
def test_ranking_puts_later_rows_first_among_equals(scale):
    assert ranking(np.array([2, 1, 3, 1, 2]) * scale).tolist() == [3, 1, 4, 0, 2]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"algorithm": "magic"}, "algorithm 'magic'.*tabu"),
        ({"objective": "speed"}, "objective 'speed'"),
        ({"time_limit": 0}, "time limit must be a positive"),
        ({"time_limit": float("nan")}, "time limit must be a positive"),
        ({"iterations": -1}, "iterations must be a whole number"),
        ({"iterations": 2.5}, "iterations must be a whole number"),
        ({"seed": -1}, "seed must be a whole number"),
        ({"callback": 3}, "callback must be a function"),
        ({"parameters": {"walkers": 2}}, "auto algorithm has no parameters"),
        ({"algorithm": "tabu", "parameters": {"tenur": 2}}, "parameter 'tenur'.*tenure"),
        ({"algorithm": "tabu", "parameters": {"move": "jump"}}, "move must be one or more of insert.*'jump'"),
        ({"algorithm": "genetic", "parameters": {"mutation": 2}}, "auto or a number from 0 to 1"),
        ({"algorithm": "genetic", "parameters": {"crossover": "mx,ox"}}, "one or more of pmx"),
        ({"algorithm": "genetic", "parameters": {"population": 4, "elite": 4}}, "no room for children"),
        ({"algorithm": "memetic", "parameters": {"population": 4, "parents": 5}}, "cannot supply 5 parents"),
        ({"algorithm": "iterated-greedy", "parameters": {"partial": "maybe"}}, "true or false"),
        ({"algorithm": "beam", "objective": "flowtime", "parameters": {"guide": "gap"}}, "is for makespan"),
    ],
)
def test_bad_options_are_refused_with_their_cause(options, cause):
    with pytest.raises(gs.InputError, match=cause):
        gs.solve(SHOP, **options)
