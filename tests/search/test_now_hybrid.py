"""With `now` in a hybrid flow shop, against a brute force over all machines and sequences."""

from dataclasses import replace
from itertools import permutations, product
from random import Random

import numpy as np
import pytest

import gpusched as gs
from gpusched.model.schedule import operations_of, schedule_of_solution
from gpusched.search.task import prepare
from tests import hybrid_oracle as oracle
from tests.hybrid_oracle import Operation
from tests.hybrid_shops import random_plan, random_spec, solution_of


def shop_with(spec, jobs):
    own = {key: [getattr(spec, key)[job] for job in jobs] for key in ("times", "release", "due", "weights")}
    families = spec.families and [spec.families[job] for job in jobs]
    rules = {"stages": spec.stages, "setups": spec.setups, "downtime": spec.downtime}
    return gs.HybridFlowShop(**own, **rules, families=families, jobs=[f"J{job}" for job in jobs])


def timetable_of(schedule):
    table = operations_of(schedule)
    jobs = np.array([int(name[1:]) for name in schedule.shop.jobs])[table.job]
    rows = np.column_stack([jobs, table.machine, table.start, table.end])
    return [Operation(*row) for row in rows[np.lexsort((table.position, table.machine))].tolist()]


class Replanning:
    """Three jobs were planned. By now some may have ended and left, and there may be a fourth."""

    def __init__(self, seed):
        draw = Random(seed)
        spec = self.spec = random_spec(seed, 4, 1 + seed % 2, families=True, decimals=False, huge=False)
        before = replace(spec, times=spec.times[:3])
        plan = random_plan(before, seed)
        self.start = schedule_of_solution(shop_with(spec, range(3)), solution_of(before, plan))
        self.planned = oracle.earliest(spec, plan)
        self.now = now = draw.randint(0, max(each.end for each in self.planned) + 1)
        open_jobs = {each.job for each in self.planned if each.start >= now or each.end > now}
        self.jobs = [job for job in range(3) if job in open_jobs or draw.random() < 0.5]
        self.jobs += [3] * (not self.jobs or draw.random() < 0.7)
        self.shop = shop_with(spec, self.jobs)
        self.begun = [each for each in self.planned if each.start < now and each.job in self.jobs]

    def timetable(self, plan):
        """The earliest in which each machine goes on with those jobs."""
        spec, timetable = self.spec, []
        ready = {job: max(self.now, spec.release[job]) for job in self.jobs}
        for k, jobs in enumerate(plan):
            timetable += (past := [each for each in self.begun if each.machine == k])
            ready |= {each.job: max(self.now, each.end) for each in past}
            previous = past[-1] if past else None
            for job in jobs:
                set_up = self._set_up(k, job) if job == jobs[0] else 0
                timetable.append(previous := spec.appended(k, previous, job, max(ready[job], set_up)))
                ready[job] = previous.end
        return timetable

    def _set_up(self, k, job):
        spec, own = self.spec, [each for each in self.planned if each.machine == k]
        if not (count := sum(each.start < self.now for each in own)):
            return 0
        last, work = own[count - 1], spec.setup(k, own[count - 1].job, job)
        for coming in own[count : count + 1]:
            planned = spec.setup(k, last.job, coming.job)
            if planned and spec.span(k, last.end, planned)[0] < self.now:
                if spec.families[coming.job] == spec.families[job]:
                    return spec.span(k, last.end, planned)[1]
                work = max(work, spec.setup(k, coming.job, job))
        return spec.span(k, max(self.now, last.end), work)[1]

    def plans(self):
        spec, done = self.spec, {(each.job, self.spec.stages[each.machine]) for each in self.begun}
        steps = product(self.jobs, set(spec.stages))
        left = [step for step in steps if spec.choices(*step) and step not in done]
        for machines in product(*(spec.choices(*step) for step in left)):
            jobs = [
                [job for (job, _), at in zip(left, machines, strict=True) if at == k] for k in spec.machines
            ]
            yield from product(*map(permutations, jobs))

    def values(self, objective, timetable):
        ends = oracle.ends_of(timetable)
        return oracle.value(self.spec, objective, ends), max(ends.values())


def check_what_the_search_sees(seed):
    """Any solution of the remainder gives the oracle's timetable, and has its value."""
    case, objective = Replanning(seed), oracle.OBJECTIVES[seed % 5]
    then = "makespan" if seed % 3 and objective != "makespan" else None
    task = prepare(case.shop, objective, then=then, start=case.start, now=case.now)
    problem, own = task.problem, [case.jobs[job] if job >= 0 else None for job in task.remainder.jobs]
    plans = list(case.plans())
    for plan in Random(seed).sample(plans, min(4, len(plans))):
        solution = task.start.solution.copy()
        for k, jobs in enumerate(plan):
            for turn, job in enumerate(jobs):
                solution[:, own.index(job), case.spec.stages[k]] = k, turn
        timetable = timetable_of(task.remainder.schedule(task.start.order, solution))
        assert timetable == case.timetable(plan)
        value = problem.value_of(problem.variant.from_solution(problem.ticks, solution)) + problem.offset
        found = case.values(objective, timetable)
        assert problem.parts(value) == (found if then else (found[0], 0))
        assert problem.lower_bound() + problem.offset <= value


def check_a_run(seed, folder, **options):
    case, objective = Replanning(seed), oracle.OBJECTIVES[seed % 5]
    result = gs.solve(case.shop, objective, start=case.start, now=case.now, backend="reference", **options)
    timetable = timetable_of(result.schedule)
    plan = oracle.plan_of(case.spec, [each for each in timetable if each.start >= case.now])
    assert timetable == case.timetable(plan)
    assert result.value == result.history[-1].value == case.values(objective, timetable)[0]
    if 3 not in case.jobs:
        as_before = oracle.plan_of(case.spec, [each for each in case.planned if each.start >= case.now])
        assert result.value <= case.values(objective, case.timetable(as_before))[0]
    gs.save(result, folder / "plan.json")
    assert timetable_of(gs.load_result(folder / "plan.json", case.shop).schedule) == timetable
    return case, result


@pytest.mark.parametrize(
    "seeds", [[*range(30), 495], pytest.param(range(30, 300), marks=pytest.mark.exhaustive)]
)
def test_the_remainder_stands_exactly_for_the_whole_shop(seeds):
    for seed in seeds:
        check_what_the_search_sees(seed)


def test_a_run_keeps_the_past_and_is_no_worse_than_going_on_as_planned(tmp_path):
    for seed in range(15):
        check_a_run(seed, tmp_path, algorithm="neh")


def test_auto_reaches_the_best_plan_that_keeps_the_past(tmp_path):
    for seed in range(15, 30):
        case, result = check_a_run(seed, tmp_path, iterations=20)
        assert result.value == min(
            case.values(result.objective, case.timetable(plan))[0] for plan in case.plans()
        )
