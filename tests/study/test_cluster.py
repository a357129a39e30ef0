"""Comparisons and islands on a real Dask cluster, on loopback."""

import shutil
import socket
import sys
import threading
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

import gpusched as gs
from tests import oracle
from tests.search.test_hybrid_start import undecodable
from tests.search.test_now import half_done
from tests.search.test_now_hybrid import Replanning
from tests.shops import random_job_shop, random_shop

pytest.importorskip("distributed")

import psutil

from gpusched.backends import stopwatch
from gpusched.search.runner import Found
from gpusched.search.task import prepare
from gpusched.study.islands import coordinator, epochs
from gpusched.study.islands.coordinator import Coordinator
from gpusched.study.islands.epochs import epochs_of
from gpusched.study.pools import dask_pool, open_pool
from gpusched.study.pools import pool as pool_module
from gpusched.study.worker_search import check_found
from tests.study.cluster import ROOT, WITHOUT_GPUSCHED, Cluster
from tests.study.rigs import hold, next_messages, running, wait_until

pytestmark = pytest.mark.slow

SHOP = random_shop(3, 14, 6, extras=False)
HARD = gs.load("ta021")  # no short search proves its optimum
ANNEALING = {
    "algorithm": "annealing",
    "parameters": {"walkers": 1, "initial": "random"},
    "backend": "reference",
}


@pytest.fixture(scope="module")
def shared_cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("dask"))
    yield cluster
    cluster.close()


@pytest.fixture
def cluster(shared_cluster):
    yield shared_cluster.resize(2)
    shared_cluster.thaw()


@pytest.fixture(autouse=True)
def _patient(monkeypatch):
    """No deadline passes, however loaded the machine is, unless a test shortens it."""
    for name in ("CONNECT_SECONDS", "START_SECONDS", "FIRST_WORKER_SECONDS", "ANSWER_SECONDS"):
        monkeypatch.setattr(dask_pool, name, 600)
    for name in ("NO_WORKER_SECONDS", "SILENCE_SECONDS"):
        monkeypatch.setattr(pool_module, name, 600)
    monkeypatch.setattr(coordinator, "STRAGGLER_SECONDS", 600)


def once(action):
    done = []

    def callback(_):
        if not done:
            done.append(action())

    return callback


def interrupt():
    raise KeyboardInterrupt


def test_a_comparison_gives_the_same_values_whatever_befalls_it(cluster, tmp_path, caplog, monkeypatch):
    monkeypatch.setattr("gpusched.report.comparison_plot.write_plot", lambda *_: None)

    def values(folder, **where):
        methods = {"hot": {"algorithm": "annealing", "parameters": ANNEALING["parameters"]}}
        options = {"seeds": 4, "iterations": 40, "backend": "reference"}
        comparison = gs.compare([SHOP, HARD], methods, out=tmp_path / folder, **options, **where)
        return [(run.instance, run.seed, run.value, run.order.tolist()) for run in comparison.runs]

    locally = values("local", workers=1)
    assert len({str(run[3]) for run in locally}) == 8
    assert values("cluster", cluster=cluster.address) == locally

    with pytest.raises(KeyboardInterrupt):
        values("resumed", cluster=cluster.address, callback=once(interrupt))
    new = []
    assert values("resumed", cluster=cluster.address, callback=new.append) == locally
    assert len(new) == 7

    cluster.doom_a_worker()
    assert values("killed", cluster=cluster.address) == locally
    assert "died" in caplog.text


