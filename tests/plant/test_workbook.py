"""The plant workbook, as an XLSX file and as a folder."""

import json
import logging
import re
from datetime import date, datetime

import openpyxl
import pytest

import gpusched as gs
from gpusched.cli import main
from gpusched.model.shop import plant_of
from tests.plant.plants import BEGIN, HERE, as_folder, as_workbook, joinery, numbers, with_cell

TIMES = [[360, 720, 720, 480], [420, None, None, 140], [180, 720, 720, 360]]
TIMES += [[300, 600, 600, 400], [600, None, None, 200]]
PLAIN = {"Machines": None, "Closed": None, "Changeovers": None}


@pytest.fixture(scope="module")
def expected():
    return numbers(gs.load(HERE / "joinery", begin=BEGIN))


@pytest.fixture
def load(tmp_path):
    def load_sheets(sheets, **options):
        return gs.load(as_workbook(tmp_path / "plant.xlsx", sheets), **{"begin": BEGIN} | options)

    return load_sheets


def test_the_joinery(expected, caplog):
    shop = gs.load(HERE / "joinery.xlsx", begin=BEGIN)
    assert not caplog.records
    assert numbers(shop) == expected
    assert (expected["times"], expected["due"]) == (TIMES, [1920, 1920, 2880, 2880, 1920])
    assert [heading for heading, _ in plant_of(shop).columns] == ["Customer", "Product", "Quantity"]


