"""Optimal no-wait makespans from CP-SAT, on a model that shares no code with the package."""

from itertools import combinations

from ortools.sat.python import cp_model

from tests.no_wait_oracle import operations


def optimum(shop):
    routes, model = shop.routes, cp_model.CpModel()
    horizon = sum(time for route in routes for _, time in route)
    starts = [model.new_int_var(0, horizon, "") for _ in routes]
    makespan = model.new_int_var(0, horizon, "")
    for route, start in zip(routes, starts, strict=True):
        model.add(makespan >= start + sum(time for _, time in route))
    for i, j in combinations(range(len(routes)), 2):
        for machine, begin, end in operations(routes[i], starts[i]):
            for other, taken, finish in operations(routes[j], starts[j]):
                if machine == other:
                    first = model.new_bool_var("")
                    model.add(end <= taken).only_enforce_if(first)
                    model.add(finish <= begin).only_enforce_if(~first)
    model.minimize(makespan)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 0
    solver.parameters.catch_sigint_signal = False  # or it takes away Python's handler of Ctrl-C
    assert solver.solve(model) == cp_model.OPTIMAL
    return solver.value(makespan)


def shortest_tour(times):
    """The best makespan of a flow shop whose jobs keep one order, by dynamic programming over subsets."""
    jobs = range(len(times))
    delays = [[max(sum(i[: k + 1]) - sum(j[:k]) for k in range(len(i))) for j in times] for i in times]
    starts = {(1 << job, job): 0 for job in jobs}
    for _ in jobs[1:]:
        later = {}
        for (placed, last), start in starts.items():
            for job in jobs:
                if not placed >> job & 1:
                    state, time = (placed | 1 << job, job), start + delays[last][job]
                    later[state] = min(time, later.get(state, time))
        starts = later
    return min(start + sum(times[last]) for (_, last), start in starts.items())
