"""CuPy arrays in and out of the public evaluator, and the checks on a kernel's arguments."""

import cupy
import numpy as np
import pytest

import gpusched as gs
from gpusched.backends.cuda.device.gpu import Gpu
from gpusched.backends.cuda.device.kernels import CELLS, Kernel
from gpusched.backends.stopwatch import Stopwatch
from tests.shops import MOVES, random_orders, random_shop

SHOP = random_shop(0, 40, 5, extras=False)
ORDERS = random_orders(0, 6, 40)
REFERENCE = gs.Evaluator(SHOP, backend="reference")

VIEWS = {
    "rows": lambda array: array[1:5],
    "every other row": lambda array: array[::2],
    "reversed": lambda array: array[::-1, ::-1],
    "no rows": lambda array: array[:0],
}


@pytest.fixture
def engine():
    return gs.Evaluator(SHOP, backend="cuda")


def assert_on_device(values, expected):
    assert isinstance(values, cupy.ndarray)
    np.testing.assert_array_equal(values.get(), expected, strict=True)


@pytest.mark.parametrize("dtype", CELLS)
def test_any_integer_dtype(engine, dtype):
    assert_on_device(engine.evaluate(cupy.asarray(ORDERS.astype(dtype))), REFERENCE.evaluate(ORDERS))


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("view", VIEWS)
def test_any_layout(engine, view, order):
    given = VIEWS[view](cupy.asarray(np.asarray(ORDERS, order=order)))
    assert_on_device(engine.evaluate(given), REFERENCE.evaluate(VIEWS[view](ORDERS)))


@pytest.mark.parametrize("move", MOVES)
def test_a_scan_stays_on_the_device(machine, engine, move):
    values = engine.scan(cupy.asarray(ORDERS[:2]), move)
    assert machine.bytes_to_host == 4  # whether the orders were permutations
    assert_on_device(values, REFERENCE.scan(ORDERS[:2], move))


def test_decimals_come_back_as_floats():
    shop = gs.FlowShop(SHOP.times / 10)
    values = gs.Evaluator(shop, backend="cuda").evaluate(cupy.asarray(ORDERS))
    assert_on_device(values, gs.Evaluator(shop, backend="reference").evaluate(ORDERS))


@pytest.mark.parametrize(
    ("job", "cause"),
    [(-1, "it holds -1"), (40, "it holds 40"), (2**32 + 39, "it holds 4294967335"), (0, "it repeats 0")],
)
def test_a_row_that_is_no_permutation_is_refused(engine, job, cause):
    rows = np.tile(np.arange(40), (300, 1))
    rows[289, 39] = job
    with pytest.raises(gs.InputError, match=f"Row 10 is not a permutation .*{cause}"):
        engine.evaluate(cupy.asarray(rows)[::-1])


@pytest.mark.parametrize(
    ("rows", "message"),
    [(ORDERS[0], "shape"), (ORDERS[:, :39], "shape"), (ORDERS * 1.0, "integers, not float64")],
)
def test_a_wrong_shape_or_dtype_is_refused(engine, rows, message):
    with pytest.raises(gs.InputError, match=message):
        engine.evaluate(cupy.asarray(rows))


def test_orders_on_another_device_are_refused(machine):
    cupy.cuda.Device(0).use()
    with pytest.raises(gs.InputError, match="are on GPU 0, but the evaluator uses GPU 1"):
        gs.Evaluator(SHOP, backend="cuda", device=1).evaluate(cupy.asarray(ORDERS))


def test_another_backend_refuses_a_cupy_array():
    with pytest.raises(gs.InputError, match="on a GPU, but the evaluator uses the reference backend"):
        REFERENCE.evaluate(cupy.asarray(ORDERS))


def test_overlapping_rows_can_be_assigned(engine):
    backend = engine._backend
    orders = backend.upload(ORDERS)
    orders[1:] = orders[:-1]
    np.testing.assert_array_equal(backend.download(orders), ORDERS[[0, 0, 1, 2, 3, 4]])


def on_second_device():
    with cupy.cuda.Device(1):
        return cupy.empty(4, np.int32)


@pytest.mark.parametrize(
    ("name", "make", "message"),
    [
        ("rows", lambda: np.zeros(1, np.int32), "CuPy array of int32"),
        ("rows", lambda: cupy.empty(4, np.int64), "CuPy array of int32"),
        ("rows", lambda: cupy.empty((2, 2), np.int32).T, "C-contiguous"),
        ("rows", on_second_device, "is on GPU 1, not on GPU 0"),
        ("count", lambda: 2**32 + 2, "does not fit int"),
        ("seed", lambda: -1, "does not fit Key"),
        ("count", lambda: 2.0, "integer"),
        ("size", lambda: 2, "Expected the arguments"),
    ],
)
def test_a_launch_refuses_a_wrong_argument(machine, card, name, make, message):
    rows = cupy.empty(4, np.int32)
    generation = {
        "rows": rows,
        "keys": rows,
        "num_jobs": 2,
        "count": 2,
        "elite": 0,
        "mutation": 0,
        "ranked": 0,
    }
    known = dict.fromkeys(["slots", "spare", "rounds"], cupy.empty(4, np.uint32))
    arguments = {"next": generation, "known": known | {"slot_of": rows, "size": 4}, "attempt": 0, "seed": 0}
    (arguments if name in arguments else generation)[name] = make()
    with pytest.raises(TypeError, match=message):
        Gpu(card, Stopwatch()).launch(Kernel("mutate_repeats"), 1, 1, arguments)
    assert not machine.launches


def test_a_launch_refuses_an_empty_grid(card):
    with pytest.raises(ValueError, match="0 blocks"):
        Gpu(card, Stopwatch()).launch(Kernel("register_rows"), 0, 1, {})
