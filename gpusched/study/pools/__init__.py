"""Workers that run tasks for a coordinator: processes on this machine, or the workers of a Dask cluster."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib.util import find_spec

from gpusched.errors import BackendError, InputError
from gpusched.study.pools.pool import Pool, Work
from gpusched.study.pools.process_pool import ProcessPool, local_workers


@contextmanager
def open_pool(
    work: Work, cluster: str | None, backend: str, threads: int | None, most: int | None = None
) -> Iterator[Pool]:
    """A pool whose workers call `work` on each task. Leaving the block cancels all tasks.

    `cluster` is a scheduler's address, "local" for a Dask cluster of our own, or None for plain processes.
    `backend`, `threads` and `most` decide how many workers this machine gets.
    """
    require_usable(cluster)
    if cluster is None:
        pool: Pool = ProcessPool(work, local_workers(backend, threads)[:most])
    elif cluster == "local":
        from gpusched.study.pools.loopback import LoopbackPool

        pool = LoopbackPool(work, local_workers(backend, threads)[:most])
    else:
        from gpusched.study.pools.dask_pool import DaskPool

        pool = DaskPool(work, cluster)
    with closing(pool):
        pool.start()
        yield pool


def require_usable(cluster: object) -> None:
    if cluster is not None and not (isinstance(cluster, str) and cluster.strip()):
        raise InputError(f"The cluster must be a Dask scheduler's address or local, not {cluster!r}.")
    if cluster and find_spec("distributed") is None:
        raise BackendError(
            'A cluster needs Dask, which is not installed: run pip install ".[cluster]" in a checkout of '
            "gpusched."
        )
