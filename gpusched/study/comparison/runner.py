"""Carries out a comparison: takes up the saved runs, makes the others, and reports on them all."""

import logging
import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from typing import Any

from gpusched.backends import require_hardware
from gpusched.errors import BackendError, ScheduleError
from gpusched.files.best_known import best_known, worst_known
from gpusched.files.comparison_folder import ComparisonFolder
from gpusched.model.results.comparison import ComparedRun, Comparison
from gpusched.model.shop import Shop
from gpusched.report.comparison_tables import markdown, run_rows, shop_rows
from gpusched.report.csv_writer import write_rows
from gpusched.search.parameters import whole
from gpusched.study.comparison.analysis import analyse
from gpusched.study.comparison.methods import Methods, describe_method, settle_methods, settle_seeds
from gpusched.study.comparison.records import Record, checked_run
from gpusched.study.comparison.trials import Trial, plan_trials, run_trial, run_trials
from gpusched.study.pools import open_pool, require_usable
from gpusched.study.pools.version import code_digest
from gpusched.support.wording import counted, listed

PLOT = "plot.png"

logger = logging.getLogger("gpusched")


class ComparisonRunner:
    """All input is checked before the folder is touched."""

    def __init__(
        self,
        shops: Mapping[str, Shop],
        methods: Methods,
        objective: str | None,
        seeds: object,
        keywords: Mapping[str, Any],
        backend: str,
        threads: int,
    ) -> None:
        require_hardware(backend, threads)
        self._backend, self._threads = backend, int(threads or 1)
        self._methods, self._objective = settle_methods(methods, objective, keywords)
        self._seeds = settle_seeds(seeds)
        self._trials = plan_trials(shops, self._methods, self._seeds, backend, self._threads)
        self._best_known = cache(lambda shop: best_known(shop, self._objective))
        self._runs: dict[Trial, ComparedRun] = {}
        self._failures: dict[Trial, str] = {}
        self._foreign = 0  # how many saved runs another version of gpusched made

    def run(
        self,
        out: str | os.PathLike[str],
        cluster: str | None,
        workers: int | None,
        callback: Callable[[ComparedRun], object] | None,
    ) -> Comparison:
        if workers is not None:
            workers = whole(1, 10**6).checked("The number of workers", workers)
        require_usable(cluster)
        folder = ComparisonFolder(out)
        self._resume(folder)
        if missing := [trial for trial in self._trials if trial not in self._runs]:
            try:
                with open_pool(run_trial, cluster, self._backend, self._threads, workers) as pool:
                    for trial, ending in run_trials(missing, pool, workers):
                        if self._take(folder, trial, ending) and callback:
                            callback(self._runs[trial])
            except KeyboardInterrupt:
                logger.warning("Interrupted. %s", self._how_to_resume(folder))
                raise
            except BackendError as fault:
                advice = f" {self._how_to_resume(folder)}" if self._runs else ""
                raise BackendError(f"{fault}{advice}") from None
        return self._report(folder)

    def _how_to_resume(self, folder: ComparisonFolder) -> str:
        saved = f"{len(self._runs):,} of {counted(len(self._trials), 'run')}"
        return f"{folder.path} has {saved}, and the same command goes on from there."

    def _resume(self, folder: ComparisonFolder) -> None:
        for trial in self._trials:
            if (record := folder.saved(trial.settings)) is not None:
                try:
                    self._runs[trial] = self._checked(trial, record)
                    self._foreign += record.get("code") != code_digest()
                except ScheduleError as fault:
                    logger.warning("%s: %s The run is made again.", folder.file_of(trial.settings), fault)
        if self._runs:
            total = counted(len(self._trials), "run")
            logger.info("%s already has %s of the %s.", folder.path, len(self._runs), total)
        if self._foreign:
            logger.warning("%s Name a new folder to make them again.", self._foreign_words())

    def _foreign_words(self) -> str:
        return f"Another version of gpusched made {self._foreign:,} of the runs."

    def _checked(self, trial: Trial, record: Record) -> ComparedRun:
        labels = {"instance": trial.name, "method": trial.method, "seed": trial.seed}
        return checked_run(
            record, trial.shop, self._objective, best_known=self._best_known(trial.shop), **labels
        )

    def _take(self, folder: ComparisonFolder, trial: Trial, ending: Record | str) -> bool:
        """Checks and saves a trial's record, or notes why the trial failed. Returns whether it was saved."""
        if not isinstance(ending, str):
            try:
                run = self._checked(trial, ending)
            except ScheduleError as fault:
                ending = f"Its schedule is wrong. {fault}"
            else:
                folder.save(trial.settings, ending)
                self._runs[trial] = run
                done = f"{len(self._runs) + len(self._failures)}/{len(self._trials)}"
                value = run.value if run.uncertain_value is None else f"{run.uncertain_value:.10g}"
                logger.info("[%s] %s: %s in %.2f s", done, trial, value, run.seconds)
                return True
        self._failures[trial] = f"{trial} failed. {ending}"
        logger.warning("%s", self._failures[trial])
        return False

    def _report(self, folder: ComparisonFolder) -> Comparison:
        runs = [self._runs[trial] for trial in self._trials if trial in self._runs]
        failures = [self._failures[trial] for trial in self._trials if trial in self._failures]
        sizes = {trial.name: (trial.shop.num_jobs, trial.shop.num_machines) for trial in self._trials}
        uncertain = self._share_an_uncertainty()
        shops = {} if uncertain else {trial.name: trial.shop for trial in self._trials}
        worst = {name: worst_known(shop, self._objective) for name, shop in shops.items()}
        analysis = analyse(
            [*map(_by_uncertain_value, runs)] if uncertain else runs, sizes, len(self._seeds), worst
        )

        title = f"{'Uncertain ' if uncertain else ''}{self._objective}".capitalize()
        title += f" on {counted(len(sizes), 'shop')}, with {counted(len(self._seeds), 'seed')}"
        facts = [*self._facts(runs, uncertain), *failures]
        if lacking := [name for name in sizes if name not in {each.shop for each in analysis.standings}]:
            facts.append(f"Left out of the tables for lack of a run: {listed(lacking)}.")
        tables = markdown(analysis, title, facts)

        folder.write("tables.md", lambda file: file.write(tables.encode()))
        folder.write("runs.csv", partial(write_rows, run_rows(runs)))
        folder.write("shops.csv", partial(write_rows, shop_rows(analysis)))
        if analysis.standings:
            from gpusched.report.comparison_plot import write_plot

            folder.write(PLOT, partial(write_plot, analysis, title))
        else:
            (folder.path / PLOT).unlink(missing_ok=True)  # it would show an earlier comparison
        return Comparison(tuple(runs), tuple(failures), tables)

    def _share_an_uncertainty(self) -> bool:
        """Whether all methods see the same uncertain times. If not, only nominal values can be compared."""
        problems = {(trial.name, trial.settings["problem"]) for trial in self._trials}
        same = len(problems) == len({trial.name for trial in self._trials})
        return same and any(run.uncertain_value is not None for run in self._runs.values())

    def _facts(self, runs: Sequence[ComparedRun], uncertain: bool) -> Iterator[str]:
        for name, keywords in self._methods.items():
            yield describe_method(
                name, keywords, [trial.settings for trial in self._trials if trial.method == name]
            )
        for (backend, threads), count in Counter((run.backend, run.threads) for run in runs).items():
            yield f"{counted(count, 'run')} on {backend}, with {counted(threads, 'thread')} each."
        if not uncertain and any(run.uncertain_value is not None for run in runs):
            yield "The methods see different uncertainties, so the tables hold the nominal values."
        if self._foreign:
            yield self._foreign_words()


def _by_uncertain_value(run: ComparedRun) -> ComparedRun:
    return replace(run, _exact=Fraction(str(run.uncertain_value)), best_known=None)
