"""The default solver of hybrid flow shops reaches the optima of enumeration, and of a constraint model."""

from dataclasses import replace
from itertools import permutations
from random import Random

import pytest

import gpusched as gs
from gpusched.model.results.result import score_of
from tests import hybrid_oracle as oracle
from tests.hybrid_shops import in_users_units, random_spec, shop_of, timetable_of

LATEST = 400


def solved(spec, objective, **options):
    """The result, with its objective and its makespan by the oracle, which also checks its timetable."""
    result = gs.solve(shop_of(spec), objective, **options)
    timetable = timetable_of(spec, result.schedule)
    assert not oracle.faults(spec, timetable)
    ends = oracle.ends_of(timetable)
    assert score_of(result).exact == in_users_units(spec, objective, oracle.value(spec, objective, ends))
    return result, (oracle.value(spec, objective, ends), max(ends.values()))


def small_cases(batch):
    for seed in range(20 * batch, 20 * batch + 20):
        spec = random_spec(seed)
        yield (
            seed,
            spec,
            oracle.OBJECTIVES[seed % 5],
            "makespan" if seed % 3 == 0 and spec.unit == 1 else None,
        )


@pytest.mark.everyday(batch=0)
@pytest.mark.parametrize("batch", range(10))
def test_a_small_shop_ends_with_its_optimum_proved(batch):
    for seed, spec, objective, then in small_cases(batch):
        result, pair = solved(spec, objective, then=then, iterations=200, backend="reference")
        assert pair[: 1 + bool(then)] == oracle.optimum_then_makespan(spec, objective)[: 1 + bool(then)], seed
        assert result.optimal, seed


@pytest.mark.exhaustive
@pytest.mark.parametrize("batch", range(4))
def test_the_annealing_alone_mostly_reaches_it_too(monkeypatch, batch):
    """Otherwise the branch and bound would hide a search that has lost its way."""
    monkeypatch.setattr("gpusched.variants.hybrid.exact.MOST_JOBS", 0)
    missed = []
    for seed, spec, objective, then in small_cases(batch):
        _, pair = solved(spec, objective, then=then, iterations=30, backend="reference")
        if pair[: 1 + bool(then)] != oracle.optimum_then_makespan(spec, objective)[: 1 + bool(then)]:
            missed.append(seed)
    assert len(missed) <= 2


def optimum_by_cp_sat(spec, objective):
    """Each machine has a tour through its jobs, in its own working time. No time may be zero."""
    cp_model = pytest.importorskip("ortools.sat.python.cp_model")
    model, ready = cp_model.CpModel(), list(spec.release)

    def moment(machine, worked, is_end):
        """Work that ends as a stop begins is done before it, and work that starts then comes after it."""
        lost = 0
        for start, end in spec.downtime[machine]:
            is_past, edge = model.new_bool_var(""), spec.worked(machine, 0, start) + is_end
            model.add(worked >= edge).only_enforce_if(is_past)
            model.add(worked < edge).only_enforce_if(~is_past)
            lost += (end - start) * is_past
        return worked + lost

    for stage in sorted(set(spec.stages)):
        starts, takes = {}, {}
        for job in (job for job in spec.jobs if spec.choices(job, stage)):
            end = model.new_int_var(0, LATEST, "")
            for k in spec.choices(job, stage):
                starts[job, k], takes[job, k] = model.new_int_var(0, LATEST, ""), model.new_bool_var("")
                model.add(moment(k, starts[job, k], False) >= ready[job]).only_enforce_if(takes[job, k])
                model.add(end == moment(k, starts[job, k] + spec.times[job][k], True)).only_enforce_if(
                    takes[job, k]
                )
            model.add_exactly_one(takes[job, k] for k in spec.choices(job, stage))
            ready[job] = end
        for k in {k for _, k in takes}:
            jobs, depot = [job for job, machine in takes if machine == k], len(spec.jobs)
            follows = {
                pair: model.new_bool_var("") for pair in [*permutations([*jobs, depot], 2), (depot, depot)]
            }
            absent = [(job, job, ~takes[job, k]) for job in jobs]
            model.add_circuit([*((*pair, chosen) for pair, chosen in follows.items()), *absent])
            for i, j in permutations(jobs, 2):
                gap = spec.times[i][k] + spec.setup(k, i, j)
                model.add(starts[j, k] >= starts[i, k] + gap).only_enforce_if(follows[i, j])
            model.add_no_overlap(
                model.new_optional_fixed_size_interval_var(starts[j, k], spec.times[j][k], takes[j, k], "")
                for j in jobs
            )

    targets = {"makespan": [0] * len(ready), "flowtime": spec.release}.get(objective, spec.due)
    costs = []
    for end, target, weight in zip(ready, targets, spec.weights, strict=True):
        cost = model.new_int_var(0, 1 if objective == "late-jobs" else 2 * LATEST, "")
        model.add(cost * (2 * LATEST if objective == "late-jobs" else 1) >= end - target)
        costs.append(cost if objective == "makespan" else weight * cost)
    value = model.new_int_var(0, 100 * LATEST, "")
    for part in costs if objective.startswith("ma") else [sum(costs)]:
        model.add(value >= part)
    model.minimize(value)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 0  # quicker here
    solver.parameters.catch_sigint_signal = False  # or it leaves Ctrl-C deadly for later tests
    assert solver.solve(model) == cp_model.OPTIMAL
    return solver.value(value)


def medium_spec(seed, jobs):
    features = dict.fromkeys(["parallel", "skips", "setups", "families", "release", "tied"], True)
    spec, draw = (
        random_spec(seed, jobs, 2 + (jobs == 8), zeros=False, decimals=False, huge=False, **features),
        Random(seed),
    )
    starts = [(draw.randint(0, 15), draw.randint(25, 40))[: draw.randint(0, 2)] for _ in spec.machines]
    return replace(spec, downtime=[[(start, start + draw.randint(2, 8)) for start in own] for own in starts])


@pytest.mark.exhaustive
@pytest.mark.parametrize(("seed", "jobs"), [(84, 8), (92, 9), (104, 10)])
@pytest.mark.parametrize("objective", oracle.OBJECTIVES)
def test_a_constraint_model_agrees(seed, jobs, objective):
    spec = medium_spec(seed, jobs)
    optimum = optimum_by_cp_sat(spec, objective)
    result, (value, _) = solved(spec, objective, iterations=100, backend="cpu")
    assert result.lower_bound <= optimum == value
