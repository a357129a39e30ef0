"""Tells whether two installations of gpusched are the same, which their version numbers do not."""

import hashlib
from functools import cache
from pathlib import Path

from gpusched.support.resources import shipped


@cache
def code_digest() -> str:
    """Of the Python and CUDA sources. A checkout and a wheel of one commit agree, on any system."""
    digest = hashlib.sha256()
    for folder, pattern in ((Path(__file__).parents[2], "*.py"), (shipped("kernels"), "*.cu*")):
        for name in sorted(path.relative_to(folder).as_posix() for path in folder.rglob(pattern)):
            if not any(part.startswith(".") for part in name.split("/")):
                digest.update(name.encode() + (folder / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
