"""Every operation on no-wait shops, against the oracle or the reference."""

import numpy as np
import pytest

import gpusched as gs
from gpusched.backends.interface import Move
from gpusched.model.problem import make_problem
from gpusched.variants.no_wait.routes import DECODERS
from gpusched.variants.no_wait.shop import as_no_wait
from tests import no_wait_oracle
from tests.backends.operations import (
    SEARCHES,
    assert_halts_and_recovers,
    assert_search_equals_reference,
    assert_values,
    engine_for,
)
from tests.shops import random_job_shop, random_orders

pytestmark = pytest.mark.slow

EACH_DECODER = pytest.mark.parametrize("decoder", DECODERS)


def flow_shop(seed, jobs, machines, *, shortest=1, longest=99):
    """Without a zero time, no job can pass another."""
    times = np.random.default_rng(seed).integers(shortest, longest, (jobs, machines), endpoint=True)
    return as_no_wait(gs.FlowShop(times))


def assert_equals_oracle(backend, shop, decoder, **options):
    problem = make_problem(shop, "makespan", decoder)
    assert_values(backend, problem, lambda order: no_wait_oracle.value(shop, order, decoder), **options)


@pytest.mark.everyday(cuda=True)
def test_a_job_fills_a_gap_and_the_mirror_finds_a_shorter_schedule(backend):
    """Loaded forward, job 1 must wait until 3. Mirrored, both jobs end together, unless job 1 is first."""
    shop = gs.NoWaitJobShop([[(0, 3), (1, 1)], [(0, 1), (2, 5)], [(1, 2)]])
    values = [gs.Evaluator(shop, backend=backend, decoder=d).evaluate([[0, 1, 2]])[0] for d in DECODERS]
    assert values == [9, 6, 9]


def test_an_operation_of_no_time_may_touch_another_but_not_lie_inside_it(backend):
    shop = gs.NoWaitJobShop([[(0, 4)], [(1, 1), (0, 0), (1, 9)]])
    assert gs.Evaluator(shop, backend=backend).evaluate([[0, 1], [1, 0]]).tolist() == [13, 10]


@EACH_DECODER
@pytest.mark.parametrize("longest", [1, 3, 99, 300])
@pytest.mark.everyday(longest=[1, 3, 99])
def test_small_job_shops(backend, decoder, longest):
    for seed, (jobs, machines) in enumerate([(1, 2), (2, 1), (2, 3), (3, 5), (5, 2), (7, 4), (4, 8)]):
        assert_equals_oracle(backend, random_job_shop(seed, jobs, machines, longest=longest), decoder)


@EACH_DECODER
@pytest.mark.parametrize("shortest", [0, 1])
def test_small_flow_shops(backend, decoder, shortest):
    for seed, (jobs, machines) in enumerate([(1, 2), (2, 1), (3, 5), (7, 3)]):
        assert_equals_oracle(backend, flow_shop(seed, jobs, machines, shortest=shortest, longest=4), decoder)


@EACH_DECODER
@pytest.mark.parametrize("make", [random_job_shop, flow_shop])
def test_times_too_long_for_a_bit_each(backend, decoder, make):
    for seed, (jobs, machines) in enumerate([(2, 3), (7, 4), (4, 20)]):
        assert_equals_oracle(
            backend, make(seed, jobs, machines, longest=10**15), decoder, moves=[Move.INSERT]
        )


@EACH_DECODER
@pytest.mark.parametrize("make", [random_job_shop, flow_shop])
def test_decoding_gives_the_starts_and_takes_the_mirror_image_only_if_it_is_shorter(backend, decoder, make):
    shop = make(5, 6, 3, longest=3)
    engine = engine_for(backend, make_problem(shop, "makespan", decoder))
    for order in random_orders(5, 30, 6):
        starts, makespan = (
            no_wait_oracle.super_active(shop.routes, order),
            no_wait_oracle.value(shop, order, decoder),
        )
        if makespan < no_wait_oracle.value(shop, order):
            mirrored = no_wait_oracle.super_active(*no_wait_oracle.mirrored(shop, order, decoder))
            starts = {j: makespan - t - sum(time for _, time in shop.routes[j]) for j, t in mirrored.items()}
        assert dict(enumerate(engine.decode(order).tolist())) == starts


@EACH_DECODER
def test_a_change_of_scale_changes_no_schedule(fast_backend, decoder):
    """Operations touch all the time here, which long random times never do."""
    shop, orders = random_job_shop(0, 20, 6, longest=4), random_orders(0, 40, 20)
    expected = gs.Evaluator(shop, backend="reference", decoder=decoder).evaluate(orders)
    for scale in (1, 64, 511, 10**9):
        scaled = gs.NoWaitJobShop([[(k, time * scale) for k, time in route] for route in shop.routes])
        values = gs.Evaluator(scaled, backend=fast_backend, decoder=decoder).evaluate(orders)
        assert values.tolist() == (expected * scale).tolist()


@EACH_DECODER
@pytest.mark.parametrize(
    ("jobs", "machines", "longest", "count"),
    [(33, 9, 99, 35), (33, 9, 10**6, 9), (66, 3, 9, 3), (160, 30, 3, 1)],
)
def test_large_job_shops(fast_backend, decoder, jobs, machines, longest, count):
    shop, orders = random_job_shop(1, jobs, machines, longest=longest), random_orders(1, count, jobs)
    expected, values = (
        gs.Evaluator(shop, backend=name, decoder=decoder).evaluate(orders)
        for name in ("reference", fast_backend)
    )
    assert values.tolist() == expected.tolist()


@EACH_DECODER
@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("make", [random_job_shop, flow_shop])
@pytest.mark.parametrize(("jobs", "longest"), [(2, 9), (6, 3), (10, 300)])
@pytest.mark.everyday(
    make=random_job_shop, jobs=[2, 6], search=[name for name in SEARCHES if name != "tabu swap"]
)
def test_searches_equal_the_reference(fast_backend, decoder, search, make, jobs, longest):
    problem = make_problem(make(2, jobs, 3, longest=longest), "makespan", decoder)
    assert_search_equals_reference(fast_backend, problem, search)


@EACH_DECODER
@pytest.mark.exhaustive
def test_greedy_walkers_equal_the_reference_on_long_times(fast_backend, decoder):
    problem = make_problem(random_job_shop(3, 9, 3, longest=10**12), "makespan", decoder)
    assert_search_equals_reference(fast_backend, problem, "greedy")


@EACH_DECODER
def test_machine_lists_serve_small_shops_too(monkeypatch, decoder):
    monkeypatch.setattr("gpusched.variants.no_wait.cpu.MOST_CLASHES", 0)
    for seed in range(12):
        shop = random_job_shop(seed, 2 + seed // 2, 1 + seed % 4, longest=[2, 99][seed % 2])
        assert_equals_oracle("cpu", shop, decoder, moves=[Move.INSERT])


@pytest.mark.parametrize("make", [random_job_shop, flow_shop])
def test_threads_have_scratch_of_their_own(make):
    problem = make_problem(make(4, 20, 5), "makespan", "pseudo-active")
    one, three = (engine_for("cpu", problem, threads) for threads in (1, 3))
    orders = one.upload(random_orders(4, 60, 20))
    assert np.array_equal(three.scan(orders, Move.INSERT), one.scan(orders, Move.INSERT))


def test_a_time_limit_calls_off_long_operations():
    assert_halts_and_recovers(make_problem(random_job_shop(6, 100, 5), "makespan"))