def test_counted_islands_repeat_also_when_a_worker_is_killed(cluster, caplog):
    alone = gs.solve(HARD, iterations=320, seed=2, **ANNEALING)
    islands = Coordinator(HARD, None, cluster=cluster.address, iterations=320, seed=2, **ANNEALING)
    whole = islands.solve()
    values = [outcome.found.value for _, outcome in sorted(islands.outcomes.items())]
    assert values[0] == alone.value  # the baseline
    assert values[1] != alone.value
    assert values[1] >= values[2] >= values[3]
    assert whole.value == min(values) == whole.history[-1].value
    assert (whole.workers, whole.iterations, whole.stopped_by) == (2, 320, "iterations")

    cluster.doom_a_worker()
    hurt = gs.solve(HARD, cluster=cluster.address, iterations=320, seed=2, **ANNEALING)
    assert "died" in caplog.text
    assert hurt.order.tolist() == whole.order.tolist()
    assert hurt.value == oracle.value(HARD, "makespan", hurt.order)


def test_timed_islands_make_every_epoch(cluster, monkeypatch):
    monkeypatch.setattr(stopwatch, "perf_counter", lambda: 0)  # the workers' own clocks still run
    monkeypatch.setattr(epochs, "SHORTEST_ROUND_SECONDS", 0)
    islands = Coordinator(HARD, None, cluster=cluster.address, time_limit=0.1, **ANNEALING)
    assert islands.solve().stopped_by == "time_limit"
    assert [(each.island, each.last) for each in sorted(islands.outcomes)] == [(0, 8), (1, 4), (1, 7), (1, 8)]


def test_timed_islands_return_a_checked_schedule_when_one_worker_dies_and_one_is_late(
    cluster, caplog, monkeypatch
):
    monkeypatch.setattr(stopwatch, "perf_counter", lambda: 20_000 * ("died" in caplog.text))
    kill = once(lambda: cluster.kill(cluster.workers[0]))
    result = gs.solve(HARD, cluster=cluster.address, time_limit=10_000, backend="reference", callback=kill)
    assert "died. The search goes on" in caplog.text
    assert "did not answer by the time limit" in caplog.text
    assert result.value == oracle.value(HARD, "makespan", result.order)
    assert result.stopped_by == "time_limit"


def test_paused_workers_get_no_work(cluster, monkeypatch):
    first, second = cluster.client.nthreads()
    cluster.pause(first)
    assert gs.solve(HARD, cluster=cluster.address, iterations=8, **ANNEALING).workers == 1
    cluster.pause(second)
    monkeypatch.setattr(dask_pool, "FIRST_WORKER_SECONDS", 0)
    with pytest.raises(gs.BackendError, match="only workers that are paused by their memory limit"):
        gs.solve(HARD, cluster=cluster.address, time_limit=2, **ANNEALING)


def test_a_worker_that_pauses_ends_its_task_then_leaves_until_it_resumes(cluster, tmp_path, monkeypatch):
    with open_pool(hold, cluster.address, "reference", None) as pool:
        pool.submit(worker := pool.idle[0], (tmp_path / "go", b""))
        assert next_messages(pool) == [("PROGRESS", "begun")]
        cluster.pause(worker.name)
        looks, paused = [], pool._paused
        monkeypatch.setattr(pool, "_paused", lambda: looks.append(None) or paused())
        wait_until(lambda: len(looks) > 1)
        (tmp_path / "go").touch()
        (kind, _), (_, fate) = next_messages(pool, 2)
        assert (kind, fate, len(pool.idle)) == ("DONE", "was paused by its memory limit", 1)
        cluster.thaw()
        assert next_messages(pool) == [("JOINED", None)]


