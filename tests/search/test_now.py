"""With `now`, what has begun stays and nothing else starts before it. Flow shops, against a brute force."""

from dataclasses import replace
from random import Random

import pytest

import gpusched as gs
from gpusched.model.results.given_order import result_of_order
from gpusched.model.schedule import schedule_of_solution
from gpusched.search.algorithms import ALGORITHMS
from gpusched.variants.no_wait.shop import as_no_wait
from tests import replanning_oracle as oracle
from tests.shops import OBJECTIVES, random_job_shop

RULES = [
    "plain",
    "zeros",
    "setups",
    "by-job zeros",
    "blocking",
    "blocking setups zeros",
    "no-idle",
    "no-idle setups",
    "no-wait",
]


def solve(shop, objective=None, **options):
    return gs.solve(shop, objective, **{"backend": "reference", "iterations": 12} | options)


def half_done(seed, rules):
    """A plan of 5 jobs, a moment, and the jobs then: some that have ended are gone, and one may be new."""
    draw, world = Random(seed), oracle.random_world(seed, 6, rules)
    first = solve(world.shop(draw.sample(range(5), 5)), algorithm="neh")
    plan, planned = oracle.timetable_of(first), oracle.order_of(first)
    now = draw.randint(0, first.value + 2)
    last = world.machines[-1]
    ended = [
        job for job in planned if max(plan[job, last] + 1, plan[job, last] + world.times[job][last]) <= now
    ]
    gone = ended[: draw.randint(0, 4)]
    jobs = [job for job in planned if job not in gone] + [5] * (
        not (gone and world.by_job) and draw.random() < 0.7
    )
    return world, first, (plan, planned, now), draw.sample(jobs, len(jobs))


def check_against_brute_force(seed, rules, folder):
    world, first, past, jobs = half_done(seed, rules)
    objective = "makespan" if world.no_wait else OBJECTIVES[seed % len(OBJECTIVES)]
    then, keep = "makespan" if seed % 3 and objective != "makespan" else None, 3 * (seed % 4 == 0)
    shop, options = world.shop(jobs), {"then": then, "now": past[2], "keep": keep}
    start = (
        first if world.by_job or seed % 2 else gs.save(first, folder / "first.json") or folder / "first.json"
    )
    if not (feasible := oracle.timetables(world, *past, jobs, keep)):
        with pytest.raises(gs.InputError, match="began before --now, and no order keeps"):
            solve(shop, objective, start=start, **options)
        return
    result = solve(shop, objective, start=start, **options)
    timetable = oracle.timetable_of(result)
    assert timetable == oracle.replanned(world, *past, oracle.order_of(result))
    found, best = (
        oracle.values(world, objective, timetable),
        min(oracle.values(world, objective, each) for each in feasible),
    )
    assert result.value == result.history[-1].value == found[0] == best[0]
    assert not then or found == best
    gs.save(result, folder / "second.json")
    again = gs.load_result(folder / "second.json", shop)
    assert (again.now, again.schedule.setup_start.tolist()) == (past[2], result.schedule.setup_start.tolist())


@pytest.mark.parametrize("rules", RULES)
def test_it_reaches_the_best_plan_that_keeps_the_past(rules, tmp_path):
    for seed in range(6):
        check_against_brute_force(seed, rules, tmp_path)


@pytest.mark.exhaustive
@pytest.mark.parametrize("rules", RULES)
def test_so_it_does_on_many_more_shops(rules, tmp_path):
    for seed in range(6, 100):
        check_against_brute_force(seed, rules, tmp_path)


def line(times, jobs="ABC", kind=gs.FlowShop, **options):
    return kind(times, jobs=list(jobs[: len(times)]), **options)


def as_listed(shop):
    return result_of_order(shop, "makespan", shop.jobs)


def starts(result):
    return dict(zip(result.schedule.shop.jobs, result.schedule.start.tolist(), strict=True))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_honours_it(algorithm):
    world, first, past, jobs = half_done(3, "plain")
    parameters = {"population": 4} if algorithm in ("genetic", "memetic") else {}
    options = {"algorithm": algorithm, "parameters": parameters, "iterations": 2}
    result = solve(world.shop(jobs), start=first, now=past[2], **options)
    assert oracle.timetable_of(result) == oracle.replanned(world, *past, oracle.order_of(result))


