"""A search with a partner in a real process. The tests on a device have the partner's other troubles."""

import subprocess
import sys

import pytest

import gpusched as gs
from gpusched.search import runner
from tests import oracle
from tests.cuda.tools import ROOT
from tests.lockstep import Lockstep
from tests.search import partners
from tests.shops import random_shop

pytestmark = pytest.mark.slow

SHOP = random_shop(5, 6, 5, extras=False)
OPTIMUM = oracle.optimum(SHOP, "flowtime")


@pytest.fixture
def solve_beside(monkeypatch):
    Lockstep(monkeypatch, tick=0.01)

    def solve(opener, **options):
        monkeypatch.setattr(runner, "gpu_for_later", lambda name, device: opener)
        return gs.solve(SHOP, "flowtime", **{"time_limit": 600} | options)

    return solve


def test_the_partners_order_and_proof_end_the_run(solve_beside):
    result = solve_beside(partners.sound)
    assert (result.value, result.optimal) == (OPTIMUM, True)
    assert (result.gpu.found_best, result.gpu.proved) == (True, True)


@pytest.mark.parametrize(
    ("opener", "cause"),
    [
        (partners.Flattering, "The GPU gave a wrong value"),
        (partners.crashing, "The process for the GPU has died"),
    ],
)
def test_a_partner_that_is_wrong_or_dies_costs_one_warning(solve_beside, caplog, opener, cause):
    result = solve_beside(opener)
    assert (result.value, result.gpu.status, result.gpu.improvements) == (OPTIMUM, "failed", 0)
    assert [message[: len(cause)] for message in caplog.messages] == [cause]


@pytest.mark.parametrize("options", [{"time_limit": 0.9}, {"algorithm": "neh"}])
def test_no_process_starts_for_a_search_that_is_over_too_soon(solve_beside, caplog, options):
    assert solve_beside(partners.crashing, device=1, **options).gpu is None
    assert [message[:20] for message in caplog.messages] == ["GPU 1 was not opened"]


def test_exit_does_not_wait_for_a_frozen_partner():
    """The partner's process shares standard error, so the output ends only when that process has too."""
    program = """
import gpusched as gs
from gpusched.search import runner
from tests.search import partners
from tests.shops import random_shop
runner.gpu_for_later = lambda name, device: partners.frozen
print(gs.solve(random_shop(5, 9, 5, extras=False), "flowtime", time_limit=600).gpu.status)
"""
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True, timeout=300
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, "not ready\n", "")
