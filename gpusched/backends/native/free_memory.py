"""How much more memory this process can take, as Linux tells it."""

import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

# For versions 2 and 1 of control groups: the line of /proc/self/cgroup, the folder, and two files in it.
_GROUPS = [
    (r"^0::/(.*)", "sys/fs/cgroup", "memory.max", "memory.current"),
    (r"\bmemory\b[^:]*:/(.*)", "sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes"),
]


def free_bytes(root: Path = Path("/")) -> int | None:
    """The least that the machine, a container or `ulimit -v` leaves. None if the system does not say."""
    available = _found(root / "proc/meminfo", r"MemAvailable:\s*(\d+)")
    if available is None:
        return None
    rooms = [1024 * int(available), *_left_by_groups(root)]
    if limit := _found(root / "proc/self/limits", r"Max address space\s*(\d+)"):
        rooms.append(int(limit) - 1024 * int(_found(root / "proc/self/status", r"VmSize:\s*(\d+)") or 0))
    return max(0, min(rooms))


def _left_by_groups(root: Path) -> Iterator[int]:
    """A limit may be set on the process's own group or on any above it."""
    for line, mount, limit_file, usage_file in _GROUPS:
        own = PurePosixPath(_found(root / "proc/self/cgroup", line) or "")
        for folder in (root / mount / group for group in (own, *own.parents)):
            if limit := _found(folder / limit_file, r"\d+"):
                cached = _found(folder / "memory.stat", r"^inactive_file (\d+)")  # given back on demand
                yield int(limit) - int(_found(folder / usage_file, r"\d+") or 0) + int(cached or 0)


def _found(file: Path, pattern: str) -> str | None:
    """The first match in the file, or its group if the pattern has one."""
    try:
        return next(iter(re.findall(pattern, file.read_text(errors="replace"), re.MULTILINE)), None)
    except OSError:
        return None
