"""The cpu backend's life in a process: its kernel cache, its threads, and other processors."""

import multiprocessing
import os
import subprocess
import sys

import numpy as np
import pytest

import gpusched as gs
from tests.shops import random_orders, random_shop

SCRIPT = """
import logging, gpusched as gs
logging.basicConfig(level="INFO")
print(gs.Evaluator(gs.FlowShop([[3, 2], [1, 4]]), backend="cpu").evaluate([[0, 1], [1, 0]]))
"""


def compiles(prelude="", **environment):
    """Runs the script in a process of its own, and says whether it had to compile."""
    command = [sys.executable, "-c", prelude + SCRIPT]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, check=True)
    assert done.stdout == "[9 7]\n"
    return "Compiling" in done.stderr


def test_the_cache_is_used_and_survives_damage(tmp_path):
    cache = {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert compiles(**cache)
    assert not compiles(**cache)
    for path in [*tmp_path.rglob("check*.nbi"), *tmp_path.rglob("evaluate*.nbc")]:
        path.write_bytes(path.read_bytes()[:40])
    assert compiles(**cache)
    assert not compiles(**cache)
    edited = "import gpusched.backends.cpu.jit as jit; jit._source_digest = lambda _: 'an edit to any file'"
    assert compiles(edited, **cache)


def test_it_runs_where_no_folder_is_writable():
    refuse = "import tempfile\ndef refuse(*_, **__): raise PermissionError\ntempfile.TemporaryFile = refuse"
    assert compiles(refuse)


def test_a_build_without_wide_vectors_gives_the_same_values():
    tests = ["tests/backends/test_values.py", "-k", "cpu and around_the_lane_counts and 32-61"]
    generic = os.environ | {"NUMBA_CPU_NAME": "generic"}
    subprocess.run([sys.executable, "-m", "pytest", "-q", *tests], env=generic, check=True)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_starts_threads_of_its_own():
    engine, orders = gs.Evaluator(random_shop(0, 60, 9), backend="cpu", threads=2), random_orders(0, 400, 60)
    expected = engine.scan(orders)
    fork = multiprocessing.get_context("fork")
    child = fork.Process(
        target=lambda: sys.exit(not np.array_equal(engine.scan(orders), expected)), daemon=True
    )
    child.start()
    child.join(120)
    assert child.exitcode == 0
