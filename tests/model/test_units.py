"""Numbers go in and come out exactly."""

import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import gpusched as gs
from gpusched.model.numbers.units import exact_text, in_units
from gpusched.model.shop import ticks_of


@pytest.mark.parametrize(
    ("row", "ticks", "decimals"),
    [
        ([1, 20], [1, 20], 0),
        ([1.0, 20.0], [1, 20], 0),
        ([0.1, 2], [1, 20], 1),
        (["1.50", Decimal("0.25"), Fraction(1, 8)], [1500, 250, 125], 3),
        ([2**60 + 1, 1.0], [2**60 + 1, 1], 0),
        ([1e-18, "0e999999999"], [1, 0], 18),
    ],
)
def test_lists_are_scaled_by_the_least_power_of_ten(row, ticks, decimals):
    exact = ticks_of(gs.FlowShop([row]))
    assert (exact.times.tolist(), exact.decimals) == ([ticks], decimals)


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64, str])
def test_a_float_of_any_width_stands_for_the_decimal_that_it_prints_as(dtype):
    assert ticks_of(gs.FlowShop(np.array([[0.1, 0.7]]).astype(dtype))).times.tolist() == [[1, 7]]


def test_dates_share_the_scale_of_times_and_weights_have_their_own():
    ticks = ticks_of(gs.FlowShop([[2]], due=[-0.25], release=[0.5], weights=[1.5]))
    assert (ticks.times[0, 0], ticks.due[0], ticks.release[0], ticks.weights[0]) == (200, -25, 50, 15)
    assert (ticks.value_decimals("makespan"), ticks.value_decimals("tardiness")) == (2, 3)


@pytest.mark.parametrize(
    ("ticks", "decimals", "text"),
    [
        (0, 0, "0"),
        (0, 3, "0"),
        (100, 0, "100"),
        (1000, 1, "100"),
        (-5, 2, "-0.05"),
        (2**63 - 1, 18, "9.223372036854775807"),
        (Fraction("1278.00000000000000000001"), 0, "1278.00000000000000000001"),
        (Fraction(1, 8), 1, "0.0125"),
    ],
)
def test_text_has_every_digit_and_no_more(ticks, decimals, text):
    assert exact_text(ticks, decimals) == text


def test_floats_are_the_nearest_to_the_exact_number():
    rng = random.Random(0)
    for bits in (10, 53, 62):
        ticks, decimals = [rng.getrandbits(bits) for _ in range(200)], rng.randint(1, 18)
        assert in_units(np.array(ticks), decimals).tolist() == [float(exact_text(t, decimals)) for t in ticks]
