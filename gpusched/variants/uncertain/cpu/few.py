"""Makespan inserts with so few layers that they would leave most lanes empty. A lane is a move.

One plain line holds the jobs of all the layers, one layer after another. It sweeps the order in each layer,
and the tables are blended.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpusched.backends.cpu.evaluation.heads_and_tails import trace
from gpusched.backends.cpu.evaluation.inserts import scan_inserts
from gpusched.backends.cpu.evaluation.serial import fill_inserts
from gpusched.backends.cpu.workspace import Line, lanes_of
from gpusched.backends.native.lanes import lane_count, load, load_beside, store, widened
from gpusched.backends.native.memory import Pointer, aligned_zeros
from gpusched.backends.native.work_counter import is_set
from gpusched.model.problem import Problem
from gpusched.variants.permutation.cpu import plain_line
from gpusched.variants.uncertain.cpu.risk_measures import ROOT, root
from gpusched.variants.uncertain.cpu.tables import LayeredMakespanLine
from gpusched.variants.uncertain.variant import Blend, Layers

FEW = 4


class FewLayersLine(LayeredMakespanLine): ...


class Shortcut(NamedTuple):
    plain: Line
    table: Pointer  # of one layer


def with_shortcut(problem: Problem, layers: Layers, line: Line) -> Line:
    """The layered line, with this way to scan inserts if it applies."""
    count, n = len(layers), problem.num_jobs
    if (
        count > FEW
        or layers.blend == Blend.RANK
        or not problem.objective.is_makespan
        or problem.setups is not None
    ):
        return line
    stacked = replace(problem, times=np.concatenate(layers.times), release=np.tile(problem.release, count))
    plain = plain_line(stacked, line.halt, line.tickets)
    shortcut = Shortcut(plain, aligned_zeros(n * (n + lanes_of(line)), plain.front.dtype))
    return FewLayersLine(*line._replace(variant_scratch=line.variant_scratch._replace(shortcut=shortcut)))


@fill_inserts.of(FewLayersLine)
def _(line: Line, order: Pointer, n: int, table: Pointer, stride: int, cutoff: int) -> None:
    (plain, outcomes), jobs = line.variant_scratch.shortcut, line.variant_scratch.trial
    blending = line.variant.blending
    for layer in range(plain.jobs // line.jobs):
        if is_set(line.halt):
            return
        for position in range(n):
            jobs[position] = order[position] + layer * line.jobs
        trace(plain, jobs, n, 0)
        scan_inserts(plain, jobs, n, outcomes, stride)
        for cell in range(0, (n - 1) * stride + n, lane_count(table)):
            term = widened(load_beside(outcomes, cell, table), table) * blending.weights[layer]
            if layer:
                term = load(table, cell) + (root(term) if blending.kind == ROOT else term)
            store(table, cell, term)
