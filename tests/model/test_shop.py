"""What a shop accepts, and what it says about the rest."""

from fractions import Fraction

import numpy as np
import pytest

import gpusched as gs
from gpusched.model.problem import make_problem
from gpusched.model.results.given_order import result_of_order

TIMES = [[1, 2], [3, 4]]
LARGEST = 2**63 - 2  # the one above it means "no value"


def test_defaults():
    shop = gs.FlowShop([[1, 2, 0], [3, 4, 5]])
    assert (shop.jobs, shop.machines, shop.due) == (("1", "2"), ("1", "2", "3"), None)
    assert (shop.weights.tolist(), shop.release.tolist()) == ([1, 1], [0, 0])


def test_a_shop_cannot_be_changed_through_any_array():
    times = np.array(TIMES)
    shop = gs.FlowShop(times)
    times[0, 0] = 9
    assert shop.times.tolist() == TIMES
    with pytest.raises(ValueError, match="read-only"):
        shop.times[0, 0] = 9


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (-1, r"is negative \(-1\)"),
        (-0.5, r"is negative \(-0.5\)"),
        (float("nan"), "is not finite"),
        (float("inf"), "is not finite"),
        (None, "is blank"),
        (" ", "is blank"),
        ("soon", r"is not a number \('soon'\)"),
        (True, "is not a number"),
        (1j, "is not a number"),
        (np.timedelta64(5, "D"), "is a duration"),
        (Fraction(1, 3), "has more than 18 decimal places"),
        (1e-300, "has more than 18 decimal places"),
        (2**63, "does not fit in 64 bits"),
        ("1e999999999", "does not fit in 64 bits"),
    ],
)
def test_a_bad_time_is_named_by_job_and_machine(cell, cause):
    with pytest.raises(gs.InputError, match=f"The time of job B on machine Saw {cause}"):
        gs.FlowShop([[1, 2], [cell, 4]], jobs=["A", "B"], machines=["Saw", "Oven"])


@pytest.mark.parametrize(
    ("times", "options", "cause"),
    [
        ([], {}, "must be a table"),
        ([[]], {}, "must be a table"),
        ([1, 2], {}, "must be a table"),
        ("12", {}, "must be a table"),
        ([[1, 2], [3]], {}, "job 1 has 2 times and job 2 has 1"),
        (np.array([[1, np.nan]]), {}, "job 1 on machine 2 is not finite"),
        (np.array([[2**63]], np.uint64), {}, "does not fit in 64 bits"),
        (np.array([[5]], "timedelta64[ns]"), {}, "is a duration"),
        (np.ma.masked_equal(TIMES, 3), {}, "job 2 on machine 1 is blank"),
        ([[10**18, 0.1]], {}, "job 1 on machine 1 does not fit in 64 bits at the shop's 1 decimal"),
        (TIMES, {"due": [1]}, "one due date for each of its 2 jobs, but got 1"),
        (TIMES, {"weights": 3}, "one weight for each"),
        (TIMES, {"weights": [1, -1]}, "weight of job 2 is negative"),
        (TIMES, {"release": [-1, 0]}, "release date of job 1 is negative"),
        (TIMES, {"jobs": "AB"}, "must be a list"),
        (TIMES, {"jobs": {"A", "B"}}, "must be a list"),
        (TIMES, {"jobs": ["A"]}, "2 jobs, but 1 job names"),
        (TIMES, {"jobs": ["A", None]}, "name of job 2 is blank"),
        (TIMES, {"machines": [1, "1"]}, "machine name '1' is used 2 times"),
    ],
)
def test_bad_shops_are_refused(times, options, cause):
    with pytest.raises(gs.InputError, match=cause):
        gs.FlowShop(times, **options)


@pytest.mark.parametrize(
    ("objective", "build"),
    [
        ("makespan", lambda value: gs.FlowShop([[value - 5], [5]])),
        ("makespan", lambda value: gs.FlowShop([[2, 3]], release=[value - 5])),
        ("flowtime", lambda value: gs.FlowShop([[1]], weights=[value])),
        ("tardiness", lambda value: gs.FlowShop([[5]], due=[5 - value])),
    ],
)
def test_both_sides_of_the_64_bit_limit(objective, build):
    shop = build(LARGEST)
    assert result_of_order(shop, objective, shop.jobs).value == LARGEST
    with pytest.raises(gs.InputError, match="may not fit in 64 bits"):
        make_problem(build(LARGEST + 1), objective)


@pytest.mark.parametrize(
    ("shop", "objective", "cause"),
    [
        (gs.FlowShop(TIMES), "tardiness", "needs due dates"),
        (gs.FlowShop(TIMES), "speed", "Unknown objective 'speed': use makespan, flowtime, tardiness, "),
        (TIMES, "makespan", "a HybridFlowShop or a NoWaitJobShop, not list"),
    ],
)
def test_bad_problems_are_refused(shop, objective, cause):
    with pytest.raises(gs.InputError, match=cause):
        make_problem(shop, objective)
