"""The width that a device's next pass is given, from made-up times of the passes before it."""

import numpy as np
import pytest

from gpusched.search.beam.timing import TwoWidthClock

JOBS = 500


def clock_after(widths, seconds_at):
    clock = TwoWidthClock(JOBS)
    for width in widths:
        clock.learn(np.array([seconds_at(width)]), [width] * JOBS)
    return clock


def test_overhead_is_not_taken_for_the_cost_of_nodes():
    clock = clock_after([4, 1000], lambda width: 0.4 + width / 50_000)
    assert clock.width_for(0.5) == pytest.approx(5000, abs=1)
    assert clock.width_for(0.3) == 0


def test_passes_that_take_the_same_time_widen_by_steps():
    assert clock_after([4, 32], lambda width: 0.4).width_for(0.5) == 256


@pytest.mark.parametrize("latest", [32, 400, 500, 1000, 5000])
def test_a_long_pass_ends_in_time_though_the_host_hid_the_devices_work(latest):
    def seconds_at(width):
        return max(0.05, width / 10_000)

    width = clock_after([4, latest], seconds_at).width_for(7)
    assert width > 8 * latest
    assert seconds_at(width) <= 7
