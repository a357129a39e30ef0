"""The choices of widths, teams and launch sizes, which need no device."""

import pytest

import gpusched as gs
from gpusched.backends.cuda.device.probe import Card
from gpusched.backends.cuda.launch import sizing
from gpusched.backends.cuda.launch.layout import Work, lay_out
from gpusched.backends.cuda.launch.plan import SAFE_COST, Override, Planner, descent_work, scan_work
from gpusched.backends.interface import Halted, Move
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.problem import make_problem
from gpusched.variants.permutation.samples import sample_problem

LARGE_CARD = Card(0, "large", 89, processors=128, shared_bytes=99 * 1024)
LIMIT = 2**31 - 1


@pytest.mark.parametrize(
    ("objective", "time", "options", "widths"),
    [
        ("makespan", LIMIT, {}, (4, 4)),
        ("makespan", LIMIT + 1, {}, (8, 8)),
        ("makespan", LIMIT, {"release": [1]}, (8, 8)),
        ("flowtime", 1, {"weights": [LIMIT]}, (4, 4)),
        ("flowtime", 2, {"weights": [LIMIT]}, (4, 8)),
        ("flowtime", 1, {"weights": [LIMIT + 1]}, (8, 8)),
        ("tardiness", 1, {"due": [1 - LIMIT]}, (4, 4)),
        ("tardiness", 1, {"due": [-LIMIT]}, (8, 8)),
        ("tardiness", 1, {"due": [2**62], "weights": [2**62]}, (4, 4)),
        ("tardiness", 1, {"due": [-(2**62)], "weights": [0]}, (4, 4)),
    ],
)
def test_widths_follow_the_proven_bounds(objective, time, options, widths):
    layout = lay_out(make_problem(gs.FlowShop([[time]], **options), objective))
    assert (layout.time_bytes, layout.score_bytes) == widths


def test_a_shop_beyond_the_limits_is_refused():
    with pytest.raises(gs.BackendError, match="1,024 machines: use the cpu backend"):
        lay_out(sample_problem("makespan", 2, 1025))


def planned(objective, jobs, machines):
    layout = lay_out(sample_problem(objective, jobs, machines))
    return layout, Planner(layout, LARGE_CARD, Override())


@pytest.mark.parametrize(
    ("objective", "move", "jobs", "machines"),
    [
        ("makespan", Move.INSERT, 800, 60),
        ("makespan", Move.SWAP, 500, 20),
        ("flowtime", Move.INSERT, 200, 20),
    ],
)
def test_the_scan_of_one_order_reaches_every_scheduler_of_a_large_card(objective, move, jobs, machines):
    layout, planner = planned(objective, jobs, machines)
    plan = planner.step(1, scan_work(layout, move))
    blocks, warps = planner.grid(planner.warps_per_order(1, plan))
    assert not plan.fused
    assert blocks >= LARGE_CARD.processors
    assert blocks * warps >= 4 * LARGE_CARD.processors


def test_many_orders_get_a_thread_each_and_few_a_warp():
    _, planner = planned("makespan", 100, 60)
    assert [planner.spread(1, Work(count, 100)).lanes for count in (4, 100_000)] == [32, 1]


def test_small_steps_run_many_to_a_launch():
    layout, planner = planned("makespan", 50, 20)
    assert planner.step(24, scan_work(layout, Move.INSERT)).fused


@pytest.mark.parametrize("objective", ["makespan", "flowtime"])
def test_a_greedy_scan_of_the_largest_shop_comes_in_short_turns(objective):
    layout, planner = planned(objective, 5000, 500)
    lanes, warps = planner.walker_block(5000)
    effort = planner.turns(planner.width // warps, descent_work(layout, 5000, lanes), lanes, warps, SAFE_COST)
    assert effort.cost <= 2 * SAFE_COST
    assert effort.parts > 50


@pytest.mark.parametrize("cost_per_second", [2e6, 1e8, 1e10])
def test_launches_settle_at_the_target_on_slow_and_fast_cards(cost_per_second):
    sizer, lengths = sizing.LaunchSizer(Stopwatch()), []
    for _ in range(8):
        cost = sizer.budget("walk")
        lengths.append(cost / cost_per_second)
        sizer.record("walk", cost, lengths[-1])
    assert max(lengths[1:]) == lengths[-1] == pytest.approx(sizing.LAUNCH_SECONDS, rel=1e-3)


def test_the_overhead_of_a_small_launch_does_not_shrink_the_next():
    sizer = sizing.LaunchSizer(Stopwatch())
    sizer.record("walk", 10, 1e-3)
    assert sizer.budget("walk") == SAFE_COST


def test_only_an_operation_that_runs_long_past_the_limit_is_halted(monkeypatch):
    stopwatch, now = Stopwatch(1.0), [0.99]
    monkeypatch.setattr(stopwatch, "elapsed", lambda: now[0])
    sizer = sizing.LaunchSizer(stopwatch)
    sizer.begin_operation()
    now[0] += sizing.GRACE_SECONDS / 2
    sizer.check_time()
    now[0] += sizing.GRACE_SECONDS
    with pytest.raises(Halted):
        sizer.check_time()
