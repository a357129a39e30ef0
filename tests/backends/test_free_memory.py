"""How much memory a beam may take on the host."""

import pytest

import gpusched as gs
from gpusched.backends.cpu.beam import host
from gpusched.backends.native.free_memory import free_bytes

MACHINE = {"proc/meminfo": "MemTotal: 9000 kB\nMemAvailable:    8000 kB\n"}
NESTED = {
    "proc/self/cgroup": "0::/jobs/ours\n",
    "sys/fs/cgroup/jobs/ours/memory.max": "max\n",
    "sys/fs/cgroup/jobs/memory.max": "5000\n",
    "sys/fs/cgroup/jobs/memory.current": "3000\n",
    "sys/fs/cgroup/jobs/memory.stat": "anon 2500\ninactive_file 400\n",
}
VERSION_1 = {
    "proc/self/cgroup": "5:cpu:/other\n4:memory:/not/mounted/here\n",
    "sys/fs/cgroup/memory/memory.limit_in_bytes": "7000\n",
    "sys/fs/cgroup/memory/memory.usage_in_bytes": "1000\n",
}
ULIMIT = {
    "proc/self/limits": "Max address space  4096  unlimited  bytes\n",
    "proc/self/status": "VmSize: 1 kB",
}


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, None),
        (MACHINE, 8_192_000),
        (MACHINE | NESTED, 2400),
        (MACHINE | VERSION_1, 6000),
        (MACHINE | ULIMIT, 3072),
    ],
)
def test_the_tightest_limit_counts(tmp_path, files, expected):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert free_bytes(tmp_path) == expected


@pytest.mark.slow
def test_only_a_time_limit_lets_a_beam_follow_the_machine(monkeypatch):
    def megabytes(free, **options):
        monkeypatch.setattr(host, "free_bytes", lambda: free and free << 20)
        result = gs.solve(gs.load("ta021"), algorithm="beam", backend="cpu", iterations=1, **options)
        return result.parameters["memory"]

    monkeypatch.setattr(host, "usable_cores", lambda: 8)
    timed = {"time_limit": 10**6, "threads": 1}
    assert megabytes(32_000, **timed) == 2000
    assert megabytes(400, **timed) == 200
    assert megabytes(2000, **timed) == megabytes(None, **timed) == megabytes(32_000, threads=1) == 512
