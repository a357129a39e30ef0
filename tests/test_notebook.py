"""The cells of docs/gpu.ipynb, which are plain Python."""

import json
import os
from pathlib import Path

import pytest

CELLS = json.loads((Path(__file__).parents[1] / "docs" / "gpu.ipynb").read_text(encoding="utf-8"))["cells"]
CODE = [cell for cell in CELLS if cell["cell_type"] == "code"]


def run_cells(**replaced):
    """After each cell, the keywords replace the names that it has set."""
    scope = {}
    for cell in CODE:
        exec("".join(cell["source"]), scope)
        scope |= replaced


@pytest.fixture(autouse=True)
def no_gpu(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")


def test_it_holds_no_outputs():
    assert {(len(cell["outputs"]), cell["execution_count"]) for cell in CODE} == {(0, None)}


@pytest.mark.slow
def test_without_a_gpu_it_says_so_and_runs_the_cpu(capsys):
    run_cells(SECONDS=1)
    first, *lines, last = capsys.readouterr().out.splitlines()
    assert "no GPU" in first
    assert "nothing was compared" in last
    assert "Verdict   no fault found" in lines
    assert any(line.startswith("Makespan") and "schedule checked" in line for line in lines)


@pytest.mark.skipif(os.name != "posix", reason="the stand-in for nvidia-smi is a shell script")
@pytest.mark.parametrize("from_git", [False, True])
def test_with_a_gpu_it_installs_cupy_and_asks_for_the_comparison(tmp_path, from_git):
    (tmp_path / "nvidia-smi").write_text("#!/bin/sh\n")
    (tmp_path / "nvidia-smi").chmod(0o755)
    source, calls = f"git+{tmp_path.as_uri()}" if from_git else str(tmp_path), []
    run_cells(SOURCE=source, python=lambda *line: calls.append(line))
    install, compare = calls
    wanted = "gpusched-solver[cuda{}] @ {}" if from_git else "{1}[cuda{0}]"
    assert install[-1] in [wanted.format(version, source) for version in (12, 13)]
    assert compare == ("-m", "gpusched", "doctor", "--compare", 10)


def test_a_name_never_reaches_pip(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ValueError, match="git URL"):
        run_cells(SOURCE="gpusched", python=lambda *line: pytest.fail(f"It ran {line}."))
