"""`gpusched doctor --compare`, on a small shop and a pretend clock."""

import pytest

import gpusched as gs
from gpusched.backends.cuda.backend import CudaBackend
from gpusched.cli import doctor, main, side_by_side
from tests.lockstep import Lockstep
from tests.shops import random_shop

ILLEGAL_ADDRESS = 700


@pytest.fixture
def faults():
    """The status with which the GPU fails, by the number of the solve."""
    return {}


@pytest.fixture
def results(machine, monkeypatch, faults):
    """Of each solve that the command makes. The long test of the kernels is left to its own tests."""
    clock, solve, made = Lockstep(monkeypatch, 0.05), gs.solve, []

    def before_joint_launch():
        clock.spend(0.4)
        machine.fault = machine.fault or faults.get(len(made), 0)

    def spy(*shop, **options):
        """The emulator takes no time on this clock, so the GPU's work is bounded by other means."""
        alone = options["backend"] == "cuda"
        machine.before_launch = lambda launch: alone or before_joint_launch()
        made.append(solve(*shop, threads=1, iterations=1 if alone else None, **options))
        clock.finish()
        return made[-1]

    monkeypatch.setattr(gs, "solve", spy)
    monkeypatch.setattr(gs, "load", lambda name: random_shop(5, int(name), 5, extras=False))
    monkeypatch.setattr("gpusched.backends.cuda.selftest.examine", lambda card: [])
    monkeypatch.setattr(doctor, "_show_speed", lambda *_: True)
    monkeypatch.setattr(CudaBackend, "rows_to_fill", lambda self, rule: 1)
    monkeypatch.setattr(side_by_side, "THROUGHPUT", [("6", "flowtime")])  # a shop's name is its jobs
    monkeypatch.setattr(side_by_side, "QUALITY", [("30", "flowtime")])
    return made


def rows(capsys):
    lines = capsys.readouterr().out.splitlines()
    return [line.partition("flowtime")[2].split() for line in lines if "flowtime" in line]


def test_each_column_is_a_solve_on_its_hardware(machine, results, capsys):
    assert main(["doctor", "--device", "1", "--compare", "20"]) == 0
    assert [result.backend for result in results] == ["cpu", "cuda", "cpu+cuda"] * 2
    assert {launch.device for launch in machine.launches} == {1}
    rates, values = rows(capsys)
    expected = [result.evaluations / result.seconds for result in results[:3]]
    assert [int(rate.replace(",", "")) for rate in rates] == pytest.approx(expected, abs=0.5)
    assert values == [f"{result.value:,}" for result in results[3:]]


@pytest.mark.exhaustive
def test_a_gpu_that_fails_beside_the_cpu_is_a_fault(results, faults, capsys):
    faults[5] = ILLEGAL_ADDRESS
    assert main(["doctor", "--device", "0", "--compare", "20"]) == 1
    assert [" ".join(row[3:]) for row in rows(capsys)] == ["", "the GPU FAILED"]
