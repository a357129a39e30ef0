import shlex
from typing import NamedTuple

import pytest

from gpusched.cli import main


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """A working folder with two small shops."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "dated.txt").write_text("2 2\n0 3 1 2\n0 1 1 4\nReldue\n-1 6 -1 1.5\n1 9 -1 -1\n")
    (tmp_path / "named.txt").write_text(
        "Door, left: 1 2\n[bold]Łącznik[/]: 3 4\nBell\x1b[2J\x07: 5 6\n門: 7 8\n", encoding="utf-8"
    )
    return tmp_path


@pytest.fixture
def run(capsys):
    """Runs a command line in this process."""

    def run_line(line):
        code = main(shlex.split(line))
        return Outcome(code, *capsys.readouterr())

    return run_line
