"""`compare`, which runs methods on shops with seeds."""

import os
from collections.abc import Callable, Iterable, Mapping
from itertools import chain, count
from typing import Any

from gpusched.errors import InputError
from gpusched.files.shop_lists import load_all
from gpusched.model.results.comparison import ComparedRun, Comparison
from gpusched.model.shop import Shop
from gpusched.search.run import require_callback

Source = Shop | str | os.PathLike[str]


def compare(
    shops: Source | Iterable[Source],
    methods: str | Iterable[str] | Mapping[str, Mapping[str, Any]] = "auto",
    *,
    out: str | os.PathLike[str],
    objective: str | None = None,
    seeds: int | Iterable[int] = 1,
    backend: str = "auto",
    threads: int = 1,
    workers: int | None = None,
    cluster: str | None = None,
    callback: Callable[[ComparedRun], object] | None = None,
    **keywords: Any,
) -> Comparison:
    """Runs every method on every shop with every seed, and saves the runs, tables and a plot in a folder.

    Parameters
    ----------
    shops
        Shops, built-in names, ranges such as "ta001-ta090", files and folders. A file may hold several. To
        read a file with options, pass the shop that `load` gives.
    methods
        Names of algorithms and presets, or a dictionary from names of your own to keywords of `solve`.
    out
        A new or empty folder, or that of an earlier comparison. Runs that it already has, with the same
        numbers and settings, are not made again.
    objective
        By default that of the presets, or else "makespan".
    seeds
        How many, counted from 0, or the seeds themselves.
    backend
        That of each run. "auto" is a worker's GPU if it has one, and else the CPU.
    threads
        The CPU threads of each run.
    workers
        The most runs at once. By default there is one for each GPU, each `threads` cores, or Dask worker.
    cluster
        A Dask scheduler's address, or "local". Without it, the runs go to processes on this machine.
    callback
        Gets each new `ComparedRun` once it is saved.
    **keywords
        For all methods: `parameters`, `time_limit`, `iterations`, `then`, and `solve`'s on uncertain times.
        A parameter goes to each method that has it, and "NAME:KEY" to that one. A method's own keywords win.

    Returns
    -------
    Comparison
        The runs and the tables. A run that fails raises nothing, and is listed in `failures`.

    Raises
    ------
    InputError
        If the folder cannot be used, or `solve` would refuse any of the runs. None has then started.
    BackendError
        If the workers cannot start, or the cluster is lost.
    KeyboardInterrupt
        On Ctrl-C, once the workers have ended. The same call then goes on from the saved runs.

    Examples
    --------
    >>> import gpusched as gs
    >>> comparison = gs.compare("ta001-ta002", "neh", out="study", backend="reference", workers=1)
    >>> [(run.instance, run.value, run.best_known) for run in comparison.runs]
    [('ta001', 1286, 1278), ('ta002', 1365, 1359)]
    """
    from gpusched.study.comparison.runner import ComparisonRunner  # only now, to keep `import gpusched` quick

    require_callback(callback)
    runner = ComparisonRunner(_named(shops), methods, objective, seeds, keywords, backend, threads)
    return runner.run(out, cluster, workers, callback)


def _named(sources: Any) -> dict[str, Shop]:
    """Shops that share a name are told apart by a number."""
    shops: dict[str, Shop] = {}
    for source in [sources] if isinstance(sources, str) or not isinstance(sources, Iterable) else sources:
        if not isinstance(source, Shop | str | os.PathLike):
            raise InputError(f"A shop must be a shop, a name or a path, not {type(source).__name__}.")
        for shop in [source] if isinstance(source, Shop) else load_all(source):
            names = chain([shop.name], (f"{shop.name} ({number})" for number in count(2)))
            shops[next(name for name in names if name not in shops)] = shop
    if not shops:
        raise InputError("There is no shop to compare on.")
    return shops