@pytest.mark.parametrize("rules", RULES)
def test_a_second_plan_from_the_same_facts_is_no_worse_and_keeps_the_first_past(rules, tmp_path):
    for seed in range(4):
        world, first, (_, planned, now), jobs = half_done(seed, rules)
        if jobs := [job for job in jobs if job in planned]:
            gs.save(second := solve(world.shop(jobs), start=first, now=now), tmp_path / "second.json")
            third = solve(world.shop(jobs), start=tmp_path / "second.json", now=now + seed)
            assert third.history[0].value == second.value <= first.value
            before, after = oracle.timetable_of(second), oracle.timetable_of(third)
            assert all(
                after[key] == at if at < now + seed else after[key] >= now + seed
                for key, at in before.items()
            )


@pytest.mark.parametrize(
    "kind", [gs.FlowShop, gs.HybridFlowShop, lambda *both, **keys: as_no_wait(gs.FlowShop(*both, **keys))]
)
def test_times_finer_than_the_shop_s_are_kept(kind, tmp_path):
    plan, shop = as_listed(line([[0.25, 1], [4, 1]], kind=kind)), line([[4, 1], [1, 1]], "BC", kind)
    algorithm = "neh" if kind is gs.HybridFlowShop else "auto"
    gs.save(solve(shop, start=plan, now=4.125, algorithm=algorithm), tmp_path / "plan.json")
    assert starts(gs.load_result(tmp_path / "plan.json", shop)) == {"B": [0.25, 4.25], "C": [4.25, 5.25]}
    assert solve(shop, now=0.1 + 0.2, algorithm="neh").schedule.start.min() == 0.3


def test_the_bound_and_optimal_speak_of_all_schedules():
    shop = line([[5, 1], [1, 5], [2, 2]])
    best, held = solve(shop), solve(shop, start=as_listed(shop), now=1)
    assert held.lower_bound <= best.value < held.value
    assert (held.optimal, held.stopped_by, held.now, held.kept, best.now) == (False, "finished", 1, 0, None)
    assert solve(shop, start=as_listed(shop), now=0).optimal


def test_a_begun_operation_with_another_time_keeps_its_start(caplog):
    result = solve(line([[7, 2], [3, 3]]), start=as_listed(line([[4, 2], [3, 3]])), now=3)
    assert starts(result) == {"A": [0, 7], "B": [7, 10]}
    assert "Each keeps its start: job A on machine 1 ends at 7, not 4." in caplog.text


def test_a_job_that_leaves_while_it_runs_frees_its_machine(caplog):
    result = solve(line([[3, 3]], "B"), start=as_listed(line([[9, 2], [3, 3]])), now=4)
    assert starts(result) == {"B": [4, 7]}
    assert "under way at --now that the shop lacks: A on 1." in caplog.text


def test_a_setup_from_a_family_that_nothing_knows_is_not_left_out(caplog, tmp_path):
    plan = as_listed(line([[2], [2]], families=["red", "blue"], setups=[[[0, 3], [1, 0]]]))
    gs.save(plan, tmp_path / "plan.json")
    shop = line([[2], [2]], "BC", families=["blue", "grey"], setups=[[[0, 9], [1, 0]]], weights=[1, 99])
    assert starts(solve(shop, "makespan", start=tmp_path / "plan.json", now=2)) == {"B": [14], "C": [11]}
    assert "The shop has no setups from red" in caplog.text
    only = line([[2]], "B", families=["blue"], setups=[[[0]]])
    assert starts(solve(only, start=tmp_path / "plan.json", now=2)) == {"B": [5]}


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_under_uncertainty_only_what_has_not_begun_varies(objective):
    for seed in range(3):
        world, first, past, jobs = half_done(seed, "setups" if seed % 2 else "plain")
        (plan, _, now), draw = past, Random(seed)
        tables = [
            [
                [time if plan.get((job, k), now) < now else draw.randint(1, 9) for k, time in enumerate(row)]
                for job, row in enumerate(world.times)
            ]
            for _ in range(3)
        ]
        own = [
            [
                [time + 5 * (plan.get((job, k), now) < now) for k, time in enumerate(table[job])]
                for job in jobs
            ]
            for table in tables
        ]
        result = solve(
            world.shop(jobs), objective, start=first, now=now, uncertainty="scenarios", scenarios=own
        )
        worlds = [replace(world, times=table) for table in tables]
        by_order = zip(*(oracle.timetables(each, *past, jobs) for each in worlds), strict=True)
        best = min(
            sum(oracle.values(each, objective, own)[0] for each, own in zip(worlds, row, strict=True))
            for row in by_order
        )
        assert result.uncertain.value == pytest.approx(result.history[-1].value) == pytest.approx(best / 3)
        assert oracle.timetable_of(result) == oracle.replanned(world, *past, oracle.order_of(result))


