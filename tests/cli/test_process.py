"""What only a process of its own can show: imports, signals, pipes and encodings."""

import json
import os
import signal
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

COMMAND = [sys.executable, "-m", "gpusched"]
NEH = ["--algorithm", "neh", "--backend", "reference"]


@pytest.mark.parametrize("line", ["--help", "solve --help", "instances", "evaluate dated.txt --order 1,2"])
def test_only_a_search_imports_numba_or_cupy(line):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], *line.split()],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {row.split("|")[-1].strip().split(".")[0] for row in done.stderr.splitlines()}
    assert "typer" in imported
    assert imported.isdisjoint({"numba", "llvmlite", "cupy"})


@pytest.mark.parametrize("line", [["instances"], ["--help"], ["solve", "ta001", *NEH, "--json", "--quiet"]])
def test_a_closed_pipe_is_quiet(line):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*COMMAND, *line], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")


def test_names_survive_an_ascii_terminal():
    line = [*COMMAND, "solve", "named.txt", "--rows", "jobs", *NEH]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    assert rb"\u0141\u0105cznik" in subprocess.check_output(line, env=environment)
    assert "門" in json.loads(subprocess.check_output([*line, "--json"], env=environment))["order"]


def test_a_shop_may_come_through_a_pipe():
    out = subprocess.check_output(
        [*COMMAND, "evaluate", "/dev/stdin", "--order", "2,1"], input=b"2 1\n5\n6\n"
    )
    assert b"Makespan     11 " in out


def test_ctrl_c_writes_the_best_schedule_and_exits_with_130(run):
    # The child signals itself at its first improvement, so that nothing here depends on timing.
    script = f"""
import signal, sys
from gpusched.cli import main
from gpusched.api import solve as solving
signal.signal(signal.SIGINT, signal.default_int_handler)
solve = solving.solve
interrupt = lambda new: signal.raise_signal({signal.SIGINT:d})
solving.solve = lambda *given, **options: solve(*given, **options | {{"callback": interrupt}})
sys.exit(main("solve ta011 --backend reference --iterations 1000 --quiet -o r.json".split()))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "")
    assert "interrupted" in done.stdout
    assert run("check ta011 r.json").code == 0
