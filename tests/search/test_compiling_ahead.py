"""Rehearsals name the kernels that a search will use, and other processes or a command compile them."""

import subprocess
import sys

import numba
import pytest
from filelock import FileLock

import gpusched as gs
from gpusched.backends.native import cores
from gpusched.backends.native.jit import Kernel
from gpusched.backends.stopwatch import Stopwatch
from gpusched.cli import main
from gpusched.search import rehearsal
from gpusched.search.task import prepare
from gpusched.support.child import Child

pytestmark = pytest.mark.slow

NEH = {"algorithm": "neh"}


def a_new_process_compiles():
    solve = "gs.solve(gs.load('ta021'), algorithm='neh', backend='cpu')"
    program = f"import gpusched as gs; print({solve}.compile_seconds)"
    return float(subprocess.check_output([sys.executable, "-c", program])) > 0


def test_a_rehearsal_meets_the_kernels_of_the_real_search_and_compiles_none(monkeypatch):
    shop, asked, usual = gs.load("ta051"), set(), Kernel.compiled_for

    def noting(kernel, arguments, stopwatch):
        asked.add(kernel)
        return usual(kernel, arguments, stopwatch)

    monkeypatch.setattr(Kernel, "compiled_for", noting)
    gs.solve(shop, iterations=300, backend="cpu", threads=1)
    real = set(asked)
    monkeypatch.setattr(rehearsal, "SECONDS", 600)
    monkeypatch.setattr(Kernel, "_ready", lambda *_: pytest.fail("A rehearsal loads no kernel."))
    assert {each.func.__self__ for each in rehearsal.rehearse(prepare(shop, iterations=300))} >= real
    assert len(real) >= 4


@pytest.fixture
def children(monkeypatch):
    """Those that get started, on a machine of two cores."""
    started = []
    monkeypatch.delenv("GPUSCHED_COMPILE_HELPERS")
    monkeypatch.setattr(cores, "usable_cores", lambda: 2)
    monkeypatch.setattr(rehearsal, "Child", lambda: started.append(Child()) or started[-1])
    return started


def test_what_a_helper_compiles_is_there_for_the_search(children, monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    task, stopwatch = prepare(gs.load("ta011"), **NEH), Stopwatch()
    with rehearsal.compiling_ahead(task, stopwatch, threads=8):
        stopwatch.before_compiling(tmp_path)
        (helper,) = children
        assert helper.process.wait(600) == 0
    assert not a_new_process_compiles()


def test_helpers_end_with_the_run_and_many_runs_share_them(children, tmp_path):
    task = prepare(gs.load("ta011"), **NEH)

    def interrupted(threads):
        stopwatch = Stopwatch()
        with pytest.raises(KeyboardInterrupt), rehearsal.compiling_ahead(task, stopwatch, threads):  # noqa: PT012
            stopwatch.before_compiling(tmp_path)
            raise KeyboardInterrupt

    interrupted(threads=1)
    with FileLock(tmp_path / "helper-0.lock"):
        interrupted(threads=2)
    assert not children
    interrupted(threads=2)
    assert [child.process.poll() is not None for child in children] == [True]


def test_the_command_compiles_once(capsys):
    assert [main(["compile", "ta011", "--algorithm", "neh"]) for _ in range(2)] == [0, 0]
    assert capsys.readouterr().out.endswith("ta011, makespan: nothing to compile\n")
    assert not a_new_process_compiles()


def test_the_command_refuses_what_it_cannot_honour(capsys, monkeypatch):
    assert main(["compile", "--blocking", "all"]) == 2
    assert "need a SHOP" in capsys.readouterr().err
    monkeypatch.setattr("gpusched.backends.native.kernel_cache.writable_folder", lambda: None)
    assert main(["compile", "ta011"]) == 2
    assert "NUMBA_CACHE_DIR" in capsys.readouterr().err