@pytest.mark.parametrize(
    ("model", "value"), [("normal", 12 + 7.5 * 0.1 * 2), ("fuzzy", 12), ("scenarios", 12)]
)
def test_a_spread_leaves_out_what_has_begun(model, value):
    shop = line([[10], [2]])
    result = solve(shop, start=as_listed(shop), now=5, uncertainty=model, spread=0.1)
    assert result.history[-1].value == pytest.approx(value, abs=0.1) == result.uncertain.value


def test_a_no_wait_job_shop_and_zero_times_keep_their_past():
    for seed in range(20):
        shop = (
            random_job_shop(seed, 5, 3)
            if seed % 2
            else oracle.random_world(seed, 5, "no-wait zeros").shop(range(5))
        )
        first = solve(shop, algorithm="neh")
        now = Random(seed).randint(1, first.value)
        result, begun = solve(shop, start=first, now=now, iterations=2), first.schedule.start[:, 0] < now
        assert (result.schedule.start[begun] == first.schedule.start[begun]).all()
        assert (result.schedule.start[~begun] >= now).all()
        assert result.history[-1].value == result.value <= first.value


TWO = [[4, 2], [3, 3]]


@pytest.mark.parametrize(
    ("shop", "options", "cause"),
    [
        (line(TWO), {"now": -1}, "but a plan begins at 0"),
        (line(TWO), {"now": float("nan")}, "--now must be a number or a date"),
        (line(TWO), {"now": True}, "--now must be a number or a date"),
        (line(TWO), {"now": 10**18}, "does not fit in 64 bits"),
        (line(TWO), {"now": "2027-01-04"}, "the shop has no plant clock"),
        (line(TWO), {"start": ["A", "B"]}, "an order does not"),
        (line([[6, 2], [3, 3]]), {}, "does not fit the shop as it is now. Job A starts on machine 2 at 4"),
        (line(TWO, release=[0, 5]), {}, "Job B starts at 4, before its release at 5"),
        (
            line(TWO, machines=["1", "new"]),
            {},
            "Job A began on machine 2 before --now, but the shop has no such",
        ),
        (line([[1, *row] for row in TWO], machines=[*"012"]), {}, "it needs machine 0 before that"),
        (line(TWO, no_idle=[0]), {"algorithm": "tabu"}, "only the auto algorithm can honour --now"),
        (line(TWO, kind=gs.HybridFlowShop), {"keep": 1}, "--keep needs jobs that cannot pass"),
    ],
)
def test_what_cannot_be_honoured_is_refused(shop, options, cause):
    with pytest.raises(gs.InputError, match=cause):
        solve(shop, **{"start": as_listed(line(TWO)), "now": 5} | options)


def test_a_run_without_it_warns_that_the_past_may_move(caplog):
    assert solve(line(TWO), start=solve(line(TWO), now=5)).now is None
    assert "planned with --now, and this run is not" in caplog.text


def test_risk_does_not_play_such_a_plan_from_time_0():
    result = solve(line(TWO), now=5)
    for plan in (result, result.schedule):
        with pytest.raises(gs.InputError, match="cannot honour the --now"):
            gs.risk(line(TWO), plan, spread=0.1, backend="reference")


def test_a_flow_shop_refuses_a_past_in_which_a_job_has_passed_another():
    hybrid = line(TWO, kind=gs.HybridFlowShop)
    start = schedule_of_solution(hybrid, [[[0, 1], [0, 1]], [[0, 1], [1, 0]]])
    with pytest.raises(gs.InputError, match="job B has passed job A on machine 2"):
        solve(line(TWO), start=start, now=8)
