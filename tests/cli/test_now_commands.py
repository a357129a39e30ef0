"""`--now` in a plant with dates, shifts and changeovers."""

import json
from datetime import date
from pathlib import Path

import pytest

import gpusched as gs

MONDAY = "--begin '2027-01-04 06:00'"
QUICK = "--backend reference --algorithm annealing --set walkers=1 --iterations 60 --objective flowtime"
ORDERS = {"A": "White,60,2027-01-04", "B": "Black,120,2027-01-05", "C": "Black,600,2027-01-08"}


def plant(orders, changeovers="Booth,White,Black,30\nBooth,Black,White,45", closed=""):
    """A saw that works mornings, and a booth that works until 22:00. Both take a minute for a piece."""
    Path("plant").mkdir(exist_ok=True)
    rows = "".join(f"{name},{ORDERS[name]}\n" for name in orders)
    for name, text in {
        "orders": f"Order,Product,Quantity,Due\n{rows}",
        "products": "Product,Cut (min/pc),Paint (min/pc)\nWhite,1,1\nBlack,1,1\n",
        "machines": "Machine,Stage,Shifts\nSaw,Cut,Mon-Fri 06:00-14:00\nBooth,Paint,Mon-Fri 06:00-22:00\n",
        "changeovers": f"Machine,From,To,Time (min)\n{changeovers}\n",
        "closed": f"Machine,From,To\n*,2027-12-24,2027-12-24\n{closed}\n",
    }.items():
        Path(f"plant/{name}.csv").write_text(text)


def dates(path, key="operations"):
    """Each entry's start and end, without the year and the month."""
    entries = json.loads(Path(path).read_text())[key]
    return {
        (
            each.get("job", each.get("next")),
            each["machine"],
        ): f"{each['start_date'][8:16]} {each['end_date'][8:16]}"
        for each in entries
    }


@pytest.fixture
def replan(run):
    """Makes a plan for A, B and C in plan.json. Gives a function that makes and checks the next one."""
    plant("ABC")
    assert run(f"solve plant {MONDAY} {QUICK} -o plan.json").code == 0
    assert dates("plan.json")["C", "Saw"] == "04T09:00 05T11:00"

    def again(now, begin=MONDAY, start="plan.json"):
        outcome = run(f"solve plant {begin} {QUICK} --start {start} --now '{now}' -o next.json")
        assert outcome.code or run(f"check plant {begin} next.json").code == 0
        return outcome

    return again


def test_running_jobs_stay_when_a_finished_one_leaves(replan):
    plant("BC")
    assert "2027-01-04 08:10, with 1 operation held as begun" in replan("2027-01-04 08:10").out
    assert dates("next.json") == {key: span for key, span in dates("plan.json").items() if key[0] != "A"}
    assert dates("next.json", "first_setups")["B", "Booth"] == "04T08:00 04T08:30"


def test_a_past_that_no_longer_fits_is_refused_with_its_unit_and_a_way_out(replan):
    Path("plant/products.csv").write_text("Product,Cut (min/pc),Paint (min/pc)\nWhite,1,3\nBlack,1,1\n")
    refusal = replan("2027-01-04 09:30").err
    assert "Those are working minutes since the plan began" in refusal
    assert "give a --now up to which the plan was followed" in refusal
    assert replan("2027-01-04 07:30").code == 0


@pytest.mark.parametrize("row", ["Booth,White,Black,200", "Booth,white,*,200", "*,*,*,200"])
def test_the_last_family_counts_when_no_order_has_it_also_in_the_plan_after_next(replan, row):
    plant("BC", f"{row}\nBooth,Black,White,45")
    replan("2027-01-04 08:00")
    assert dates("next.json")["B", "Booth"] == "04T11:20 04T13:20"
    Path("next.json").rename("second.json")
    assert "no setups from" not in replan("2027-01-04 10:00", start="second.json").err
    assert dates("next.json") == dates("second.json")


def test_a_single_table_s_changeovers_count_from_a_colour_that_has_left_it(run):
    Path("changes.csv").write_text("Machine,From,To,Time\nPaint,Red,Blue,5\nPaint,Red,Grey,70\n*,*,*,9\n")
    Path("jobs.csv").write_text("Job,Colour,Paint\nA,Red,10\nB,Blue,10\n")
    assert run("evaluate jobs.csv --setups changes.csv --order A,B -o plan.json").code == 0
    Path("jobs.csv").write_text("Job,Colour,Paint\nC,Grey,10\n")
    outcome = run(f"solve jobs.csv --setups changes.csv {QUICK} --start plan.json --now 10 --json")
    assert json.loads(outcome.out)["operations"][0]["start"] == 80


def test_a_breakdown_draws_out_the_running_operation(replan):
    plant("ABC", closed="Saw,2027-01-04 08:00,2027-01-04 08:45")
    assert (
        "job B on machine Saw ends at 2027-01-04 09:45, not 2027-01-04 09:00"
        in replan("2027-01-04 08:10").err
    )
    assert dates("next.json")["B", "Saw"] == "04T07:00 04T09:45"


@pytest.mark.parametrize("begin", ["2026-12-28", "2027-01-04 09:00"])
def test_the_start_may_have_another_begin(replan, begin):
    plant("C")
    assert "has changed" not in replan("2027-01-05 10:00", f"--begin '{begin}'").err
    assert dates("next.json") == {key: span for key, span in dates("plan.json").items() if key[0] == "C"}


def test_shifts_are_kept_long_after_the_begin(run):
    plant("C")
    assert run(f"solve plant {MONDAY} {QUICK} --now '2027-06-05 12:00' -o next.json").code == 0
    assert dates("next.json") == {("C", "Saw"): "07T06:00 08T08:00", ("C", "Booth"): "08T08:00 08T18:00"}
    assert run(f"check plant {MONDAY} next.json").code == 0
    shop, quick = gs.load("plant", begin="2027-01-04 06:00"), {"algorithm": "neh", "backend": "reference"}
    assert gs.solve(shop, now=date(2027, 6, 7), **quick).now == gs.load_result("next.json", shop).now


@pytest.mark.parametrize(
    ("now", "begin", "cause"),
    [
        ("2027-01-05 10:00", "--begin 2027-01-05", 'give --begin "2027-01-04 09:00" or earlier'),
        ("2026-01-05", MONDAY, "lies before the plan begins"),
        ("9999-01-05", MONDAY, "over 10 years after"),
        ("05/01/2027", MONDAY, "--dates day-first"),
        ("soon", MONDAY, "--now is 'soon', which is no date"),
    ],
)
def test_a_moment_that_does_not_fit_the_clock_is_refused(replan, now, begin, cause):
    plant("C")
    outcome = replan(now, begin)
    assert outcome.code == 2
    assert cause in outcome.err
