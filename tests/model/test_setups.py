"""Shops with setups and no-idle machines: what they accept, and their schedules."""

from decimal import Decimal
from itertools import permutations

import numpy as np
import pytest

import gpusched as gs
from gpusched.model.problem import make_problem
from gpusched.model.schedule import earliest_schedule
from gpusched.model.variant import Capability
from tests import oracle
from tests.shops import OBJECTIVES, RULES, random_orders, random_shop

TIMES = [[3, 2, 1], [1, 4, 2]]
SETUPS = [[[0, 1], [2, 0]], [[0, 3], [4, 0]], [[0, 5], [0, 0]]]
NAMES = {"jobs": ["A", "B"], "machines": ["Saw", "Weld", "Oven"]}


@pytest.mark.parametrize(
    ("no_idle", "second_machine"), [(None, [5, 10, 13, 15, 21, 24, 27]), ([1], [10, 12, 15, 16, 21, 24, 27])]
)
def test_the_papers_example(no_idle, second_machine):
    """It prints 30 and 32, but its times give 31 either way."""
    rows = [[4, 4, 1, 5, 2, 4, 2], [1, 2, 3, 1, 5, 3, 3], [4, 3, 3, 3, 1, 2, 4]]
    shop = gs.FlowShop(np.transpose(rows), no_idle=no_idle)
    schedule = earliest_schedule(shop, range(7))
    assert schedule.end[:, 1].tolist() == second_machine
    assert schedule.end.max() == oracle.value(shop, "makespan", range(7)) == 31


def test_a_schedule_lists_its_setups():
    schedule = earliest_schedule(gs.FlowShop(TIMES, setups=SETUPS, release=[6, 0]), [1, 0])
    assert schedule.start.tolist() == [[6, 9, 11], [0, 1, 5]]
    assert schedule.setup_start.tolist() == [[1, 5, 7], [0, 1, 5]]
    assert schedule.setup_end.tolist() == [[3, 9, 7], [0, 1, 5]]


@pytest.mark.parametrize("rules", RULES)
def test_schedules_are_the_longest_paths(rules):
    for seed in range(60):
        shop = random_shop(seed, 1 + seed % 9, 1 + seed % 5, longest=(3, 99)[seed % 2], **RULES[rules])
        order = random_orders(seed, 1, shop.num_jobs)[0]
        assert earliest_schedule(shop, order).end[order].tolist() == oracle.ends(shop, order.tolist())


@pytest.mark.parametrize("rules", RULES)
@pytest.mark.slow
def test_no_whole_or_partial_order_passes_the_horizon_or_the_ceiling(rules):
    for seed in range(20):
        shop = random_shop(seed, 4, 1 + seed % 6, longest=(2, 99)[seed % 2], extras=seed < 10, **RULES[rules])
        orders = [order for size in range(1, 5) for order in permutations(range(4), size)]
        for objective in OBJECTIVES:
            worst = max(oracle.value(shop, objective, order) for order in orders)
            assert worst <= make_problem(shop, objective).ceiling


def test_the_horizon_counts_a_job_again_after_a_no_idle_machine():
    shop = gs.FlowShop([[9, 0, 9, 0, 9]] * 6, no_idle=[1, 3])
    assert oracle.value(shop, "makespan", range(6)) == make_problem(shop, "makespan").horizon == 3 * 6 * 9


def test_the_largest_published_size_fits_16_bits():
    shop = gs.FlowShop(
        np.full((200, 20), 99), setups=np.broadcast_to(49 - 49 * np.eye(200, dtype=int), (20, 200, 200))
    )
    assert make_problem(shop, "makespan").horizon < 2**15


def test_decimal_setups_are_exact():
    shop = gs.FlowShop([[0.1], [1]], setups=[[[0, "0.2"], [Decimal("0.125"), 0]]])
    assert shop.setups.tolist() == [[[0, 0.2], [0.125, 0]]]
    schedule = earliest_schedule(shop, [0, 1])
    assert (schedule.setup_end[1, 0], schedule.end[1, 0]) == (0.3, 1.3)


