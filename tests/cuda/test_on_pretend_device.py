"""Runs the tests that need a device on the pretend one, in processes of their own."""

import os
import re
import subprocess
import sys

import pytest

from tests.cuda.pretend import VARIABLE
from tests.cuda.tools import ROOT, require_tools

require_tools()


def split(folder, *groups):
    """Selections that share out a folder's files: one for each group of names, and one for all the rest."""
    paths = {" and ".join(group): [f"{folder}/test_{name}.py" for name in group] for group in groups}
    rest = [folder, *(f"--ignore={path}" for group in paths.values() for path in group)]
    return {f"{folder}: {title}": selection for title, selection in {**paths, "the rest": rest}.items()}


OF_EVERY_BACKEND = {
    **split("tests/backends", ["values"], ["operations"], ["general_shops"], ["layers", "no_wait"]),
    "searches and studies": ["tests/search", "tests/study"],
}
# Each is a process, so that workers can run several at once. They share what they build.
SELECTIONS = {
    **{title: [*selection, "-k", "cuda"] for title, selection in OF_EVERY_BACKEND.items()},
    **split("tests/cuda/on_device", ["kernels"], ["choice"], ["general_shops", "layers", "no_wait"]),
}


@pytest.mark.parametrize("selection", SELECTIONS.values(), ids=SELECTIONS)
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
