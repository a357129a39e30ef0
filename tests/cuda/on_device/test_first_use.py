"""The self-test of `auto` covers the very kernels that run, and no others."""

import pytest

import gpusched as gs
from gpusched.backends import open_backend
from gpusched.backends.cuda import first_use
from gpusched.backends.cuda.device import compiler
from gpusched.backends.cuda.device.kernels import source_of
from gpusched.backends.cuda.launch.layout import lay_out
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.objectives import OBJECTIVES
from gpusched.search.algorithms import ALGORITHMS
from gpusched.variants.permutation.samples import sample_problem
from tests.shops import random_job_shop, random_shop

SHOP = random_shop(5, 14, 5, extras=False)
SMALL = {"genetic": {"population": 12}, "memetic": {"population": 6, "steps": 2}}
CASES = {
    **{name: (SHOP, {"algorithm": name, "parameters": SMALL.get(name)}) for name in ALGORITHMS},
    "flow time": (SHOP, {"objective": "flowtime"}),
    "global memory": (random_shop(5, 14, 5), {"objective": "late-jobs", "device": 1}),
    "setups": (random_shop(5, 10, 5, setups=True, no_idle=True), {"objective": "tardiness"}),
    "blocking": (random_shop(5, 14, 5, blocking="all"), {}),
    "no-wait": (random_job_shop(5, 8, 3), {"algorithm": "tabu"}),
    "scenarios": (SHOP, {"uncertainty": "scenarios", "spread": 0.3, "scenarios": 3}),
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.everyday(case=["auto", "flow time", "genetic"])
def test_the_kernels_tested_are_those_that_run(machine, monkeypatch, case):
    shop, options = CASES[case]
    machine.cards[1].shared_bytes = 10 * 1024
    tested, differing = set(), first_use.differing

    def watched(*arguments, **keywords):
        before = len(machine.launches)
        wrong = differing(*arguments, **keywords)
        tested.update(launch.kernel for launch in machine.launches[before:])
        return wrong

    monkeypatch.setattr(first_use, "differing", watched)
    assert gs.solve(shop, iterations=2, **options).backend == "cuda"
    machine.launches.clear()
    gs.solve(shop, iterations=2, backend="cuda", **options)
    assert tested == {launch.kernel for launch in machine.launches}


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.everyday(objective=["makespan", "tardiness"])
def test_a_stand_in_has_the_type_of_its_shop(objective):
    widths = [{}, {"unit": 2**20}, {"unit": 2**32}, {"weight": 2**20}, {"weight": 2**32}]
    rules = [{}, {"released": True}, {"setups": 9}, {"setups": 999, "no_idle": True}]
    for machines in (2, 65):
        for options in (width | rule for width in widths for rule in rules):
            problem = sample_problem(objective, 12, machines, **options)
            has_room = problem.ceiling * problem.horizon < 2**60
            for each in (problem, problem.then_makespan()) if has_room else (problem,):
                sample = each.variant.module("cuda").stand_in(each)
                assert lay_out(sample).shop(True) == lay_out(each).shop(True), (machines, options)


def test_a_time_limit_that_ends_during_the_test_is_no_error(machine, ticking_clock):
    backend = open_backend("auto", sample_problem("makespan", 14, 5), Stopwatch(0.001))
    assert backend.name == "cuda"
    assert not first_use._sound  # so it is still to be tested


def test_after_a_wrong_kernel_in_mid_run_the_cpu_makes_the_same_run(machine, monkeypatch, caplog):
    monkeypatch.setattr(
        compiler, "source_of", lambda files: source_of(files).replace("< level.cutoff", "< 0")
    )
    monkeypatch.setattr(compiler, "_loaded", {})
    heard = []
    result = gs.solve(SHOP, "flowtime", iterations=2, callback=heard.append)
    expected = gs.solve(SHOP, "flowtime", iterations=2, backend="cpu")
    assert (result.backend, result.order.tolist()) == ("cpu", expected.order.tolist())
    assert tuple(heard) == result.history == expected.history
    assert caplog.text.count("Running on the CPU. GPU 0 failed its self-test (beam)") == 1
