"""A constraint model, which knows nothing of how we build schedules, finds the same optima."""

from itertools import permutations

import pytest

import gpusched as gs
from tests.shops import OBJECTIVES, RULES, random_shop

pytestmark = pytest.mark.slow

cp_model = pytest.importorskip("ortools.sat.python.cp_model")

LATEST = 10_000


def optimum_by_cp_sat(shop, objective):
    model, jobs, machines = cp_model.CpModel(), range(shop.num_jobs), range(shop.num_machines)
    times, release = shop.times.tolist(), shop.release.tolist()
    start = [[model.new_int_var(release[j], LATEST, "") for _ in machines] for j in jobs]
    end = [[start[j][k] + times[j][k] for k in machines] for j in jobs]
    for j in jobs:
        for k in machines[1:]:
            model.add(start[j][k] >= end[j][k - 1])

    # One tour through the jobs and a depot gives every machine its order.
    follows = {pair: model.new_bool_var("") for pair in permutations(range(shop.num_jobs + 1), 2)}
    model.add_circuit([(*pair, chosen) for pair, chosen in follows.items()])
    for i, j in permutations(jobs, 2):
        for k in machines:
            ready = end[i][k] + (0 if shop.setups is None else int(shop.setups[k, i, j]))
            rule = start[j][k] == ready if k in shop.no_idle else start[j][k] >= ready
            model.add(rule).only_enforce_if(follows[i, j])

    if objective == "makespan":
        cost = model.new_int_var(0, LATEST, "")
        model.add_max_equality(cost, [end[j][-1] for j in jobs])
    else:
        targets = shop.due.tolist() if objective == "tardiness" else release
        excess = [model.new_int_var(0, LATEST, "") for _ in jobs]
        for j in jobs:
            model.add(excess[j] >= end[j][-1] - targets[j])
        cost = sum(weight * late for weight, late in zip(shop.weights.tolist(), excess, strict=True))
    model.minimize(cost)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False  # or it leaves Ctrl-C deadly for later tests
    assert solver.solve(model) == cp_model.OPTIMAL
    return solver.value(cost)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize("seed", range(2))
def test_the_best_order_has_the_models_optimum(seed, rules, objective):
    shop = random_shop(seed, 5, 4, longest=30, **RULES[rules])
    values = gs.Evaluator(shop, objective=objective, backend="reference").evaluate(
        list(permutations(range(5)))
    )
    assert values.min() == optimum_by_cp_sat(shop, objective)
