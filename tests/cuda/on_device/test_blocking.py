"""Blocking on a device. `tests/backends/test_blocking.py` compares values with the oracle."""

import pytest

import gpusched as gs
from gpusched.backends.cuda.launch import sizing
from gpusched.backends.cuda.launch.plan import Override
from gpusched.backends.cuda.selftest import wrong_operations
from gpusched.model.problem import make_problem
from tests.cuda.on_device.test_setups import MACHINES, SEARCHES, VALUES
from tests.search.outcomes import outcome
from tests.shops import BLOCKING, random_shop


def problem_for(objective, jobs, rules, machines=MACHINES, **options):
    return make_problem(random_shop(jobs, jobs, machines, **BLOCKING[rules], **options), objective)


@pytest.mark.parametrize("rules", BLOCKING)
@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
@pytest.mark.everyday(rules="some with setups", objective="makespan")
def test_every_operation(card, objective, rules):
    for jobs in (2, 7):
        assert (
            wrong_operations(problem_for(objective, jobs, rules), card, Override(1, True), SEARCHES, count=2)
            == []
        )


@pytest.mark.exhaustive
def test_steps_spread_over_the_shortest_launches(card, monkeypatch):
    monkeypatch.setattr(sizing.LaunchSizer, "budget", lambda self, kernel: 1)
    problem, steps = problem_for("tardiness", 9, "some with setups"), ["insert jobs", "tabu insert", "greedy"]
    assert wrong_operations(problem, card, Override(1, False), steps, count=2) == []


@pytest.mark.parametrize(("machines", "longest"), [(1, 99), (35, 300), (69, 99), (256, 2**40)])
@pytest.mark.everyday(machines=35)
def test_long_lines_and_wide_times(card, machines, longest):
    """Above 32 machines idle ones are added, which must neither block nor shift the flags."""
    problem = problem_for("makespan", 4, "some with setups", machines, longest=longest)
    assert wrong_operations(problem, card, Override(1), VALUES, count=2) == []


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
@pytest.mark.everyday(objective="makespan")
def test_a_beam(card, objective):
    shop, options = (
        random_shop(3, 9, MACHINES, blocking="some"),
        {"algorithm": "beam", "parameters": {"width": 5}},
    )
    on_device, expected = (
        gs.solve(shop, objective, backend=name, **options) for name in ("cuda", "reference")
    )
    assert outcome(on_device) == outcome(expected)


def test_too_long_a_line_is_refused(card):
    with pytest.raises(gs.BackendError, match="256 machines with blocking"):
        gs.Evaluator(random_shop(0, 2, 257, blocking="all"), backend="cuda")