@pytest.mark.parametrize("name", ["joinery", "joinery.xlsx"])
@pytest.mark.parametrize(("objective", "optimum"), [("tardiness", 4250), ("makespan", 4215)])
def test_the_joinery_gives_its_optima(name, objective, optimum, capsys):
    options = ["--begin", BEGIN, "--objective", objective, "--backend", "reference", "--iterations", "999"]
    assert main(["solve", str(HERE / name), *options, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["value"] == optimum


def each_cell(change):
    return {name: [list(map(change, row)) for row in rows] for name, rows in joinery().items()}


def respelt(form):
    def change(cell):
        return re.sub(r"2027-01-0\d", lambda day: f"{date.fromisoformat(day[0]):{form}}", cell)

    return each_cell(change)


def typed(cell):
    if not cell.startswith("2027"):
        return cell
    return datetime.fromisoformat(cell) if ":" in cell else date.fromisoformat(cell)


SAVINGS = {
    "upper case": each_cell(str.upper),
    "lower case": {name.lower(): rows for name, rows in each_cell(str.lower).items()},
    "spaces": each_cell(lambda cell: f" {cell}\xa0"),
    "titles": {
        name: [[f"{name} of Müller & Co"], ["Printed", "2026-12-30"], ["Order book, week 1"], [], *rows]
        for name, rows in joinery().items()
    },
    "empty rows": {
        name: [each for row in rows for each in ([], ["", *row])] for name, rows in joinery().items()
    },
    "remarks": {name: [*rows, [], ["Note: ask the foreman"]] for name, rows in joinery().items()},
    "columns turned": {name: [row[::-1] for row in rows] for name, rows in joinery().items()},
    **{form: respelt(form) for form in ("%d.%m.%Y", "%d-%b-%y", "%b %d, %Y", "%a %Y/%m/%d")},
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_the_same_shop_however_it_is_saved(saving, expected, load, tmp_path):
    assert numbers(load(SAVINGS[saving])) == expected
    for encoding, delimiter in [("utf-8-sig", ","), ("cp1252", ";"), ("utf-16", "\t"), ("utf-8", "|")]:
        folder = as_folder(tmp_path / "plant", SAVINGS[saving], encoding, delimiter=delimiter)
        assert numbers(gs.load(folder, begin=BEGIN)) == expected


def test_dates_as_spreadsheet_cells(expected, load):
    assert numbers(load(each_cell(typed))) == expected


def test_day_and_month_are_settled_by_any_sheet_or_refused(expected, load):
    sheets = respelt("%d/%m/%Y")
    with pytest.raises(gs.InputError, match="--dates day-first"):
        load(sheets)
    assert numbers(load(sheets, dates="day-first")) == expected
    sheets["Closed"].append(["*", "24/12/2026", "26/12/2026"])
    assert numbers(load(sheets))["downtime"] == expected["downtime"]


ROUTES = "Door|10|Cut|3; Door|30|Paint|4; Door|20|Rout|6; Shelf|10|Cut|6; Shelf|20|Paint|2; "
ROUTES += "Drawer front|1|Cut|2; |2|Rout|8; |3|Booth|4"
FAMILIES = "Product|Family; Door|White; Shelf|Oak; Drawer front|Black"
PAINT = "White|Oak|30; White|Black|15; Oak|White|65; Oak|Black|40; Black|White|55; Black|Oak|65"

LAYOUTS = {
    "rates and units": {
        "Products": "Item|Colour|Cut (s/pc)|Rout (pcs/h)|Paint; Door|White|180|10|4 min; "
        "Shelf|Oak|360|n/a|0:02:00; Drawer front|Black|120|7.5|4min; Stool|Red|?|?|?"
    },
    "a machine's own column": {
        "Products": "Product|Family|Panel saw (min)|Rout (min)|Router 2 (min)|Paint (min)|Price; "
        "Door|White|3|6||4|90; Shelf|Oak|6|-||2|12; Drawer front|Black|2|8|8|4|20"
    },
    "units below the headings": {
        "Products": "Product|Family|Cut|Rout|Paint; ||min/pc|min/pc|min/pc; Door|White|3|6|4 min; "
        "Shelf|Oak|6|-|2 min; Drawer front|Black|2|8|4 min"
    },
    "a row per operation": {"Products": FAMILIES, "Routings": f"Part no|Op|Work centre|Run (min); {ROUTES}"},
    "the orders' own times": {
        "Products": None,
        "Orders": "Job|Family|Cut (h)|Rout (h)|Paint (min)|Due; A|White|6|12|480|2027-01-06; "
        "B|Oak|7|-|140|2027-01-06; C|Black|3|12|360|2027-01-07; D|White|5|10|400|2027-01-07; "
        "E|Oak|10|x|200|2027-01-06; Total||31|34|1580|",
    },
    "orders of several lines": {
        "Orders": "Order no|Order date|Article|Qty ordered|Amount|Delivery date; 1|2026-12-01|door|120|9|"
        "2027-01-06; 1|2026-12-01|Shelf|70|9|2027-01-06; 2|2026-12-01|Drawer front|90|9|2027-01-07; "
        "2|2026-12-02|Door|100|9|2027-01-07; 3|2026-12-03|Shelf|100|9|2027-01-06"
    },
    "a matrix of changeovers": {
        "Changeovers": "Machine|From/To (min)|White|Oak|Black; Booth|White|-|30|15; Booth|Oak|65||40; "
        "Booth|Black|55|65|0"
    },
    "changeovers under a stage's name": {"Changeovers": f"From family|To family|Paint (min); {PAINT}"},
    "changeovers with stars and products": {
        "Changeovers": "Stage|Previous|Next|Setup; Paint|Door|Shelf|0:30; Paint|*|*|65 min; "
        "Paint|*|Black|15 min; Paint|Oak|Black|40 min; Paint|Black|White|55 min"
    },
    "shifts in columns and rows": {
        "Machines": "Resource|Step|Department|Days|Start|End; Booth|3|Paint|Mon-Fri|07:00:00|11:30:00; "
        "Booth|3|Paint|Mon-Fri|12:00|15:30; Panel saw|1|Cut|Mon-Fri|6:00|14:00; "
        "Router 1|2|Rout|Mo-Fr|06:00|14:00; Router 2|2|Rout|weekdays|6am|10pm"
    },
    "holidays apart from repairs": {
        "Closed": None,
        "Holidays": "Date|Name; 6 Jan 2027|Epiphany",
        "Maintenance": "Machine|Date|Start|End|Reason; Cut|2027-01-05|09:00|12:00|Blade",
    },
    "other headings": {
        "Orders": [["PO", "Client", "Type", "Units", "Requested delivery date"], *joinery()["Orders"][1:]],
        "Products": [
            ["Type", "Finish", "cut_min_per_pc", "Rout time (min each)", "Paint [min/unit]"],
            *joinery()["Products"][1:],
        ],
        "Machines": [["Name", "Process", "Working hours"], *joinery()["Machines"][1:]],
    },
    "due dates with their times beside": {
        "Orders": [[*row, "24:00" if at else "Due time"] for at, row in enumerate(joinery()["Orders"])]
    },
    "quantities with a word": with_cell("Orders", "D2", "120 pcs"),
    "other names of sheets": {"Orders": None, "Open orders 2027": joinery()["Orders"], "Read me": "Hello"},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_same_shop_in_other_layouts(layout, expected, load):
    assert numbers(load(joinery(**LAYOUTS[layout]))) == expected


def small(products, orders="Order|Product|Qty; A|Door|10", **more):
    return joinery(**PLAIN | {"Products": products, "Orders": orders} | more)


@pytest.mark.parametrize(
    ("sheets", "options", "times"),
    [
        (small("Product|Cut setup (h)|Cut (min/pc)|Oven (min/order); Door|0.5|2|45"), {}, [50, 45]),
        (small("Product|Setup Cut|Cut run time; Door|30|2"), {"unit": "min"}, [50]),
        (
            small("Product|Cut||Weld|; |Setup (min)|Run (min)|Setup (min)|Run (min); Door|30|2||1"),
            {},
            [50, 10],
        ),
        (small("Product|Machine|Setup|Run|Unit; Door|Cut|30|2|min; Door|Weld||20|pcs/h"), {}, [50, 30]),
        (
            small("Product|Step|Machine|Time (min); Door|2|Weld|1; Door|1|Saw|2; Door|1|Laser|3"),
            {},
            [20, 30, 10],
        ),
        (small("Product|Cut (min); Door|2"), {"times": "per-job"}, [2]),
        (small("Product|Cut (min)|Weld (min); Door|2|; Stool|1|1"), {"blanks": "skip"}, [20, None]),
        (small("Product|Zund|Stock|Amada; Door|2|7|3"), {"machines": "Amada,Zund", "unit": "s"}, [30, 20]),
        (small("Product|Cut (min); Door|2"), {"parallel": "Cut=2"}, [20, 20]),
        (small("Product|Cut (min); Door|2", Machines="Machine|Count; Cut|3"), {}, [20, 20, 20]),
        (
            small("Product|Cut (min)|Weld (min); Door|2|3", "Order|Product|Qty|Weld (min); A|Door|10|7"),
            {},
            [20, 7],
        ),
        (small(None, "Job|Machine|Hours; A|Weld|2; A|Cut|1", Machines="Machine; Weld; Cut"), {}, [2, 1]),
        (small("Product|Cut (pcs/h); Door|7"), {}, [1.428571]),
    ],
)
def test_times(sheets, options, times, load):
    assert list(load(sheets, **options).times[0]) == times


def test_a_plain_line_stays_a_flow_shop(load):
    products = "Product|Family|Cut (min)|Paint (min); Door|White|3|4; Shelf|Oak|6|2; Drawer front|Black|2|4"
    shop = load(joinery(Machines=None, Closed="From|To; 2027-01-05|2027-01-05", Products=products))
    assert type(shop) is gs.FlowShop
    assert (shop.due[0], numbers(shop)["setups"][1][1][0]) == (18 * 60 + 24 * 60, 65)


def test_orders_with_no_products_or_machines_are_read_as_a_single_table(tmp_path, load):
    sheets = joinery(
        Products=None,
        Machines=None,
        Orders="Job|Colour|Cut (min)|Paint (min); No. of machines||1|2; A|Oak|3|4; B|White|5|6; Total||8|10",
        Closed="Machine|From|To; Paint 2|2027-01-04 07:00|2027-01-04 07:05",
    )
    for shop in (load(sheets), gs.load(as_folder(tmp_path / "plant", sheets), begin=BEGIN)):
        assert (shop.name, shop.times) == ("plant", ((3, 4, 4), (5, 6, 6)))
        assert numbers(shop)["setups"] == [[[0, 0], [0, 0]], [[0, 65], [30, 0]], [[0, 65], [30, 0]]]
        assert shop.downtime == ((), (), ((60, 65),))


def test_each_machine_may_change_over_by_a_column_of_its_own(load):
    products = "Product|Colour|Width|Cut (min)|Paint (min); A|Red|10|1|1; B|Red|20|1|1; C|Blue|20|1|1"
    changes = "Machine|From|To|Time; Cut|10|20|5; Cut|20|10|6; Paint|Red|Blue|7; Paint|Blue|Red|8"
    shop = load(small(products, "Product|Qty; A|1; B|1; C|1", Changeovers=changes))
    assert numbers(shop)["setups"] == [[[0, 5, 5], [6, 0, 0], [6, 0, 0]], [[0, 0, 7], [0, 0, 7], [8, 8, 0]]]


@pytest.mark.parametrize(
    ("sheet", "cell", "text", "reason"),
    [
        ("Orders", "C3", "Stool", "'Stool', which is not in"),
        ("Orders", "C3", "", "should name a product"),
        ("Orders", "E4", "9999-12-31", "year 9999"),
        ("Orders", "E4", "ASAP", "no date"),
        ("Orders", "E4", "46394", "no date"),
        ("Orders", "D2", "", "blank"),
        ("Orders", "D2", "-5", "negative"),
        ("Orders", "A5", "SO-4310", "repeats"),
        ("Products", "C2", "", "--blanks skip"),
        ("Products", "C2", "fast", "not a number"),
        ("Products", "C2", "1:30", "hours or minutes"),
        ("Machines", "C4", "off", "no time to work"),
        ("Machines", "C4", "Mon-Fri early", "cannot be read as shifts"),
        ("Machines", "A4", "Router 1", "repeats"),
        ("Changeovers", "A3", "Oven", "no machine or stage"),
        ("Changeovers", "C3", "Blakc", "no family"),
        ("Changeovers", "D3", "x", "not a number"),
        ("Closed", "A3", "Saw", "no machine or stage"),
        ("Closed", "C3", "2099-12-31", "never works"),
        ("Closed", "C3", "2027-01-04", "not after"),
    ],
)
def test_a_bad_cell_is_named_with_its_sheet(sheet, cell, text, reason, load, tmp_path):
    place = f"row {cell[1]}, column {cell[0]}.*{reason}"
    with pytest.raises(gs.InputError, match=f"plant.xlsx: Sheet '{sheet}', {place}"):
        load(with_cell(sheet, cell, text))
    with pytest.raises(gs.InputError, match=f"File '{sheet}.csv', {place}"):
        gs.load(as_folder(tmp_path / "plant", with_cell(sheet, cell, text)), begin=BEGIN)


@pytest.mark.parametrize(
    ("sheets", "options", "message"),
    [
        (joinery(), {"begin": None}, "row 2, column E .* is a date .*--begin"),
        (joinery(), {"machines": "Cut"}, "--machines cannot apply"),
        (joinery(), {"ignore": "Nothing"}, "no column or row"),
        (with_cell("Products", "E1", "Painting (min/pc)"), {}, "column E .*no machine or stage"),
        (
            with_cell("Products", "E1", "Paint (pcs/shift)"),
            {},
            r"row 5.*Booth.*not used: Paint \(pcs/shift\)",
        ),
        (with_cell("Products", "E1", "Paint rate"), {}, "does not say what it counts"),
        (small("Product|Cut (min); Door|2; Door|3"), {}, "is in row 2 too"),
        (with_cell("Machines", "B4", ""), {}, "no column of times is headed 'Router 2'"),
        (with_cell("Orders", "D1", "How many"), {}, '--role "How many=quantity"'),
        (joinery(Orders="Order|Product|Qty"), {}, "no orders"),
        (joinery(Closed="Machine|From|Hours; Booth|2027-01-05|3"), {}, "column C .*not understood"),
        (joinery(Closed="Machine|From|To; Booth|2027-01-05 09:00|"), {}, "has no end"),
        (small("Product|Cut (min); No. of machines|2; Door|2"), {}, "Count column"),
        (small("Product|Cut (min/m); Door|2"), {"unit": "min"}, r"Quantity \(m\)"),
        (small("Product|Cut (min); Door|2", "Order|Product|Qty|Due week; A|Door|1|2"), {}, "whole dates"),
        (small("Product|Cut (min)|Zund; Door|2|7"), {}, "--machines"),
        (small("Product|Cut (min)|Batch size; Door|2|50"), {}, "how many pieces"),
        (small("Product|Cut setup (min)|Cut (min); Door|5|-"), {}, "skips a step that has a setup"),
        (small("Product|Cut (min); Door|2", "Order|Product|Qty|Cut; A|Door|1|600"), {}, "own times"),
        (
            small("Product|Cut (min); Door|2", "Order|Product|Qty|Machine|Hours; A|Door|9|Cut|4"),
            {},
            "keep one",
        ),
        (small("Product|Cut (min); Door|2", "Order|Product|Qty|Open qty; A|Door|9|4"), {}, "Both"),
        (small("Product|Machine|Minutes; Door|A|1; Door|B|1; Door|A|1"), {}, "no common sequence"),
        (
            small("Product|Machine|Minutes; Door|B|1; Door|A|1", Machines="Machine; A; B"),
            {},
            "against the line",
        ),
    ],
)
def test_what_could_be_read_wrongly_is_refused(sheets, options, message, load):
    with pytest.raises(gs.InputError, match=message):
        load(sheets, **options)


@pytest.mark.parametrize(
    ("sheets", "warning"),
    [
        (joinery(Operators="Name|Shift; One|Early"), "Not read: Operators"),
        (joinery(Changeovers=[*joinery()["Changeovers"], ["Paint", "Red", "Oak", "5"]]), "'Red'"),
        (with_cell("Machines", "C2", ""), "No shifts are given for Panel saw"),
        (with_cell("Orders", "E1", "Handover"), "--role Handover=due"),
        (small("Product|Cut (min); Door|2", "Order|Product|Qty|Done; A|Door|9|4"), "('Done') has no effect"),
        (small("Product|Cut (min); Door|2", "Order|Product|Qty|Due; A|Door|9|8.01"), "plain numbers"),
        (small("Product|Cut (min)|Scrap %; Door|2|5"), "not used: Scrap %"),
        (with_cell("Orders", "E2", ""), "never late: SO-4310"),
        (small("Product|Cut (min); Door|2", Machines="Machine|Efficiency; Cut|0.8"), "not used: Efficiency"),
        (small("Product|Cut (min); Door|2", "Order|Product|Qty|Status; A|Door|1|Done"), "planned too: A"),
        (small(None, "Order|Qty|Cut (min); A|5|2", Machines="Machine; Cut"), "--times per-piece"),
    ],
)
def test_what_is_left_out_or_assumed_gets_a_warning(sheets, warning, load, caplog):
    load(sheets)
    assert [line for line in caplog.records if warning in line.message and line.levelno == logging.WARNING]


def test_an_order_a_row_and_a_sheet_can_be_left_out(load):
    shop = load(joinery(), ignore=["so-4310", "row 3", "Changeovers"])
    assert (shop.jobs, shop.setups) == (("SO-4235", "SO-4570", "SO-4157"), None)


def test_settings_hold_unless_an_option_is_given(expected, load):
    sheets = joinery(Settings="Setting|Value; Begin|4 Jan 2027 06:00")
    assert numbers(load(sheets, begin=None)) == expected
    assert plant_of(load(sheets, begin="2027-01-05")).clock.begin == datetime(2027, 1, 5)


def test_no_output_replaces_a_file_of_the_folder(tmp_path, capsys):
    folder = as_folder(tmp_path / "plant", joinery())
    assert main(["solve", str(folder), "--begin", BEGIN, "-o", str(folder / "Orders.csv")]) == 2
    assert "will not be overwritten" in capsys.readouterr().err


def test_the_template_is_read_as_it_is_and_replaces_nothing(tmp_path, caplog, capsys):
    path = tmp_path / "plant.xlsx"
    assert main(["template", str(path)]) == 0
    shop = gs.load(path)
    assert not caplog.records
    assert (shop.times[0], shop.times[4]) == ((180, 390, 390, 180), (160, None, None, 160))
    assert plant_of(shop).clock.begin.weekday() == 0
    assert gs.solve(shop, objective="tardiness", backend="reference", iterations=999).optimal
    explained = [row[0] for row in openpyxl.load_workbook(path).worksheets[0].values]
    assert explained[2:] == openpyxl.load_workbook(path).sheetnames[1:]

    path.write_text("mine")
    assert main(["template", str(path)]) == 2
    assert ("--force" in capsys.readouterr().err, path.read_text()) == (True, "mine")
    assert main(["template", str(path), "--force"]) == 0
    assert main(["template", str(tmp_path / "plant.csv")]) == 2
