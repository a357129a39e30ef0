"""Tests that need a device. With none they are left to `make test`, which provides a pretend one."""

import gc

import pytest

from gpusched import BackendError
from gpusched.backends.cuda.device.probe import find_card
from tests.cuda.pretend import install_from_environment

PRETEND = install_from_environment()

try:
    find_card(None)
except BackendError:
    if PRETEND:
        raise
    collect_ignore_glob = ["test_*.py"]


@pytest.fixture
def card():
    return find_card(None)


@pytest.fixture
def machine(monkeypatch):
    """The settings of the pretend machine, fresh for one test."""
    if not PRETEND:
        pytest.skip("A real GPU cannot be told how to behave.")
    from gpusched.backends.cuda import first_use
    from tests.cuda.pretend.machine import Settings

    if PRETEND.used(0):
        gc.collect()  # arrays that earlier tests left in tracebacks
    if not PRETEND.used(0) and not PRETEND.used(1):
        gc.freeze()  # each refused allocation costs a collection, which need not visit all of Numba again
    PRETEND.forget_queued()  # what a fault in an earlier test cut off
    monkeypatch.setattr(PRETEND, "settings", Settings())
    monkeypatch.setattr(PRETEND, "device", 0)  # and afterwards too, whichever the test leaves current
    monkeypatch.setattr(first_use, "_sound", set())
    monkeypatch.setattr(first_use, "_failures", {})
    # Launches are sized by how long earlier ones took, and tests count them.
    monkeypatch.setattr("gpusched.backends.cuda.device.gpu.perf_counter", lambda: 0.0)
    return PRETEND.settings
