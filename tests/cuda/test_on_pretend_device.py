"""Runs the tests that need a device on the pretend one, in a process of their own."""

import os
import re
import subprocess
import sys

import pytest

from tests.cuda.pretend import VARIABLE
from tests.cuda.tools import ROOT, require_tools

require_tools()


@pytest.mark.parametrize(
    "selection",
    [["tests/backends", "tests/search", "-k", "cuda"], ["tests/cuda/on_device"]],
    ids=["the tests of every backend", "the tests of this backend"],
)
def test_they_pass_and_skip_only_for_missing_data(selection):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *selection]
    done = subprocess.run(
        command, cwd=ROOT, env={**os.environ, VARIABLE: "1"}, text=True, capture_output=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    lines = done.stdout.splitlines()
    assert re.fullmatch(r"\d+ passed(, \d+ skipped)?(, \d+ deselected)? in .*", lines[-1]), done.stdout
    skips = [line for line in lines if line.startswith("SKIPPED")]
    assert bool(skips) == ("skipped" in lines[-1]), done.stdout
    assert all("needs ../shared/" in line for line in skips), done.stdout
