"""--start and --keep."""

import json


def solved(run, options):
    outcome = run(f"solve {options} --backend reference --json")
    assert outcome.code == 0, outcome.err
    return json.loads(outcome.out), outcome.err


def test_yesterday_s_result_starts_today_s_shop(run, folder):
    (folder / "monday.txt").write_text("A: 3 9\nB: 8 2\nC: 5 5\nD: 1 1\n")
    (folder / "tuesday.txt").write_text("New: 1 9\nC: 5 5\nB: 8 2\nA: 3 9\n")
    assert run("evaluate monday.txt --rows jobs --order B,C,D,A -o monday.json").code == 0
    result, notes = solved(
        run, "tuesday.txt --rows jobs --start monday.json --keep 2 --quiet -o tuesday.json"
    )
    assert (result["order"][:2], result["kept"], result["value"]) == (["B", "C"], 2, 36)
    assert "Dropped 1 job" in notes
    assert "Inserted 1 job" in notes
    assert run("check tuesday.txt --rows jobs tuesday.json").code == 0


def test_a_typed_order_may_be_long_or_partial(run):
    order = [str(job) for job in range(100, 0, -1)]  # longer than a file's name may be
    assert solved(run, f"ta061 --start {','.join(order)} --keep 100")[0]["order"] == order
    assert solved(run, "ta001 --start 7,2 --keep 2 --algorithm neh")[0]["order"][:2] == ["7", "2"]


def test_the_start_is_an_input_and_is_not_overwritten(run, folder):
    assert run("evaluate dated.txt --order 1,2 -o plan.json").code == 0
    before = (folder / "plan.json").read_bytes()
    outcome = run("solve dated.txt --start plan.json -o plan.json")
    assert (outcome.code, (folder / "plan.json").read_bytes()) == (2, before)
    assert "will not be overwritten" in outcome.err


def test_a_missing_result_is_not_taken_for_a_job(run):
    outcome = run("solve dated.txt --start gone.json")
    assert outcome.code == 2
    assert outcome.err.splitlines()[-1].startswith("Error: gone.json")


def test_a_result_brings_its_objective_and_says_which_rules_are_missing(run):
    assert run("evaluate dated.txt --objective tardiness --no-idle all --order 1,2 -o plan.json").code == 0
    result, notes = solved(run, "dated.txt --start plan.json")
    assert result["objective"] == "tardiness"
    assert notes.strip().endswith("The start was planned with --no-idle, and this run is not.")
    result, notes = solved(run, "dated.txt --start plan.json --no-idle all --objective flowtime")
    assert (result["objective"], notes) == ("flowtime", "")


def test_names_may_be_typed_in_any_case_and_a_table_is_no_result(run):
    assert solved(run, "workshop --start 'bike RACK' --keep 1 --algorithm neh")[0]["order"][0] == "Bike rack"
    assert run("evaluate dated.txt --order 1,2 -o plan.csv").code == 0
    assert "give the one that -o plan.json writes" in run("solve dated.txt --start plan.csv").err
