"""A real Dask cluster on loopback, and the things that can befall it."""

import json
import multiprocessing
import os
import signal
from pathlib import Path

from distributed import Client

from tests.study.rigs import wait_until

ROOT = Path(__file__).parents[2]
WITHOUT_GPUSCHED = "sys.modules['gpusched'] = None"
_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
_PROGRAM = """
import os, sys, dask
os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
dask.config.set({{"temporary-directory": {folder!r}}})
sys.path.insert(0, {path!r})
{prelude}
from distributed.cli.dask_{kind} import main
main({arguments!r})
"""

# Each process is forked from one that has imported Dask, but not gpusched. That saves seconds for each.
_PROCESSES = multiprocessing.get_context("forkserver")
_PROCESSES.set_forkserver_preload(["distributed.cli.dask_scheduler", "distributed.cli.dask_worker", "numpy"])


class Cluster:
    """Started by Dask's own commands. The scheduler cannot import gpusched."""

    def __init__(self, folder):
        self._folder, self.workers, self._frozen, self._paused = folder, [], [], []
        file = folder / "scheduler.json"
        arguments = ["--port", "0", "--scheduler-file", str(file)]
        self.scheduler = self._start("scheduler", arguments, WITHOUT_GPUSCHED)
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        self.client = Client(self.address, set_as_default=False, timeout=600)

    def _start(self, kind, arguments, prelude="", path=ROOT):
        program = _PROGRAM.format(
            folder=str(self._folder),
            path=str(path),
            prelude=prelude,
            kind=kind,
            arguments=_LOOPBACK + arguments,
        )
        process = _PROCESSES.Process(target=exec, args=(program, {}), daemon=True)
        process.start()
        return process

    def add(self, count=1, **how):
        arguments = [self.address, "--no-nanny", "--nthreads", "1", "--memory-limit", "1.0"]
        self.workers += [self._start("worker", arguments, **how) for _ in range(count)]
        wait_until(lambda: len(self.client.nthreads()) == len(self._running()) == len(self.workers))

    def kill(self, worker):
        self.workers.remove(worker)
        worker.kill()
        worker.join()

    def resize(self, count):
        for worker in {*self.workers[count:], *(each for each in self.workers if not each.is_alive())}:
            self.kill(worker)
        self.add(count - len(self.workers))
        return self

    def doom_a_worker(self):
        """It dies in its next search that is more than a warm-up."""

        def doom():
            from gpusched.study import worker_search as module

            search = module.search
            module.search = lambda task, run: search(task, run) if task.iterations <= 2 else os._exit(1)

        self.client.run(doom, workers=[min(self.client.nthreads())])

    def pause(self, *addresses):
        """Dask's own monitor pauses these workers, because any use of memory is now too much."""
        self._paused += addresses
        self._pause_at(1e-9)
        wait_until(lambda: self._running().keys().isdisjoint(addresses))

    def freeze(self, process):
        self._frozen.append(process)
        os.kill(process.pid, signal.SIGSTOP)

    def thaw(self):
        """Undoes every `freeze` and `pause`."""
        while self._frozen:
            os.kill(self._frozen.pop().pid, signal.SIGCONT)
        if self._paused:
            self._pause_at(1.0)
            self._paused = []

    def _pause_at(self, share):
        def limit(dask_worker):
            dask_worker.memory_manager.memory_pause_fraction = share

        self.client.run(limit, workers=self._paused)

    def _running(self):
        return self.client.sync(self.client.scheduler.ncores_running)

    def busy(self):
        """Whether any task runs, even one that the scheduler has forgotten."""
        return any(self.client.run(lambda dask_worker: dask_worker.state.executing_count).values())

    def close(self):
        self.client.close()
        for process in (*self.workers, self.scheduler):
            process.kill()
            process.join()
