"""What is left of a flow shop's plan at `now`.

A job that has begun keeps its place in the order, with what is left of its times: nothing of an operation
that has ended. A stand-in of no time goes first, for the jobs that have ended or have left the shop.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.errors import InputError
from gpusched.model.numbers.units import Ints
from gpusched.model.operations import Listing
from gpusched.model.replanning.progress import Progress
from gpusched.model.replanning.remainder import STAND_IN, Remainder
from gpusched.model.shop import ticks_of
from gpusched.model.start import Start


class FlowRemainder(Remainder):
    def __init__(self, progress: Progress) -> None:
        super().__init__(progress)
        shop, ticks, begun = progress.shop, ticks_of(progress.shop), progress.begun
        ended = (progress.steps == shop.num_machines) & (progress.ends <= progress.now)
        self.origin = int(progress.ends.max()) if ended.all() else progress.now
        stand_ins = [STAND_IN] * bool(ended.any() or progress.first_setups.any())
        self.jobs = np.array([*stand_ins, *np.flatnonzero(~ended)], np.int64)
        self._steps = np.where(self.jobs == STAND_IN, shop.num_machines, progress.steps[self.jobs])
        self.open = np.arange(shop.num_machines) >= self._steps[:, None]

        left = np.zeros((shop.num_jobs + 1, shop.num_machines), np.int64)  # the stand-in's row is the last
        left[begun.job, begun.machine] = np.maximum(begun.end - self.origin, 0)
        self._left = left[self.jobs]
        times, (setups, families) = self.times_left(ticks.times), self._setups()
        self.ticks = replace(
            ticks,
            times=times,
            release=np.maximum(ticks.release[self.jobs] - self.origin, 0) * self.open[:, 0],
            due=None,
            weights=ticks.weights[self.jobs],
            setups=setups,
            families=families,
            variant=shop._variant(times, setups),
        )

    def times_left(self, times: NDArray[Any], scale: int = 1) -> NDArray[Any]:
        """From tables of the shop's times, which may be finer than its ticks by `scale`."""
        left = self._left.astype(object if times.dtype == object else np.int64) * scale
        return np.where(self.open, times[..., self.jobs, :], left)

    def solution_for(self, start: Start) -> None:
        return None

    def start_for(self, start: Start) -> Start:
        self._put_in_order(start.order)
        return super().start_for(start)

    def _put_in_order(self, order: Ints) -> None:
        """Lists the begun operations by the order of their jobs, which every machine must have kept."""
        shop, begun, steps = self.progress.shop, self.fixed, self.progress.steps
        order = order[steps[order] > 0]
        starts = np.full((shop.num_jobs, shop.num_machines), self.progress.now)
        starts[begun.job, begun.machine] = begun.start
        for at, k in np.argwhere(np.diff(starts[order], axis=0) < 0)[:1]:
            raise InputError(
                f"In the start, job {shop.jobs[order[at + 1]]} has passed job {shop.jobs[order[at]]} on "
                f"machine {shop.machines[k]} before --now, and in this shop no job can: keep what made it a "
                "hybrid flow shop in the table, such as a job with a skip."
            )
        places = np.zeros(shop.num_jobs, np.int64)
        places[order] = np.arange(len(order))
        rank = np.lexsort((begun.machine, places[begun.job]))
        self.fixed = Listing(*(column[rank] for column in begun))

    def _setups(self) -> tuple[Ints | None, Ints | None]:
        """The table and the families. Jobs are alike if their setups are, and they have got equally far.

        A begun operation needs no setup, and the one after it needs what is left of the machine's first.
        """
        ticks, first = ticks_of(self.progress.shop), self.progress.first_setups[:, self.jobs]
        if ticks.setups is None and not first.any():
            return None, None
        by_job = ticks.setups is not None and ticks.families is None
        rows = np.zeros_like(self.jobs) if ticks.setups is None else ticks.setup_rows[self.jobs]
        _, kinds, families = np.unique(
            np.c_[rows, self._steps, first.T], axis=0, return_index=True, return_inverse=True
        )
        kinds = np.arange(len(rows)) if by_job else kinds
        usual = 0 if ticks.setups is None else ticks.setups[:, rows[kinds, None], rows[kinds]]
        is_open = self.open[kinds].T
        table = np.where(is_open[:, :, None], usual, first[:, None, kinds]) * is_open[:, None, :]
        if not table.any():
            return None, None
        return np.ascontiguousarray(table), None if by_job else families.ravel()
