"""The `backend` fixture, which runs a test once on every backend, and the tests' clocks."""

import gc
import os
from functools import cache
from pathlib import Path

import pytest

import gpusched as gs
from gpusched.backends import stopwatch
from gpusched.search import small_shops, task
from tests.cuda.pretend import install_from_environment

pytest_plugins = ["tests.selection"]

gc.set_threshold(50_000)  # Numba makes millions of objects, and keeps most of them

os.environ["GPUSCHED_COMPILE_HELPERS"] = "0"  # the tests keep every core busy as it is

PRETEND = install_from_environment()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Some tests log names with lone surrogates, which xdist cannot send between processes."""
    report = yield
    report.sections = [
        (name, text.encode(errors="backslashreplace").decode()) for name, text in report.sections
    ]
    return report


@cache
def why_no_cuda():
    try:
        gs.Evaluator(gs.FlowShop([[1]]), backend="cuda")
    except gs.GpuschedError as error:
        if PRETEND:
            raise
        return str(error)
    return None


def usable(name):
    if name == "cuda" and why_no_cuda():
        pytest.skip("no usable GPU; make runs these tests on the pretend one")
    return name


@pytest.fixture(params=["reference", "cpu", "cuda"])
def backend(request):
    return usable(request.param)


@pytest.fixture(params=["cpu", "cuda"])
def fast_backend(request):
    """For what is too large for the reference, and for comparisons with it."""
    return usable(request.param)


@pytest.fixture(autouse=True)
def patient_default(monkeypatch):
    """A test that gives no budget expects its search to end by itself, however slow the machine."""
    monkeypatch.setattr(task, "DEFAULT_TIME_LIMIT", 600.0)


@pytest.fixture(autouse=True)
def small_shops_are_searched(request, monkeypatch):
    """Tests of the searches and backends take small shops, for their oracles. NumPy must not settle those.

    The mark `settles` lets it. Other processes always do, so a shop for them to search has nine jobs or more.
    """
    path = request.path.relative_to(Path(__file__).parent)
    is_about_searching = (
        path.parts[0] in ("search", "backends", "cuda")
        or path.stem.endswith("conformance")
        or {"backend", "fast_backend"} & set(request.fixturenames)
    )
    if is_about_searching and not request.node.get_closest_marker("settles"):
        monkeypatch.setattr(small_shops, "MOST_JOBS", -1)
        monkeypatch.setattr(small_shops, "MOST_JOBS_TO_PROVE", 6)  # the tests of that proof have no more


@pytest.fixture
def ticking_clock(monkeypatch):
    """Each look at the clock takes a millisecond, so that time limits are tested without timing anything."""
    ticks = iter(range(10**9))
    monkeypatch.setattr(stopwatch, "perf_counter", lambda: next(ticks) / 1000)
