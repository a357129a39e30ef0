"""Makespan inserts with so few scenarios that they would leave most lanes empty. A lane is a move instead.

One plain workspace holds the jobs of all the scenarios, one scenario after another. It scans the order in
each scenario, and the risk measure combines the tables.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpusched.backends.cpu.evaluation.heads_and_tails import trace
from gpusched.backends.cpu.evaluation.inserts import scan_inserts
from gpusched.backends.cpu.evaluation.serial import fill_inserts
from gpusched.backends.cpu.workspace import Workspace, lanes_of
from gpusched.backends.native.lanes import lane_count, load, load_beside, store, widened
from gpusched.backends.native.memory import Pointer, aligned_zeros
from gpusched.backends.native.work_counter import is_set
from gpusched.model.problem import Problem
from gpusched.variants.permutation.cpu import plain_workspace
from gpusched.variants.uncertain.cpu.risk_measures import ROOT, root
from gpusched.variants.uncertain.cpu.tables import ScenarioMakespanWorkspace
from gpusched.variants.uncertain.variant import RiskMeasure, Scenarios

FEW = 4


class FewScenariosWorkspace(ScenarioMakespanWorkspace): ...


class Shortcut(NamedTuple):
    plain: Workspace
    table: Pointer  # of one scenario


def with_shortcut(problem: Problem, scenarios: Scenarios, space: Workspace) -> Workspace:
    """The workspace, with this way to scan inserts if it applies."""
    count, n = len(scenarios), problem.num_jobs
    plain_makespan = problem.objective.is_makespan and problem.setups is None
    if count > FEW or scenarios.blend == RiskMeasure.RANK or not plain_makespan:
        return space
    stacked = replace(problem, times=np.concatenate(scenarios.times), release=np.tile(problem.release, count))
    plain = plain_workspace(stacked, space.halt, space.counter)
    shortcut = Shortcut(plain, aligned_zeros(n * (n + lanes_of(space)), plain.front.dtype))
    scratch = space.variant_scratch._replace(shortcut=shortcut)
    return FewScenariosWorkspace(*space._replace(variant_scratch=scratch))


@fill_inserts.of(FewScenariosWorkspace)
def _(space: Workspace, order: Pointer, n: int, table: Pointer, stride: int, cutoff: int) -> None:
    (plain, outcomes), jobs = space.variant_scratch.shortcut, space.variant_scratch.trial
    measure = space.variant.measure
    for scenario in range(plain.jobs // space.jobs):
        if is_set(space.halt):
            return
        for position in range(n):
            jobs[position] = order[position] + scenario * space.jobs
        trace(plain, jobs, n, 0)
        scan_inserts(plain, jobs, n, outcomes, stride)
        for cell in range(0, (n - 1) * stride + n, lane_count(table)):
            term = widened(load_beside(outcomes, cell, table), table) * measure.weights[scenario]
            if scenario:
                term = load(table, cell) + (root(term) if measure.kind == ROOT else term)
            store(table, cell, term)
