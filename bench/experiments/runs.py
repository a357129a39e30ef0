"""The experiments' way to `gpusched.compare`: one thread a run, and a folder that lets them resume."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from time import perf_counter
from typing import Any

import gpusched as gs
from gpusched.files.best_known import best_known
from gpusched.search.presets import PRESETS


class Paused(Exception):
    """The time given with --pause-after is up."""


class Runs:
    def __init__(self, folder: Path, seed: int, pause_after: float, workers: int | None = None) -> None:
        self.folder, self.seed = folder, seed
        self._pause_at, self._workers = perf_counter() + pause_after, workers

    def of(
        self,
        shops: Sequence[gs.FlowShop | gs.NoWaitJobShop],
        methods: Sequence[str] | Mapping[str, Mapping[str, Any]],
        seeds: Iterable[int] | None = None,
    ) -> dict[str, list[gs.ComparedRun]]:
        """Each method's runs, by shop and then by seed."""
        seeds = [self.seed] if seeds is None else list(seeds)
        comparison = gs.compare(
            shops,
            methods,
            out=self.folder / "comparison",
            seeds=seeds,
            backend="cpu",
            workers=self._workers,
            callback=self._mind_the_time,
        )
        if len(comparison.runs) < len(shops) * len(methods) * len(seeds):
            raise gs.InputError("The table needs every run, and one has failed or a shop was given twice.")
        return {method: [run for run in comparison.runs if run.method == method] for method in methods}

    def on_benchmarks(
        self, shops: Sequence[gs.FlowShop], presets: Sequence[str]
    ) -> dict[str, list[gs.ComparedRun]]:
        """The same, for shops that must all have a best-known value."""
        for shop in shops:
            if best_known(shop, objective := PRESETS[presets[0]].objective) is None:
                raise gs.InputError(f"{shop.name} is no benchmark with a best-known {objective}.")
        return self.of(shops, presets)

    def _mind_the_time(self, run: gs.ComparedRun) -> None:
        if perf_counter() > self._pause_at:
            raise Paused(f"Paused after {run.method} on {run.instance}. The same command goes on from there.")
