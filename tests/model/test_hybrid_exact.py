"""The branch and bound of small hybrid flow shops finds and proves the enumerated optimum."""

import pytest

from gpusched.variants.hybrid.exact import branch_and_bound
from tests import hybrid_oracle as oracle
from tests.hybrid_shops import in_users_units, problem_for, random_spec, under_way


@pytest.mark.everyday(batch=0)
@pytest.mark.parametrize("batch", range(24))
def test_it_finds_the_optimum_and_then_proves_it(batch):
    for seed in range(20 * batch, 20 * batch + 20):
        spec, objective = random_spec(seed, longest=[9, 3][seed % 2]), oracle.OBJECTIVES[seed % 5]
        spec = under_way(spec, seed) if seed % 4 == 0 and spec.unit == 1 else spec
        problem, (value, makespan) = (
            problem_for(spec, objective),
            oracle.optimum_then_makespan(spec, objective),
        )
        expected = in_users_units(spec, objective, value) * problem.unit, 0
        if seed % 3 == 0 and objective != "makespan" and spec.unit == 1:
            problem, expected = problem.then_makespan(), (value, makespan)

        line = problem.variant.line
        found = branch_and_bound(problem, line, problem.ceiling + 1, nodes=10**8)
        assert (found.is_proof, problem.parts(found.value)) == (True, expected), seed
        assert problem.value_of(problem.variant.from_solution(problem.ticks, found.solution)) == found.value
        assert branch_and_bound(problem, line, found.value + 1).value == found.value, seed
        assert branch_and_bound(problem, line, found.value) == (True, found.value, None), seed


@pytest.mark.everyday(batch=0)
@pytest.mark.parametrize("batch", range(10))
def test_the_queues_of_later_stages_never_hide_the_least_makespan(batch):
    for seed in range(30 * batch, 30 * batch + 30):
        spec = random_spec(seed, 4, 3, parallel=seed % 3 == 0, downtime=True, decimals=False, huge=False)
        spec = under_way(spec, seed) if seed % 2 else spec
        problem, (least, _) = problem_for(spec, "makespan"), oracle.optimum_then_makespan(spec, "makespan")
        assert branch_and_bound(problem, problem.variant.line, least + 1)[:2] == (True, least), seed


@pytest.mark.parametrize(("jobs", "nodes"), [(5, 10), (11, 10**9)])
def test_beyond_its_limits_it_claims_nothing(jobs, nodes):
    problem = problem_for(random_spec(0, jobs, 2), "flowtime")
    assert branch_and_bound(problem, problem.variant.line, problem.ceiling, nodes) == (
        False,
        problem.ceiling,
        None,
    )
