"""What the tests of workers share. Workers import this file too, so it imports little."""

import os
import time
from pathlib import Path

import psutil

import gpusched as gs


def wait_until(condition):
    deadline = time.monotonic() + 600
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def running(processes):
    def runs(process):
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return [process for process in processes if runs(process)]


def hold(task, context):
    """A pool's work. It says that it has begun, waits for a file, and tells whether its input is idle."""
    path, _ballast = task
    context.report("begun")
    wait_until(lambda: Path(path).exists() or context.cancelled())
    return os.path.samestat(os.fstat(0), Path(os.devnull).stat())


def next_messages(pool, count=1):
    """The kind and content of each that comes, until there are so many."""
    heard = []

    def enough():
        heard.extend((message.kind.name, message.content) for message, _ in pool.messages())
        return len(heard) >= count

    wait_until(enough)
    return heard


class Homesick(gs.FlowShop):
    """In any other process, looking at its name raises an error, or with `deadly` ends that process."""

    def __init__(self, times, name, deadly=False):
        super().__init__(times, name=name)
        self._home, self._deadly = os.getpid(), deadly

    @property
    def name(self):
        if os.getpid() == self._home:
            return super().name
        if self._deadly:
            os._exit(1)
        raise RuntimeError("far from home")
