"""No-wait shops on every path through the kernels, whichever the planner would choose."""

import numpy as np
import pytest

import gpusched as gs
from gpusched.backends.cuda.launch import sizing
from gpusched.backends.cuda.launch.plan import Override
from gpusched.backends.cuda.selftest import wrong_operations
from gpusched.model.problem import make_problem
from gpusched.variants.no_wait.routes import DECODERS
from gpusched.variants.no_wait.samples import sample_no_wait
from tests.cuda.on_device.test_setups import SEARCHES
from tests.search.outcomes import outcome
from tests.shops import random_job_shop, random_orders


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize(
    ("chained", "override"),
    [
        (False, Override(1, True)),
        (False, Override(32, False)),
        (True, Override(1, True)),
        (True, Override(1, False)),
    ],
    ids=str,
)
@pytest.mark.everyday(override=Override(1, True))
def test_every_team_and_way_to_step(card, chained, override, decoder):
    for jobs in (2, 6):
        problem = sample_no_wait(jobs, 3, chained=chained, decoder=decoder)
        assert wrong_operations(problem, card, override, SEARCHES, count=1) == []


@pytest.mark.parametrize("lanes", [1, 32])
def test_more_orders_and_jobs_than_a_warp_has_lanes(card, lanes):
    count = 35 if lanes == 1 else 3
    assert wrong_operations(sample_no_wait(67, 6), card, Override(lanes), ["evaluate"], count=count) == []


@pytest.mark.parametrize("chained", [False, True])
def test_times_in_64_bits(card, chained):
    problem = sample_no_wait(7, 3, chained=chained, unit=2**40)
    assert wrong_operations(problem, card, Override(1), ["evaluate", "scan insert"]) == []


def test_jobs_that_never_meet_have_no_ranges(card):
    problem = make_problem(gs.NoWaitJobShop([[(0, 3)], [(1, 5)]]), "makespan")
    assert wrong_operations(problem, card, Override(1), ["evaluate"]) == []


def test_the_scale_of_the_times_costs_no_memory(machine, card):
    def peak_bytes(unit):
        machine.peak_bytes = 0
        assert wrong_operations(sample_no_wait(9, 3, unit=unit), card, Override(1), ["evaluate"]) == []
        return machine.peak_bytes

    assert peak_bytes(2**40) <= 2.1 * peak_bytes(1)


@pytest.mark.exhaustive
def test_the_shortest_launches_in_the_smallest_workspace(card, monkeypatch):
    """The emulator would see any warp that strays outside it, or into another's part."""
    monkeypatch.setattr(sizing.LaunchSizer, "budget", lambda self, kernel: 1)
    monkeypatch.setattr("gpusched.backends.cuda.launch.shop.MAX_WORKSPACE_BYTES", 1)
    problem, steps = sample_no_wait(6, 3), ["scan insert", "insert jobs", "tabu insert", "anneal swap"]
    assert wrong_operations(problem, card, Override(32, False), steps, count=2) == []
    assert wrong_operations(problem, card, Override(1, True), ["evaluate"], count=600) == []
    assert wrong_operations(problem, card, Override(1, True), ["greedy", "tabu insert"], count=3) == []


@pytest.mark.parametrize(
    ("algorithm", "parameters"),
    [("genetic", {"population": 20, "decoder": "pseudo-active"}), ("tabu", {"walkers": 3})],
)
def test_a_solve_on_the_second_device_in_little_memory(machine, algorithm, parameters):
    shop, options = random_job_shop(0, 7, 3), {"algorithm": algorithm, "parameters": parameters}
    machine.cards[0].memory, machine.cards[1].memory = 0, 70_000
    result = gs.solve(shop, backend="cuda", device=1, iterations=3, **options)
    assert outcome(result) == outcome(gs.solve(shop, backend="reference", iterations=3, **options))
    assert machine.refusals


def test_a_shop_too_large_to_decode_in_one_launch_is_refused(card):
    with pytest.raises(gs.BackendError, match="1,000 jobs in a no-wait shop where jobs can pass each other"):
        gs.Evaluator(random_job_shop(0, 1001, 2), backend="cuda")


@pytest.mark.parametrize(("jobs", "device", "warns"), [(400, 0, False), (401, 0, True), (401, 1, False)])
def test_a_displays_card_warns_of_many_jobs(machine, caplog, jobs, device, warns):
    machine.cards[0].watchdog = True
    assert gs.Evaluator(random_job_shop(0, jobs, 2), backend="cuda", device=device).backend == "cuda"
    assert ("GPU 0 drives a display" in caplog.text) == warns


def test_a_long_order_is_decoded_by_a_warp_even_where_threads_are_asked_for(machine, card):
    assert wrong_operations(sample_no_wait(101, 3), card, Override(1), ["evaluate"], count=1) == []
    assert {launch.kernel for launch in machine.launches} == {"evaluate<NoWaitShop<int>, 32>"}


def test_a_chained_shop_may_be_larger(card):
    times = np.random.default_rng(0).integers(1, 99, (1001, 2))
    shop = gs.NoWaitJobShop([list(enumerate(row)) for row in times.tolist()])
    (order,) = random_orders(0, 1, 1001)
    first, second = times[order].T
    expected = first.sum() + np.maximum(0, second[:-1] - first[1:]).sum() + second[-1]
    assert gs.Evaluator(shop, backend="cuda").evaluate([order]).tolist() == [expected]
