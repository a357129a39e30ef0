"""What planners' programs export, read alike from a single table and from a plant's sheets."""

import pytest

import gpusched as gs
from tests.plant.plants import BEGIN, as_folder, joinery, numbers, rows_of


@pytest.fixture(params=["table", "plant"])
def load(request, tmp_path):
    """Reads rows as a single table, or as orders beside a sheet that lists the machines Cut and Weld."""

    def read(text, **options):
        sheets = {"Orders": rows_of(text), "Machines": rows_of("Machine; Cut; Weld")}
        folder = as_folder(tmp_path / "plant", sheets)
        return gs.load(folder if request.param == "plant" else folder / "Orders.csv", **options)

    return read


@pytest.fixture
def load_plant(tmp_path):
    return lambda **sheets: gs.load(as_folder(tmp_path / "plant", joinery(**sheets)), begin=BEGIN)


@pytest.mark.parametrize(
    "text",
    [
        "Order|Step|Machine|Run time|Time unit; A|1|Cut|30|MIN; A|2|Weld|2|H",
        "Order|Qty|Step|Machine|Run time|Unit; A|10|1|Cut|3|min/pc; A|10|2|Weld|5|pcs/h",
        "Order|Step|Machine|Setup time|Unit|Run time|Unit; A|1|Cut|0.25|h|15|min; A|2|Weld|60|min|1|h",
        "Order|Qty|Step|Machine|Base quantity|Run time (min); A|200|1|Cut|100|15; A|200|2|Weld|10|6",
        "Order|Oper No|Machine|Time (min); A|20|Weld|120; A|10|Cut|30",
        "Order|Qty|Cut (sheets/min)|Weld (bottles per minute); A|600|20|5",
        "Order|Qty (kg)|Cut (kg/min)|Weld (min/100 kg); A|600|20|20",
        "Order|Qty (trays)|Cut (trays/min)|Weld (min/pc); A|60|2|2",
        "Order|Pieces|Amount|Cut (min/pc)|Weld (min/pc); A|10 pcs|450|3|12",
        "Zakázka|Množství|Cut (min/ks)|Weld (min/ks); A|10|3|12",
    ],
)
def test_times_count_what_their_row_and_heading_say(load, text):
    shop = load(text)
    assert (shop.machines, shop.times.tolist()) == (("Cut", "Weld"), [[30, 120]])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Order|Qty|Cut (m/min)|Weld (min/pc); A|600|20|5", r"Quantity \(m\)"),
        ("Order|Qty|Cut (trays/h)|Weld (min/pc); A|600|20|5", r"Quantity \(trays\)"),
        ("Order|Qty (000s)|Cut (pcs/h)|Weld (pcs/h); A|6|2000|500", "counts thousands"),
        ("Order|Amount|Cut (min/pc)|Weld (min/pc); A|99.50|3|12", "no column.* is headed Quantity"),
        ("Order|Step|Machine|Time|Unit; A|1|Cut|30|min; A|2|Weld|2|shifts", "'shifts', which is no unit"),
    ],
)
def test_a_time_for_something_else_is_refused(load, text, cause):
    with pytest.raises(gs.InputError, match=cause):
        load(text)


@pytest.mark.parametrize(
    "column", ["Delivery|2027-01-04", "Consegna|04.01.27", "need_by_date|4 Jan 2027", "Due|20270104"]
)
def test_due_dates_under_other_headings(load, column):
    heading, cell = column.split("|")
    assert load(f"Order|Cut (min)|Weld (min)|{heading}; A|3|4|{cell}", begin=BEGIN).due.tolist() == [18 * 60]


