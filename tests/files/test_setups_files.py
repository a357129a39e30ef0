"""Files with setups, and the no-idle machines of a loaded shop."""

import pytest

import gpusched as gs
from tests.files.layouts import DUE, JOB_ROWS, LAYOUTS, MATRICES, PAIRS, SETUPS, SSD

FIRST, SECOND, THIRD = MATRICES
DATES = "Reldue\n" + "".join(f"1 {due} -1 2\n" for due in DUE)
SQUARE = "1 2\n3 4\n0 5\n6 0\n0 7\n8 0\n"


@pytest.mark.parametrize(
    "setups",
    [
        f"SSD\nM1\n{FIRST}M2\n{SECOND}M3\n{THIRD}",
        f"ssd:\nm 2:\n{THIRD}M0\n{FIRST}M1\n{SECOND}LBCmax: 9\n",
        SSD.replace("0 1 2 3", "-1 1\n2 3"),
    ],
    ids=["from-1", "shuffled", "wrapped"],
)
def test_a_matrix_goes_by_its_heading(load, setups):
    assert load(PAIRS + setups).setups.tolist() == SETUPS


def test_setups_follow_their_machine_along_the_route(load):
    shop = load("2 2\n1 5 0 6\n1 7 0 8\nSSD\nM0\n0 1\n2 0\nM1\n0 3\n4 0\n")
    assert shop.machines == ("2", "1")
    assert shop.setups.tolist() == [[[0, 3], [4, 0]], [[0, 1], [2, 0]]]


@pytest.mark.parametrize("rest", [SSD + DATES, DATES + SSD])
def test_dates_stand_before_or_after_the_setups(load, rest):
    shop = load(PAIRS + rest)
    assert (shop.setups.tolist(), shop.due.tolist()) == (SETUPS, DUE)
    assert (shop.release.tolist(), shop.weights.tolist()) == ([1] * 4, [2] * 4)


def test_square_times_are_by_job_only_in_the_published_form(load):
    assert load(f"2\n2\n{SQUARE}").times.tolist() == [[1, 2], [3, 4]]
    assert load(f"2 2\n{SQUARE}", rows="machines").times.tolist() == [[1, 3], [2, 4]]
    with pytest.raises(gs.InputError, match="--rows"):
        load(f"2 2\n{SQUARE}")


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (PAIRS + "SSD\n", {}, "Line 6 should be followed by a matrix"),
        (PAIRS + "SSD\n" + FIRST, {}, "Line 7 should name a machine"),
        (PAIRS + SSD.replace("M2", "M3"), {}, "Line 17 gives setups for M3, but the machines are M0 to M2"),
        (PAIRS + SSD.replace("M2", "M1"), {}, "Line 17 gives the setups of M1 a second time"),
        (PAIRS + SSD.partition("M2")[0], {}, "setups of M2 are missing"),
        (PAIRS + SSD.replace("2 0 2 7", "2 0 2"), {}, "setups of M1 must be 4 x 4 numbers: line 14 has 3"),
        (
            PAIRS + SSD.replace("2 0 2 7", "2 0 2 -7"),
            {},
            r"from job 2 to job 4 on machine 2 is negative \(-7",
        ),
        (PAIRS + SSD + SSD, {}, "Line 22 begins the setups again, after line 6"),
        (PAIRS + SSD, {"format": "pairs"}, "Line 6 is left over"),
        (PAIRS + DATES + SSD, {"format": "reldue"}, "Line 11 is left over"),
        (PAIRS, {"format": "ssd"}, "No line after the times says 'SSD'"),
        (f"4 3\n{JOB_ROWS}{FIRST}{SECOND}", {}, "machine 3 must be 4 x 4 numbers: the rows end at line 13"),
        (f"4 3\n{JOB_ROWS}{FIRST * 4}", {}, "machine 3 must be 4 x 4 numbers: line 18 is left over"),
        ("2000 2\n", {"format": "setups-last"}, "2 x 2,000 x 2,000 setups, but .* at most 6,000,000"),
        ("2500 1\n" + "0 1\n" * 2500 + "SSD\n", {}, "Line 2502 calls for 1 x 2,500 x 2,500 setups"),
    ],
    ids=lambda given: given[-30:] if isinstance(given, str) else "",
)
def test_faulty_setups_are_refused_by_name(load, text, options, cause):
    with pytest.raises(gs.InputError, match=cause):
        load(text, **options)


def labelled(*machines):
    return "".join(f"{machine}: 1 2\n" for machine in machines)


@pytest.mark.parametrize(
    ("text", "no_idle", "machines"),
    [
        (LAYOUTS["machine-rows"][1], "2,3", (1, 2)),
        (LAYOUTS["machine-rows"][1], " 3 1", (0, 2)),
        (LAYOUTS["machine-rows"][1], [0, "3"], (0, 2)),
        (LAYOUTS["machine-rows"][1], "ALL", (0, 1, 2)),
        (labelled("Saw", "Press #2", "Oven"), "Press #2", (1,)),
        (labelled("Saw", "Cut, fine", "Oven"), '3, "Cut, fine"', (1, 2)),
        (labelled("Saw", "all"), '"all"', (1,)),
        (labelled("Saw 3", "Saw 1", "Saw 2"), "1", (0,)),
        ("1 2\n1 5 0 6\n", "1", (1,)),
    ],
)
def test_no_idle_machines_by_name_or_number(load, text, no_idle, machines):
    assert load(text, rows="machines" if text[0] == "S" else None, no_idle=no_idle).no_idle == machines


@pytest.mark.parametrize(
    ("machines", "no_idle", "cause"),
    [
        (("Saw", "Oven"), "Weld", "Unknown no-idle machine 'Weld': the machines are Saw, Oven"),
        (("Saw", "Oven"), "0", "Unknown no-idle machine '0'"),
        (("Saw", "Oven"), "3", "Unknown no-idle machine '3'"),
        (("Saw", "Oven"), "Oven,2", "Machine Oven is listed twice"),
        (("Saw", "Oven"), "Saw,", "Unknown no-idle machine ''"),
        (("Saw", "Oven"), " ", "must be all, or one line of names"),
        (("Saw", "all"), "all", "A machine is called all"),
        (("2", "3", "4"), "1,3", "Unknown no-idle machine '1'"),
    ],
)
def test_unclear_no_idle_machines_are_refused(load, machines, no_idle, cause):
    with pytest.raises(gs.InputError, match=cause):
        load(labelled(*machines), format="labelled", rows="machines", no_idle=no_idle)
