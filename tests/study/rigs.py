"""A real Dask cluster on loopback, and shops that misbehave on a worker."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import psutil
from distributed import Client

import gpusched as gs

ROOT = Path(__file__).parents[2]
WITHOUT_GPUSCHED = "import sys; sys.modules['gpusched'] = None"
_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def wait_until(condition):
    deadline = time.monotonic() + 120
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


class Cluster:
    """Started by Dask's own commands. The scheduler cannot import gpusched."""

    def __init__(self, folder):
        self._folder, self.workers = folder, []
        file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", ["--port", "0", "--scheduler-file", file], WITHOUT_GPUSCHED)
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        self.client = Client(self.address, set_as_default=False)

    def _start(self, kind, arguments, prelude="", path=ROOT):
        program = f"{prelude}\nfrom distributed.cli.dask_{kind} import main; main()"
        return subprocess.Popen(
            [sys.executable, "-c", program, *_LOOPBACK, *arguments],
            cwd=path,
            env=os.environ | {"DASK_TEMPORARY_DIRECTORY": str(self._folder)},
            stderr=subprocess.DEVNULL,
        )

    def add(self, count=1, **how):
        arguments = [self.address, "--no-nanny", "--nthreads", "1"]
        self.workers += [self._start("worker", arguments, **how) for _ in range(count)]
        self._settle()

    def kill(self, worker):
        self.workers.remove(worker)
        worker.kill()
        worker.wait()

    def resize(self, count):
        for worker in self.workers[count:]:
            self.kill(worker)
        self.add(count - len(self.workers))
        return self

    def kill_a_busy_worker(self):
        wait_until(lambda: self.busy())
        pids = self.busy() or [self.workers[0].pid]
        self.kill(next(worker for worker in self.workers if worker.pid in pids))

    def busy(self):
        """The processes in which a task runs, even one that the scheduler has forgotten."""
        states = self.client.run(lambda dask_worker: (os.getpid(), dask_worker.state.executing_count))
        return [pid for pid, count in states.values() if count]

    def _settle(self):
        wait_until(lambda: len(self.client.nthreads()) == len(self.workers))

    def close(self):
        self.client.close(timeout=5)
        for process in (*self.workers, self.scheduler):
            process.kill()
            process.wait()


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