def test_a_comparison_whose_workers_all_pause_ends_and_keeps_its_runs(cluster, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(pool_module, "NO_WORKER_SECONDS", 0)
    pause = once(lambda: cluster.pause(*cluster.client.nthreads()))
    options = {"seeds": 3, "workers": 1, "backend": "reference", "callback": pause}
    with pytest.raises(gs.BackendError, match=r"No worker is left\. .* has 1 of 3 runs"):
        gs.compare(SHOP, "neh", out=tmp_path, cluster=cluster.address, **options)
    assert "was paused by its memory limit" in caplog.text


def test_a_frozen_worker_is_given_up_and_may_come_back(cluster, tmp_path, monkeypatch):
    with open_pool(hold, cluster.resize(1).address, "reference", None) as pool:
        pool.submit(pool.idle[0], (tmp_path / "never", b""))
        assert next_messages(pool) == [("PROGRESS", "begun")]
        cluster.freeze(cluster.workers[0])
        with monkeypatch.context() as patch:
            patch.setattr(pool_module, "SILENCE_SECONDS", 0)
            assert next_messages(pool) == [("LOST", "stopped answering")]
        cluster.thaw()
        assert next_messages(pool) == [("JOINED", None)]
        wait_until(lambda: not cluster.busy())


def test_a_frozen_scheduler_costs_only_the_rest_of_the_search(cluster, monkeypatch, caplog):
    def freeze():
        for name in ("ANSWER_SECONDS", "CONNECT_SECONDS"):
            monkeypatch.setattr(dask_pool, name, 0.2)
        for name in ("SILENCE_SECONDS", "NO_WORKER_SECONDS"):  # for a question that is already on its way
            monkeypatch.setattr(pool_module, name, 1)
        cluster.freeze(cluster.scheduler)

    result = gs.solve(HARD, cluster=cluster.address, iterations=10**9, callback=once(freeze), **ANNEALING)
    assert (result.stopped_by, result.value) == ("fault", oracle.value(HARD, "makespan", result.order))


def test_the_warm_up_has_a_deadline(cluster, monkeypatch):
    monkeypatch.setattr(coordinator, "WARM_UP_SECONDS", 0.2)
    monkeypatch.setattr(dask_pool.DaskPool, "_send", lambda *_: None)
    with pytest.raises(gs.BackendError, match="No worker has loaded its kernels"):
        gs.solve(HARD, cluster=cluster.address, time_limit=2, **ANNEALING)


@pytest.mark.parametrize(
    ("callback", "ending"), [(lambda _: True, "callback"), (lambda _: interrupt(), "interrupt")]
)
def test_ending_early_keeps_the_best_and_frees_the_workers(cluster, callback, ending):
    result = gs.solve(HARD, cluster=cluster.address, time_limit=10_000, callback=callback, **ANNEALING)
    assert (result.stopped_by, [each.value for each in result.history]) == (ending, [result.value])
    wait_until(lambda: not cluster.busy())


@pytest.mark.parametrize(
    ("shop", "options"),
    [
        (random_shop(1, 6, 3), {"objective": "tardiness"}),
        (random_shop(1, 8, 3), {"objective": "flowtime", "start": range(8), "keep": 3}),
        (random_shop(1, 5, 2), {"uncertainty": "scenarios", "scenarios": 3, "seed": 4}),
        (random_job_shop(1, 4, 3), {}),
    ],
)
def test_islands_reach_and_prove_what_one_worker_does(cluster, shop, options):
    options = {"iterations": 8, "backend": "reference"} | options
    alone, islands = gs.solve(shop, **options), gs.solve(shop, cluster=cluster.address, **options)
    assert islands.history[-1].value == alone.history[-1].value
    assert (islands.stopped_by, islands.optimal, islands.kept) == (
        alone.stopped_by,
        alone.optimal,
        alone.kept,
    )


def test_islands_take_the_objective_and_the_tie_break_from_the_start(cluster):
    shop, options = random_shop(5, 6, 3), {"backend": "reference", "iterations": 8}
    start = gs.solve(shop, "late-jobs", then="makespan", algorithm="beam", iterations=0, backend="reference")
    result = gs.solve(shop, start=start, cluster=cluster.address, **options)
    values = [
        (oracle.value(shop, "late-jobs", o), oracle.value(shop, "makespan", o))
        for o in permutations(range(6))
    ]
    assert (result.value, result.schedule.end.max()) == min(values) < (start.value, start.schedule.end.max())
    assert (result.then, result.optimal) == ("makespan", True)
    assert len({step.value for step in result.history}) == len(result.history)


def test_islands_hand_on_a_hybrid_schedule_that_no_order_stands_for(cluster):
    start = undecodable()
    shop = start.shop
    islands = Coordinator(shop, None, cluster=cluster.address, start=start, iterations=8, **ANNEALING)
    assert islands.solve().value == 3 < gs.solve(shop, iterations=8, **ANNEALING).value
    assert {outcome.found.value for outcome in islands.outcomes.values()} == {3}


@pytest.mark.parametrize(
    ("rules", "options"),
    [
        ("setups", {"objective": "flowtime", "then": "makespan"}),
        ("no-idle", {}),
        ("no-wait", {}),
        ("plain", {"uncertainty": "scenarios", "scenarios": 4, "spread": 0.2}),
        ("hybrid", {"objective": "max-tardiness", **ANNEALING}),
    ],
)
def test_islands_plan_anew_as_one_worker_does(cluster, rules, options, caplog):
    if rules == "hybrid":
        case = Replanning(3)
        shop, start, now = case.shop, case.start, case.now
    else:
        world, start, (_, _, now), jobs = half_done(3, rules)
        shop = world.shop(jobs)
    options = {"start": start, "now": now, "iterations": 16, "backend": "reference"} | options
    alone, islands = gs.solve(shop, **options), gs.solve(shop, cluster=cluster.address, **options)
    assert (islands.now, islands.history[-1].value) == (now, alone.history[-1].value)
    assert "Worker" not in caplog.text


def test_a_start_outlasts_a_time_limit_too_short_for_any_search(cluster):
    start = gs.solve(HARD, algorithm="neh", backend="reference")
    assert (
        gs.solve(HARD, cluster=cluster.address, start=start, time_limit=1e-4, **ANNEALING).value
        <= start.value
    )


def test_a_worker_that_claims_too_much_is_not_believed(cluster, caplog):
    def boast(lying):
        from gpusched.search.runner import found_by
        from gpusched.study import worker_search

        worker_search.found_by = (lambda *both: replace(found_by(*both), value=2000)) if lying else found_by

    cluster.client.run(boast, True, workers=[min(cluster.client.nthreads())])
    try:
        result = gs.solve(HARD, cluster=cluster.address, iterations=16, **ANNEALING)
        assert result.value == oracle.value(HARD, "makespan", result.order)
        assert "sent a wrong schedule" in caplog.text
        cluster.client.run(boast, True)
        with pytest.raises(gs.BackendError, match=r"sent a wrong schedule.* not 2000"):
            gs.solve(HARD, cluster=cluster.address, iterations=16, **ANNEALING)
    finally:
        cluster.client.run(boast, False)


@pytest.mark.parametrize(
    ("options", "order", "cause"),
    [
        ({}, [0, 0, 1], "every job exactly once"),
        ({"start": [1, 0, 2], "keep": 1}, [0, 1, 2], "kept job has moved"),
        ({"uncertainty": "fuzzy"}, [0, 1, 2], "uncertain value"),
    ],
)
def test_the_check_of_a_worker_s_schedule(options, order, cause):
    task = prepare(gs.FlowShop([[1], [2], [3]]), **options)
    with pytest.raises(gs.ScheduleError, match=cause):
        check_found(task, Found(np.array(order), None, 6, 0))


def test_a_worker_with_other_code_or_none_is_refused(cluster, tmp_path):
    for folder in ("gpusched", "kernels"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    with (tmp_path / "gpusched" / "search" / "neh.py").open("a") as file:
        file.write("# edited\n")
    for how, cause in (
        ({"path": tmp_path}, "another version"),
        ({"prelude": WITHOUT_GPUSCHED}, "no gpusched"),
    ):
        cluster.resize(2).add(**how)
        with pytest.raises(gs.BackendError, match=f"The worker at tcp://127.0.0.1:.* has {cause}"):
            gs.solve(SHOP, cluster=cluster.address)


def test_a_worker_is_no_scheduler(cluster):
    with pytest.raises(gs.BackendError, match="address of a Dask worker"):
        gs.solve(SHOP, cluster=min(cluster.client.nthreads()))


def test_a_cluster_without_workers(shared_cluster, monkeypatch):
    monkeypatch.setattr(dask_pool, "FIRST_WORKER_SECONDS", 0.1)
    with pytest.raises(gs.BackendError, match="has no workers"):
        gs.solve(SHOP, cluster=shared_cluster.resize(0).address)


@pytest.mark.parametrize("listening", [False, True])
def test_an_unreachable_scheduler(listening, monkeypatch):
    monkeypatch.setattr(dask_pool, "CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        if listening:
            reserved.listen()
        address = f"127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(gs.BackendError, match=f"No Dask scheduler answers at {address}"):
            gs.solve(SHOP, cluster=address)


def test_connecting_has_a_deadline_wherever_it_hangs(monkeypatch):
    released = threading.Event()
    monkeypatch.setattr(dask_pool, "START_SECONDS", 0.01)
    monkeypatch.setattr("gpusched.study.pools.loopback.LoopbackPool._connect", lambda _: released.wait())
    with pytest.raises(gs.BackendError, match="not ready within"):
        gs.solve(SHOP, cluster="local", backend="reference")
    released.set()


def test_what_is_refused_before_any_connection(monkeypatch):
    with pytest.raises(gs.InputError, match="each worker uses its own"):
        gs.solve(SHOP, cluster="local", device=0)
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(gs.BackendError, match=r'pip install "\.\[cluster\]"'):
        gs.solve(SHOP, cluster="local")


def test_a_local_cluster_keeps_to_loopback_replaces_a_worker_and_leaves_nothing(monkeypatch, caplog):
    monkeypatch.setattr("gpusched.study.pools.process_pool.usable_cores", lambda: 1)
    before, seen, hosts = set(psutil.Process().children()), [], set()

    def look_and_kill():
        seen.extend(
            sorted(set(psutil.Process().children()) - before, key=lambda each: (each.create_time(), each.pid))
        )
        hosts.update(each.laddr.ip for process in seen for each in process.net_connections())
        seen[-1].kill()

    # The worker is killed once it is warm, and just before it gets its epoch.
    assign, look_once = Coordinator._assign, once(look_and_kill)
    monkeypatch.setattr(Coordinator, "_assign", lambda *both: look_once(None) or assign(*both))
    result = gs.solve(HARD, cluster="local", iterations=100, **ANNEALING)
    assert result.order.tolist() == gs.solve(HARD, iterations=100, **ANNEALING).order.tolist()
    assert (len(seen), hosts) == (2, {"127.0.0.1"})
    assert "died" in caplog.text
    assert not running(set(psutil.Process().children()) - before)


@pytest.mark.parametrize("iterations", [3, 8, 1001])
def test_islands_spend_the_whole_budget_and_repeat_no_search(iterations):
    task = prepare(HARD, iterations=iterations)
    islands = [list(epochs_of(island, task)) for island in range(20)]
    assert {sum(epoch.iterations(task) for epoch in own) for own in islands} == {iterations}
    every = [epoch for own in islands for epoch in own]
    assert len({epoch.seed(task) for epoch in every}) == len(every)
    fitted = [epoch.last - epoch.first for epoch in every if not epoch.varied]
    assert fitted == ([8] if iterations < 8 else [8, 4, 6, 5])


def test_without_a_gpu_the_cores_are_shared_out(monkeypatch):
    from gpusched.study.pools import process_pool

    monkeypatch.setattr(process_pool, "usable_cores", lambda: 9)
    assert [(each.device, each.threads) for each in process_pool.local_workers("cpu", 4)] == [(None, 4)] * 2