@pytest.mark.parametrize(
    ("heading", "cell", "warning"),
    [
        ("Status", "Cancelled", "planned too: A"),
        ("Qty completed", "4", "has no effect"),
        ("Shipped", "2026-12-20", "has no effect"),
        ("Material available", "2027-01-05", '--role "Material available=release"'),
    ],
)
def test_a_column_that_may_have_been_meant_to_matter_gets_a_warning(load, caplog, heading, cell, warning):
    load(f"Order|Qty|Cut (min/pc)|Weld (min/pc)|{heading}; A|9|3|4|{cell}")
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("heading", "cell", "warning"), [("Cut", "45:00", "(m:ss)"), ("Cut speed", "45", "(pcs/h)")]
)
def test_times_that_may_be_something_else_get_a_warning(tmp_path, caplog, heading, cell, warning):
    (path := tmp_path / "orders.csv").write_text(f"Order,{heading}\nA,{cell}\n")
    gs.load(path, machines=heading)
    assert warning in caplog.text


def test_shifts_may_have_a_sheet_of_their_own(load_plant):
    expected = numbers(load_plant())
    machines = "Machine|Stufe|num_machines; Panel saw|Cut|1; Router 1|Rout|1; Router 2|Rout|1; Booth|Paint|1"
    shifts = """Machine|Days|Start|End; *|Mon-Fri|06:00|14:00; *|Sat-Sun||; Router 2|Mon-Fri|06:00|22:00;
        Paint|Mon-Fri|07:00|11:30; Paint|Mon-Fri|12:00|15:30"""
    assert numbers(load_plant(Machines=machines, Shifts=shifts)) == expected
    assert load_plant(Machines=machines.replace("Paint|1", "Paint|2")).num_machines == 5
    with pytest.raises(gs.InputError, match=r"'Break'.*a row for each stretch"):
        load_plant(Machines=machines, Shifts="Days|Start|End|Break; Mon-Fri|06:00|14:00|30")


@pytest.fixture(params=["option", "sheet"])
def load_changeovers(request, tmp_path):
    def read(text):
        orders = rows_of("Order|Colour|Cut (min)|Paint (min); A|Red|3|4; B|Blue|5|2")
        folder = as_folder(tmp_path / "plant", {"Orders": orders, "Changeovers": rows_of(text)})
        if request.param == "sheet":
            return gs.load(folder)
        return gs.load(folder / "Orders.csv", setups=folder / "Changeovers.csv")

    return read


@pytest.mark.parametrize(
    ("text", "on_cut"),
    [
        ("Line|From|To|Time; Paint|Red|Blue|30; Paint|Blue|Red|60", False),
        ("Machine|Previous shade|Next shade|Cleaning (h); Paint|Red|Blue|0.5; Paint|Blue|Red|1", False),
        ("Machine|Colour|Red|Blue; Paint|Red|0|30; Paint|Blue|60|0", False),
        ("|Red|Blue; Red|0|30; Blue|60|0", True),
    ],
)
def test_changeovers_are_read_alike_from_a_sheet_and_an_option(load_changeovers, text, on_cut):
    times = [[0, 30], [60, 0]]
    assert load_changeovers(text).setups.tolist() == [times if on_cut else [[0, 0], [0, 0]], times]


@pytest.mark.parametrize("corner", ["To/From", "Nach/Von"])
def test_a_turned_matrix_is_refused(load_changeovers, corner):
    with pytest.raises(gs.InputError, match="previous"):
        load_changeovers(f"{corner}|Red|Blue; Red|0|30; Blue|60|0")


def test_a_missing_changeover_is_refused_until_a_row_covers_it(load_plant):
    rows = joinery()["Changeovers"][:-1]
    with pytest.raises(gs.InputError, match=r"from 'Black' to 'Oak' on 'Booth'.* from \* to \*"):
        load_plant(Changeovers=rows)
    assert load_plant(Changeovers=[*rows, ["Paint", "*", "*", "0"]]).setups[-1, 2].tolist() == [55, 0, 0]
    with pytest.raises(gs.InputError, match=r"from 'Oak' to 'White'.*fill in the matrix"):
        load_plant(Changeovers="From/To (min)|White|Oak|Black; White||30|15; Oak|||40; Black|||")