@pytest.mark.parametrize("mark", [0, -1, None, "-", np.inf, np.nan, 9999])
def test_the_diagonal_is_not_read_and_a_time_there_gets_a_warning(caplog, mark):
    given = np.array([[[mark, 1], [2, mark]]])
    assert gs.FlowShop([[1], [2]], setups=given).setups.tolist() == [[[0, 1], [2, 0]]]
    assert ("from a job to itself" in caplog.text) == (mark == 9999)
    assert str(given[0, 0, 0]) == str(mark)


def test_empty_rules_leave_a_plain_shop():
    shop = gs.FlowShop(TIMES, setups=np.zeros((3, 2, 2)), no_idle=[])
    assert (shop.setups, shop.no_idle, make_problem(shop, "makespan").can(Capability.BEAMS)) == (
        None,
        (),
        True,
    )
    for rule in ({"setups": SETUPS}, {"no_idle": [0]}):
        assert not make_problem(gs.FlowShop(TIMES, **rule), "makespan").can(Capability.BEAMS)


@pytest.mark.parametrize(
    ("machines", "no_idle", "numbers"),
    [
        (None, [1], (1,)),
        (None, ["1"], (0,)),
        (None, "all", (0, 1, 2)),
        (None, np.array([2, 0]), (0, 2)),
        (range(3), range(1, 3), (1, 2)),
        ([1, 2, 3], ["1"], (0,)),
        (NAMES["machines"], {"Oven", 0}, (0, 2)),
        (["all", "b", "c"], ["all"], (0,)),
    ],
)
def test_text_is_a_name_and_an_integer_counts_from_zero(machines, no_idle, numbers):
    assert gs.FlowShop(TIMES, machines=machines, no_idle=no_idle).no_idle == numbers


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"setups": SETUPS[0]}, r"must be 3 x 2 x 2, as \[machine\].* but got 2 x 2\."),
        ({"setups": np.zeros((2, 2, 3))}, "but got 2 x 2 x 3"),
        ({"setups": [*SETUPS[:2], [[0, 1], [2]]]}, "no table with rows of one length"),
        ({"setups": 5}, "no table"),
        ({"setups": [*SETUPS[:2], [[0, 1], [-2, 0]]]}, "from job B to job A on machine Oven is negative"),
        ({"setups": [*SETUPS[:2], [[0, None], [2, 0]]]}, "from job A to job B on machine Oven is blank"),
        ({"setups": np.array(SETUPS) > 0}, "from job A to job B on machine Saw is not a number"),
        ({"setups": [*SETUPS[:2], [[0, 2**63 - 1], [2, 0]]]}, "may not fit in 64 bits"),
        ({"no_idle": ["Mill"]}, "Unknown no-idle machine 'Mill': the machines are Saw, Weld, Oven"),
        ({"no_idle": ["2"]}, "Unknown no-idle machine '2'"),
        ({"no_idle": [3]}, "Unknown no-idle machine 3: numbers run from 0 to 2"),
        ({"no_idle": [-1]}, "Unknown no-idle machine -1"),
        ({"no_idle": [1.0]}, "a name or a whole number, not 1.0"),
        ({"no_idle": [False, True]}, "not a flag for each"),
        ({"no_idle": np.array([False, True, False])}, "not a flag for each"),
        ({"no_idle": [0, 1, 0]}, "Machine Saw is listed twice"),
        ({"no_idle": {"Saw": False}}, "must be a list of machines or 'all'"),
        ({"no_idle": "Saw"}, "must be a list"),
        ({"no_idle": True}, "must be a list"),
        ({"no_idle": np.array(1)}, "must be a list"),
        ({"no_idle": [1], "machines": [1, 2, 3]}, "1 could be a name or a count from 0"),
    ],
)
def test_bad_rules_are_refused_by_name(keywords, cause):
    with pytest.raises(gs.InputError, match=cause):
        gs.FlowShop(TIMES, **NAMES | keywords)
