"""How many threads and processes are worth starting."""

import math
import os
from pathlib import Path

MOST_HELPERS = 3  # a search has about seven kernels, and each process first spends seconds on starting


def usable_cores() -> int:
    """The cores that this process may run on, within its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for files in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        try:
            quota, period = map(int, " ".join(Path("/sys/fs/cgroup", f).read_text() for f in files).split())
        except (OSError, ValueError):  # no such file, or a quota of "max"
            continue
        if quota > 0:
            cores = min(cores, math.ceil(quota / period))
    return cores


def compile_helpers(threads: int) -> int:
    """How many processes may compile beside a search that has so many threads."""
    most = os.environ.get("GPUSCHED_COMPILE_HELPERS", "")
    return min(threads - 1, usable_cores() - 1, int(most) if most.isdecimal() else MOST_HELPERS)
