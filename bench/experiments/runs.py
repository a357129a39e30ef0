"""Runs methods on one thread, and keeps each outcome in a file so that an experiment can be resumed."""

import json
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

import gpusched as gs
from gpusched.files.best_known import best_known, digest
from gpusched.model.problem import make_problem
from gpusched.search.method import choose_method


class Outcome(NamedTuple):
    value: int
    best_known: int
    seconds: float


class Paused(Exception):
    """The time for this sitting is up."""


class Runs:
    def __init__(self, store: Path, seed: int, pause_after: float) -> None:
        self._store, self._seed, self._pause_at = store, seed, perf_counter() + pause_after
        store.parent.mkdir(parents=True, exist_ok=True)
        text = store.read_text() if store.exists() else ""
        whole_lines = text[: text.rfind("\n") + 1]
        if whole_lines != text:  # the last sitting was killed while it wrote
            store.write_text(whole_lines)
        self._saved = {line["run"]: line for line in map(json.loads, whole_lines.splitlines())}

    def outcome(self, shop: gs.FlowShop, preset: str) -> Outcome:
        objective = choose_method(None, None, preset).objective
        best = best_known(shop, objective)
        if best is None:
            raise gs.InputError(f"{shop.name} is no benchmark with a best-known {objective}.")
        saved = self.solved(shop, preset=preset)
        return Outcome(saved["value"], best, saved["seconds"])

    def solved(self, shop: gs.FlowShop, **options: Any) -> dict[str, Any]:
        """The value and seconds of `gs.solve` with a preset, or with an algorithm and iterations.

        A saved run counts only if it had the same numbers, settings, budget and seed.
        """
        method = choose_method(None, options.get("algorithm"), options.get("preset"))
        name = options.get("preset", method.algorithm.name)
        problem = make_problem(shop, method.objective)
        settings = method.algorithm.settings(problem, options.get("parameters", {}), method.defaults)
        iterations = options.get("iterations", method.iterations)
        run = f"{digest(shop, method.objective)} {name} {settings} {iterations} {self._seed}"
        if run not in self._saved:
            if perf_counter() > self._pause_at:
                raise Paused(f"Paused before {name} on {shop.name}. The same command goes on from there.")
            result = gs.solve(shop, seed=self._seed, backend="cpu", threads=1, **options)
            self._saved[run] = {
                "run": run,
                "shop": shop.name,
                "value": result.value,
                "seconds": result.seconds,
            }
            with self._store.open("a") as file:
                print(json.dumps(self._saved[run]), file=file)
        return self._saved[run]
