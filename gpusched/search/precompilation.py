"""Fills the cache with the CPU's kernels for a task, so that a later run has none to compile."""

from contextlib import closing
from dataclasses import replace

import numpy as np

from gpusched.backends.stopwatch import Stopwatch
from gpusched.errors import BackendError
from gpusched.search.rehearsal import compiling_ahead, rehearse
from gpusched.search.runner import begin, search
from gpusched.search.small_shops import can_enumerate
from gpusched.search.task import Task

SECONDS = 2.0  # of the real search, which meets what a rehearsal cannot
MANY_ROWS = 4096  # as a node with many cores uploads


def precompile(task: Task, threads: int) -> bool:
    """Says whether anything had to be compiled."""
    from gpusched.backends.native.kernel_cache import writable_folder

    if task.is_small and can_enumerate(task.problem, task.start):
        return False
    if not writable_folder():
        raise BackendError("No folder for compiled kernels can be written to: name one in NUMBA_CACHE_DIR.")
    task, stopwatch = replace(task, time_limit=SECONDS, iterations=None), Stopwatch()
    run = begin(task, stopwatch, backend="cpu", threads=max(2, threads))  # one kernel joins threads' results
    with compiling_ahead(task, stopwatch, threads), closing(run.backend):
        if search(task, run) == "interrupt":
            raise KeyboardInterrupt
        for kind in (np.int32, np.int64):
            run.backend.upload(np.tile(np.arange(task.problem.num_jobs, dtype=kind), (MANY_ROWS, 1)))
        for compile_ in rehearse(task):
            compile_(stopwatch)
    return stopwatch.compile_seconds > 0
