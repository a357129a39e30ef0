"""Timetables and decoders of the hybrid flow shop, against the oracle."""

from itertools import permutations, product
from random import Random

import numpy as np
import pytest

from gpusched.model.checking.checker import find_faults
from gpusched.model.problem import make_problem
from gpusched.model.schedule import earliest_schedule, operations_of, schedule_of_solution
from tests import hybrid_oracle as oracle
from tests.hybrid_shops import (
    in_oracle_ticks,
    in_users_units,
    problem_for,
    random_plan,
    random_spec,
    shop_of,
    solution_of,
    timetable_of,
    under_way,
)

SPECS = [random_spec(seed) for seed in range(200)]


def stops_spanned(spec, machine, start, end):
    return sum(tick - 1 not in spec.down[machine] for tick in spec.down[machine] if start <= tick < end)


def test_any_plan_gets_its_earliest_timetable_and_passes_both_checks():
    seen = set()
    for seed, spec in enumerate(SPECS):
        shop, plan = shop_of(spec), random_plan(spec, seed)
        schedule = schedule_of_solution(shop, solution_of(spec, plan))
        timetable, table = timetable_of(spec, schedule), operations_of(schedule)
        assert timetable == oracle.earliest(spec, plan), seed
        assert not oracle.faults(spec, timetable), seed
        for objective in oracle.OBJECTIVES:
            problem, expected = (
                make_problem(shop, objective),
                oracle.value(spec, objective, oracle.ends_of(timetable)),
            )
            value = problem.value_of(table)
            assert value == in_users_units(spec, objective, expected) * problem.unit, seed
            assert not list(find_faults(shop, objective, table, value)), seed
            assert table.end.max() <= problem.horizon, seed

        for at, (job, machine) in enumerate(zip(table.job, table.machine, strict=True)):
            columns = table.setup_start, table.setup_end, table.start, table.end
            begun, set_up, start, end = (in_oracle_ticks(spec, column[at]) for column in columns)
            previous = [None, *plan[machine]][plan[machine].index(job)]
            assert spec.worked(machine, begun, set_up) == spec.setup(machine, previous, job), seed
            assert begun <= set_up <= start, seed
            cases = {
                "a setup over two stops": stops_spanned(spec, machine, begun, set_up) > 1,
                "an operation over two stops": stops_spanned(spec, machine, start, end) > 1,
                "no time as a stop starts": start == end and start in spec.down[machine],
                "no time as a stop ends": start == end and start - 1 in spec.down[machine],
                "one stage of three": spec.stages[-1] == 2 and (table.job == job).sum() == 1,
                "parallel lines": spec.stages == [0, 0, 0],
            }
            seen |= {name for name, holds in cases.items() if holds}
    assert seen == cases.keys()


@pytest.mark.parametrize("decoder", oracle.DECODERS)
def test_a_decoder_does_what_it_says(decoder):
    for seed in range(50):
        spec = random_spec(seed, 8)
        shop, order = shop_of(spec), Random(seed).sample(range(8), 8)
        schedule = earliest_schedule(shop, order, make_problem(shop, "makespan", decoder).variant)
        expected = sorted(oracle.decoded(spec, order, decoder), key=lambda each: each.machine)
        assert timetable_of(spec, schedule) == expected, seed


@pytest.mark.parametrize("decoder", oracle.DECODERS)
def test_work_under_way_delays_and_sets_up_its_machines(decoder):
    for seed in range(50):
        spec = under_way(random_spec(seed, 6, decimals=False, huge=False), seed)
        problem, order = problem_for(spec, "makespan"), Random(seed).sample(range(6), 6)
        table = problem.variant.with_decoder(decoder).timetable(problem.ticks, np.array(order))
        found = zip(table.job, table.machine, table.start, table.end, strict=True)
        assert sorted(found) == sorted(oracle.decoded(spec, order, decoder)), seed
        assert table.end.max() <= problem.variant.line.decoded_horizon, seed


def test_the_oracles_dominance_loses_no_optimum():
    for seed in range(30):
        spec = random_spec(seed, 3, 2)
        by_stage = [
            {
                tuple(
                    tuple(job for job in turn if choice[job] == k)
                    for k in spec.machines
                    if spec.stages[k] == stage
                )
                for choice in product(*(spec.choices(job, stage) or [None] for job in spec.jobs))
                for turn in permutations(spec.jobs)
            }
            for stage in range(2)
        ]
        ends = [oracle.ends_of(oracle.earliest(spec, first + second)) for first, second in product(*by_stage)]
        for objective in oracle.OBJECTIVES:
            assert oracle.optimum(spec, objective) == min(
                oracle.value(spec, objective, each) for each in ends
            )
