"""Turns the operations of an earlier plan, or stored machine sequences, into a solution of a line."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from gpusched.model.numbers.units import Ints
from gpusched.model.operations import NO_MACHINE, Planned
from gpusched.model.shop import Shop
from gpusched.support.wording import counted, listed
from gpusched.variants.hybrid.decoding import PERMUTATION, Decoder
from gpusched.variants.hybrid.line import NO_TIME, Line

logger = logging.getLogger("gpusched")


def solution_from(shop: Shop, line: Line, planned: Planned) -> Ints:
    """The plan's machines and sequences, as far as they still hold.

    Any other operation goes to the machine on which it ends first: at its planned time if the plan has its
    job, and else behind all planned work, which it then cannot delay.
    """
    solution = _as_planned(line, planned)
    homeless = line.visits & (solution[0] == NO_MACHINE)
    if len(moved := np.intersect1d(np.flatnonzero(homeless.any(axis=1)), planned.job)):
        logger.warning(
            "Chose a new machine for %s, since the start names none that can be used: of %s %s.",
            counted(int(homeless[moved].sum()), "operation"),
            "job" if len(moved) == 1 else "jobs",
            listed([shop.jobs[job] for job in moved]),
        )
    return _completed(line, solution) if homeless.any() else solution


def solution_of_sequences(line: Line, sequences: Sequence[Sequence[int]]) -> Ints:
    """From each machine's jobs. Raises `ValueError` unless they are exactly the line's operations."""
    solution = np.full((2, *line.visits.shape), NO_MACHINE, np.int64)
    for machine, (stage, jobs) in enumerate(zip(line.stages.tolist(), sequences, strict=True)):
        solution[0, jobs, stage], solution[1, jobs, stage] = machine, range(len(jobs))
    if sum(map(len, sequences)) != line.visits.sum() or ((solution[0] != NO_MACHINE) != line.visits).any():
        raise ValueError("The sequences do not hold every operation once.")
    return solution


def _as_planned(line: Line, planned: Planned) -> Ints:
    """A solution in which an operation may lack its machine, but every one has its turn."""
    machines, turns = np.full((2, *line.visits.shape), NO_MACHINE, np.int64)
    stages, reached = line.stages.tolist(), [0] * line.num_jobs
    for turn, (job, machine) in enumerate(zip(planned.job.tolist(), planned.machine.tolist(), strict=True)):
        # The stage of a machine that is gone is taken to be the next that the job needs.
        ahead = reached[job]
        stage = stages[machine] if machine != NO_MACHINE else ahead + line.visits[job, ahead:].argmax()
        if machines[job, stage] == NO_MACHINE:
            turns[job, stage], reached[job] = turn, min(stage + 1, line.num_stages - 1)
            if machine != NO_MACHINE and line.times[job, machine] != NO_TIME:
                machines[job, stage] = machine
    first_turns = len(planned.job) + np.argsort(np.argsort(line.release, kind="stable"))
    jobs, firsts = np.unique(planned.job, return_index=True)
    first_turns[jobs] = firsts
    # A stage that is new to a job takes its turn from the job's operation before.
    latest = np.maximum(np.maximum.accumulate(turns, axis=1), first_turns[:, None])
    return np.stack([machines, np.where(turns < 0, latest, turns)])


def _completed(line: Line, solution: Ints) -> Ints:
    """Decodes each stage as a line of its own, in which a job that has its machine can use no other."""
    ready = line.release.copy()
    for stage, (first, stop) in enumerate(pairwise(line.firsts.tolist())):
        own, chosen = slice(first, stop), solution[0, :, stage, None]
        alone = replace(
            line,
            times=np.where(
                (chosen == NO_MACHINE) | (chosen == range(first, stop)), line.times[:, own], NO_TIME
            ),
            stages=np.zeros(stop - first, np.int64),
            release=ready.copy(),
            setups=line.setups[own],
            downtime=line.downtime[own],
            available=line.available[own],
            prepared=line.prepared[own],
        )
        order = np.argsort(solution[1, :, stage], kind="stable").tolist()
        for turn, (job, _, machine, end) in enumerate(Decoder(alone, PERMUTATION).operations(order)):
            solution[:, job, stage], ready[job] = (first + machine, turn), end
    return solution
