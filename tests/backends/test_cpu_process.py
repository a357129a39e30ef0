"""The cpu backend's life in a process: its cache, its threads, and other processors."""

import multiprocessing
import os
import re
import subprocess
import sys

import numpy as np
import pytest

import gpusched as gs
from tests.shops import random_orders, random_shop

pytestmark = pytest.mark.slow

SCRIPT = """
import logging, gpusched as gs
logging.basicConfig(level="INFO")
print(gs.Evaluator(gs.FlowShop([[3, 2], [1, 4]]), backend="cpu").evaluate([[0, 1], [1, 0]]))
"""


def python(*arguments, **environment):
    return subprocess.run(
        [sys.executable, *arguments], env=os.environ | environment, capture_output=True, text=True
    )


def test_another_process_finds_the_kernels_in_the_cache():
    gs.Evaluator(gs.FlowShop([[3, 2], [1, 4]]), backend="cpu").evaluate([[0, 1], [1, 0]])
    done = python("-c", SCRIPT)
    assert (done.stdout, done.stderr) == ("[9 7]\n", "")


def test_it_runs_without_numbas_private_names():
    """Numba keeps them for itself, and the modules that compile and cache are refused them."""
    refuse = """
import builtins
def refusing(name, scope=None, *others, importing=builtins.__import__, **keywords):
    importer = (scope or {}).get("__name__", "")
    if name.startswith("numba.core") and importer.endswith((".jit", ".jit_options", ".kernel_cache")):
        raise ImportError(name)
    return importing(name, scope, *others, **keywords)
builtins.__import__ = refusing
"""
    done = python("-c", refuse + SCRIPT)
    assert done.stdout == "[9 7]\n", done.stderr
    assert "Compiling" in done.stderr


def test_with_numba_turned_off_a_command_works_or_names_the_cause():
    lines = ["--algorithm neh", "--algorithm neh --backend cpu", "--no-wait --iterations 1"]
    script = f"""
import sys
from gpusched.cli import main
for line in {lines}:
    print("exit", main(["solve", "ta001", *line.split()]), file=sys.stderr)
"""
    done = python("-c", script, NUMBA_DISABLE_JIT="1", CUDA_VISIBLE_DEVICES="")
    auto, cpu, on_host, rest = re.split(r"exit \d+\n", done.stderr)
    assert (re.findall(r"exit (\d+)", done.stderr), rest) == (["0", "2", "0"], "")
    assert all("NUMBA_DISABLE_JIT" in notes for notes in (auto, cpu, on_host))
    assert "Makespan     1286 " in done.stdout


@pytest.mark.exhaustive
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
    child.join(600)
    assert child.exitcode == 0
