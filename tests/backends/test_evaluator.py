"""What the public evaluator takes, returns and refuses."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import gpusched as gs
from tests import oracle
from tests.shops import random_orders, random_shop

SHOP = random_shop(0, 9, 3)


@pytest.mark.parametrize("count", [3, 300])
@pytest.mark.slow
def test_any_integer_dtype_and_layout(backend, count):
    orders = random_orders(0, count, 9)
    expected = [oracle.value(SHOP, "flowtime", row) for row in orders.tolist()]
    frozen = orders.astype(np.int32)
    frozen.flags.writeable = False
    layouts = [orders.tolist(), np.asfortranarray(orders), np.repeat(orders, 2, axis=1)[:, ::2], frozen]
    engine = gs.Evaluator(SHOP, "flowtime", backend=backend)
    for rows in [*layouts, *(orders.astype(dtype) for dtype in ("i1", "u1", "i2", "u4", "u8", ">i4"))]:
        assert engine.evaluate(rows).tolist() == expected


def test_no_orders_give_no_values(backend):
    engine, nothing = gs.Evaluator(SHOP, backend=backend), np.empty((0, 9), dtype=int)
    assert engine.evaluate(nothing).shape == (0,)
    assert engine.scan(nothing).shape == (0, 9, 9)
    assert engine.scan(nothing, "adjacent").shape == (0, 8)


def test_decimals_come_back_in_the_users_units(backend):
    shop = gs.FlowShop([[0.1, 0.2], [0.7, 0.25]], weights=[0.5, 2])
    assert gs.Evaluator(shop, backend=backend).evaluate([[0, 1], [1, 0]]).tolist() == [1.05, 1.15]
    assert gs.Evaluator(shop, "flowtime", backend=backend).scan([[0, 1]], "adjacent").tolist() == [[2.475]]


@pytest.mark.parametrize("count", [3, 300])
@pytest.mark.parametrize(
    ("job", "dtype", "cause"),
    [
        (4, "i4", "repeats 4 and lacks 8"),
        (9, "i4", "holds 9"),
        (-1, "i8", "holds -1"),
        (2**32 + 8, "i8", f"holds {2**32 + 8}"),
        (2**63 + 8, "u8", f"holds {2**63 + 8}"),
    ],
)
def test_a_row_that_is_no_permutation_is_named(backend, count, job, dtype, cause):
    orders = np.tile(np.arange(9, dtype=dtype), (count, 1))
    orders[-1, 8] = job
    engine = gs.Evaluator(SHOP, backend=backend)
    for call in (engine.evaluate, engine.scan):
        with pytest.raises(gs.InputError, match=f"Row {count - 1} is not a permutation.*{cause}"):
            call(orders)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: gs.Evaluator(SHOP).evaluate(range(9)), r"shape \(any, 9\)"),
        (lambda: gs.Evaluator(SHOP).evaluate([range(9), range(8)]), "lengths differ"),
        (lambda: gs.Evaluator(SHOP).evaluate([np.arange(9.0)]), "integers, not float64"),
        (lambda: gs.Evaluator(SHOP).scan([range(9)], "shift"), "move 'shift'.*insert, swap"),
        (lambda: gs.Evaluator(SHOP, "speed"), "objective 'speed'.*makespan"),
        (lambda: gs.Evaluator(SHOP, backend="tpu"), "backend 'tpu'.*cpu"),
        (lambda: gs.Evaluator(SHOP, threads=0), "threads"),
        (lambda: gs.Evaluator(gs.FlowShop([[1]]), "tardiness"), "needs due dates"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, cause):
    with pytest.raises(gs.InputError, match=cause):
        call()


@pytest.mark.parametrize("threads", [2, 3])
@pytest.mark.slow
def test_threads_share_out_large_batches(threads):
    shop, orders = random_shop(1, 70, 11), random_orders(1, 20_000, 70)
    one, many = (gs.Evaluator(shop, "tardiness", backend="cpu", threads=count) for count in (1, threads))
    assert np.array_equal(many.evaluate(orders), one.evaluate(orders))
    assert np.array_equal(many.scan(orders[:300]), one.scan(orders[:300]))


def test_callers_on_several_threads_may_share_an_evaluator():
    engine = gs.Evaluator(random_shop(2, 50, 9), backend="cpu", threads=1)
    batches = [random_orders(seed, 200, 50) for seed in range(12)]
    with ThreadPoolExecutor(3) as pool:
        together = list(pool.map(engine.scan, batches))
    assert all(
        np.array_equal(values, engine.scan(batch)) for values, batch in zip(together, batches, strict=True)
    )


def test_an_evaluator_can_be_sent_to_another_process():
    engine, orders = gs.Evaluator(SHOP, "tardiness", backend="cpu", threads=2), random_orders(3, 5, 9)
    values = engine.evaluate(orders)
    assert np.array_equal(pickle.loads(pickle.dumps(engine)).evaluate(orders), values)
