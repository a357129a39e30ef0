"""The `backend` fixture, which runs a test once on every backend."""

import os
from functools import cache

import pytest

import gpusched as gs
from gpusched.backends import stopwatch

if os.environ.get("GPUSCHED_TEST_DEVICE"):
    from tests.cuda.pretend import install_from_environment

    install_from_environment()


@cache
def why_no_cuda():
    try:
        gs.Evaluator(gs.FlowShop([[1]]), backend="cuda")
    except gs.GpuschedError as error:
        if os.environ.get("GPUSCHED_TEST_DEVICE"):
            raise
        return str(error)
    return None


def usable(name):
    if name == "cuda" and why_no_cuda():
        pytest.skip("no usable GPU; the same tests run on the pretend device from tests/cuda")
    return name


@pytest.fixture(params=["reference", "cpu", "cuda"])
def backend(request):
    return usable(request.param)


@pytest.fixture(params=["cpu", "cuda"])
def fast_backend(request):
    """For what is too large for the reference, and for comparisons with it."""
    return usable(request.param)


@pytest.fixture
def ticking_clock(monkeypatch):
    """Each look at the clock takes a millisecond, so that time limits are tested without timing anything."""
    ticks = iter(range(10**9))
    monkeypatch.setattr(stopwatch, "perf_counter", lambda: next(ticks) / 1000)
