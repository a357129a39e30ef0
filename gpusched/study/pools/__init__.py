"""Workers that do tasks for a coordinator: processes on this machine, or the workers of a Dask cluster."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib.util import find_spec

from gpusched.errors import BackendError, InputError
from gpusched.study.pools.pool import Pool, Work
from gpusched.study.pools.process_pool import ProcessPool, local_workers

LOCAL = "local"


@contextmanager
def open_pool(
    work: Work, cluster: str | None, backend: str, threads: int | None, most: int | None = None
) -> Iterator[Pool]:
    """Workers that call `work` on each task. Leaving the block calls off whatever they are doing.

    `cluster` is a scheduler's address, "local" for a Dask cluster of our own, or None for plain processes.
    `backend`, `threads` and `most` decide how many workers this machine gets.
    """
    if cluster is None:
        with closing(ProcessPool(work, local_workers(backend, threads)[:most])) as pool:
            yield pool
        return

    require_usable(cluster)
    from gpusched.study.pools.dask_pool import DaskPool
    from gpusched.study.pools.loopback import LoopbackPool

    with closing(
        LoopbackPool(work, local_workers(backend, threads)[:most])
        if cluster == LOCAL
        else DaskPool(work, cluster)
    ) as dask_pool:
        dask_pool.connect()
        yield dask_pool


def require_usable(cluster: object) -> None:
    if not isinstance(cluster, str) or not cluster.strip():
        raise InputError(f"The cluster must be a Dask scheduler's address or {LOCAL}, not {cluster!r}.")
    if find_spec("distributed") is None:
        raise BackendError(
            'A cluster needs Dask, which is not installed: run pip install ".[cluster]" in a checkout of '
            "gpusched."
        )
