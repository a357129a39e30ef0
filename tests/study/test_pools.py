"""The deadlines of every pool, and the pool of local processes."""

import signal
from contextlib import closing
from queue import SimpleQueue

import psutil
import pytest

from gpusched.study.pools import pool as pool_module
from gpusched.study.pools.pool import Context, Kind, Message, Pool, Worker, run_task
from gpusched.study.pools.process_pool import ProcessPool
from tests.study.rigs import hold, next_messages, running

pytestmark = pytest.mark.slow

WORKER = Worker("1", 1)


class PretendPool(Pool):
    """Its worker does nothing, and its time passes only in `listen`."""

    now = 0

    def __init__(self, monkeypatch):
        monkeypatch.setattr(pool_module, "monotonic", lambda: self.now)
        super().__init__()
        self.idle.append(WORKER)

    def listen(self, seconds, step=1, beating=False):
        heard = []
        for _ in range(seconds // step):
            self.now += step
            if beating:
                self._inbox.put(Message(Kind.PROGRESS, WORKER))
            heard += [message.content for message, _ in self.messages(0)]
        return heard

    start = _send = _abandon = close = lambda *_: None


@pytest.fixture
def pool(monkeypatch):
    return PretendPool(monkeypatch)


def test_a_worker_is_given_up_only_after_a_minute_without_a_heartbeat(pool):
    pool.submit(WORKER, "task")
    assert pool.listen(1000, beating=True) + pool.listen(59) == []
    assert (pool.listen(2), pool.busy) == (["stopped answering"], {})


def test_heartbeats_do_not_excuse_a_task_that_overruns(pool):
    pool.submit(WORKER, "task", 100)
    assert pool.listen(100, beating=True) == []
    assert pool.listen(1, beating=True) == ["overran its time"]


def test_a_suspended_coordinator_does_not_blame_its_workers(pool):
    pool.submit(WORKER, "task", 100)
    assert pool.listen(3600, step=3600) == []


def test_a_task_sends_heartbeats_while_it_runs(monkeypatch):
    monkeypatch.setattr(pool_module, "HEARTBEAT_SECONDS", 0.001)
    beats = SimpleQueue()
    context = Context(WORKER, beats.put, lambda: False)
    assert (
        run_task(lambda *_: [beats.get(timeout=600) for _ in range(3)], "task", context).content == [None] * 3
    )


def test_a_process_keeps_its_pipe_off_standard_input_and_is_replaced_if_it_freezes(tmp_path, monkeypatch):
    monkeypatch.setattr(pool_module, "SILENCE_SECONDS", 600)
    before = set(psutil.Process().children())
    with closing(ProcessPool(hold, [WORKER])) as pool:
        pool.start()
        pool.submit(WORKER, (tmp_path, b""))
        assert next_messages(pool, 2) == [("PROGRESS", "begun"), ("DONE", True)]

        (process,) = set(psutil.Process().children()) - before
        process.send_signal(signal.SIGSTOP)
        monkeypatch.setattr(pool_module, "SILENCE_SECONDS", 0)
        pool.submit(WORKER, (tmp_path, bytes(10**7)))  # more than a pipe holds
        assert next_messages(pool, 2) == [("LOST", "stopped answering"), ("JOINED", None)]
        assert not running([process])
