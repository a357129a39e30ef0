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
def test_they_pass_and_none_is_skipped(selection):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *selection]
    done = subprocess.run(
        command, cwd=ROOT, env={**os.environ, VARIABLE: "1"}, text=True, capture_output=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert re.fullmatch(r"\d+ passed(, \d+ deselected)? in .*", done.stdout.splitlines()[-1]), done.stdout
