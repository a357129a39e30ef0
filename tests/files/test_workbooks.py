"""What only workbooks have: sheets, formulas, formats, merged and hidden cells, and packing."""

import datetime
import io
import re
import subprocess
import sys
import tracemalloc
import zipfile

import pytest

import gpusched as gs
from gpusched.files.tables import workbook
from tests.files.tables import (
    FULL,
    FULL_FACTS,
    JOBS,
    OPERATIONS,
    PLAIN,
    PLAIN_FACTS,
    as_xlsx,
    facts,
    turned,
    with_cell,
    with_column,
)

SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture
def load_book(load):
    return lambda data, **options: load(data, "shop.xlsx", **options)


def edited(data, pattern, replacement, part=SHEET):
    """The workbook with a change to its XML, for what openpyxl does not write."""
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(changed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            content = old.read(name)
            if name == part:
                content, count = re.subn(pattern, lambda _: replacement, content, count=1)
                assert count
            new.writestr(name, content)
    return changed.getvalue()


def test_pick_chooses_a_sheet(load_book):
    data = as_xlsx(("Week 1", PLAIN), ("Week 2", FULL))
    with pytest.raises(gs.InputError, match=r"Several sheets .* --pick .* \(Week 1, Week 2\)"):
        load_book(data)
    assert facts(load_book(data, pick=1)) == PLAIN_FACTS
    shop = load_book(data, pick="week 2")
    assert (shop.name, facts(shop)) == ("shop#Week 2", FULL_FACTS)


def test_empty_hidden_and_wordy_sheets_are_passed_over(load_book):
    def hide(book):
        book["Old"].sheet_state = "hidden"

    notes = [["Read me"], ["Week", 12]]
    data = as_xlsx(("Notes", notes), ("Old", FULL), ("Empty", []), ("Plan", PLAIN), change=hide)
    assert facts(load_book(data)) == PLAIN_FACTS
    assert facts(load_book(data, pick="Old")) == FULL_FACTS
    with pytest.raises(gs.InputError, match="Sheet 'Empty': The sheet holds no data"):
        load_book(data, pick="Empty")


def test_a_formula_gives_its_saved_value(load_book):
    data = as_xlsx(with_cell(PLAIN, 1, 1, "=7*2"))
    with pytest.raises(gs.InputError, match=r"Row 2, column B .* a formula with no saved value"):
        load_book(data)
    assert facts(load_book(edited(data, rb"<v ?/>|<v></v>", b"<v>14</v>"))) == PLAIN_FACTS


def with_results(rows, *results):
    """A workbook that asks to be recalculated, in which the formulas have these saved results in turn."""
    data = as_xlsx(rows)
    for result in results:
        data = edited(data, rb"<v ?/>|<v></v>", b"<v>%d</v>" % result)
    return data


DOUBLED = with_column(PLAIN, "Oven", [f"=B{row}*2" for row in range(2, 7)])


def test_placeholder_zeros_are_no_saved_values(load_book):
    data = with_results(DOUBLED, 0, 0, 0, 0, 0)
    with pytest.raises(gs.InputError, match=r"Row 2, column E .*'=B2\*2', which is a formula with no saved"):
        load_book(data)
    assert facts(load_book(data, ignore="Oven")) == PLAIN_FACTS
    calculated = edited(data, rb' fullCalcOnLoad="1"', b"", "xl/workbook.xml")
    assert load_book(calculated).times[:, 3].tolist() == [0] * 5


def test_a_zero_among_other_results_is_believed(load_book, caplog):
    assert load_book(with_results(DOUBLED, 28, 0, 42, 0, 9)).times[:, 3].tolist() == [28, 0, 42, 0, 9]
    assert "formula" not in caplog.text
    shop = load_book(with_results(with_cell(DOUBLED, 1, 1, "=7*2"), 14, 0, 0, 0, 0, 0))
    assert shop.times[0].tolist() == [14, 6, 9, 0]
    assert "Row 2, column E ('Oven') is a formula saved as 0" in caplog.text


@pytest.mark.parametrize("results", [(), (0,)])
@pytest.mark.parametrize(
    "rows",
    [
        with_cell(PLAIN, 2, 0, "=Z1"),
        with_cell(PLAIN, 0, 2, "=Z1"),
        with_cell(with_cell(turned(PLAIN), 0, 0, "Machine"), 0, 2, "=Z1"),
        with_cell(with_cell(turned(PLAIN), 0, 0, "Machine"), 2, 0, "=Z1"),
        with_cell(OPERATIONS, 2, 0, "=Z1"),
        with_cell(OPERATIONS, 2, 1, "=Z1"),
    ],
)
def test_a_formula_with_no_saved_value_is_no_name(load_book, rows, results):
    with pytest.raises(gs.InputError, match="is a formula with no saved value"):
        load_book(with_results(rows, *results))


def with_shared_text(data, text):
    """The workbook with this text in cell A2, kept in a part of its own as Excel keeps it."""
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    entry = f'<Override PartName="/xl/text.xml" ContentType="{kind}"/><Override'.encode()
    data = edited(data, rb"<Override", entry, "[Content_Types].xml")
    file = io.BytesIO(edited(data, rb'<c r="A2".*?</c>', b'<c r="A2" t="s"><v>0</v></c>'))
    with zipfile.ZipFile(file, "a") as archive:
        space = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
        archive.writestr("xl/text.xml", f'<sst xmlns="{space}"><si><t>{text}</t></si></sst>')
    return file.getvalue()


@pytest.mark.parametrize(
    ("stored", "name"),
    [
        ("Garden_x000D_\ngate_x000d_", "Garden gate"),
        ("A_x005F_x000D_", "A_x000D_"),
        ("Ax005F_1", "Ax005F_1"),
        ("Gate_x0020__xD83D__xDE00_", "Gate \U0001f600"),
        ("=1+1", "=1+1"),
    ],
)
def test_escapes_in_text_are_decoded_once(load_book, stored, name):
    inline = edited(as_xlsx(PLAIN), rb"Gate", stored.encode())
    for data in (inline, with_shared_text(as_xlsx(PLAIN), stored)):
        assert load_book(data).jobs == (name, *JOBS[1:])


@pytest.mark.parametrize(("gap", "numbered"), [(0, rb"(<row|<c)"), (0, rb"(<c)"), (2, rb"(<row)")])
def test_rows_and_cells_need_no_numbers(load_book, caplog, gap, numbered):
    def hide(book):
        book.active.row_dimensions[3 + gap].hidden = True

    data = as_xlsx([[]] * gap + PLAIN, change=hide)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        bare = re.sub(numbered + rb' r="\w+"', rb"\1", archive.read(SHEET))
    assert (
        facts(load_book(edited(data, rb"(?s).+", re.sub(rb"<row ?(/>|></row>)", b"", bare)))) == PLAIN_FACTS
    )
    assert f"Hidden rows were read too: {3 + gap}." in caplog.text


def test_totals_need_no_saved_values(load_book):
    rows = [*with_column(PLAIN, "Total", ["=SUM(B2:D2)"] * 5), ["Total", *["=SUM(B2:B6)"] * 4]]
    assert facts(load_book(as_xlsx(rows))) == PLAIN_FACTS


def test_numbers_lose_their_binary_noise_and_may_be_text(load_book):
    rows = [["Job", "Saw"], [1.0, 0.1 + 0.2], [2, 5.1 - 5], [2.5, 1.234], [4, " 2,5 "], [5, 1e-7]]
    shop = load_book(as_xlsx(rows))
    assert (shop.jobs[:3], shop.times[:, 0].tolist()) == (("1", "2", "2.5"), [0.3, 0.1, 1.234, 2.5, 1e-7])


@pytest.mark.parametrize(
    ("heading", "cell", "cause"),
    [
        ("Oven", datetime.time(1, 30), "'1:30:00', but the plain numbers .* no unit"),
        ("Oven", datetime.timedelta(hours=26), "'26:00:00', but the plain numbers .* no unit"),
        ("Oven", datetime.datetime(1900, 1, 14), "a number formatted as a date"),
        ("Oven", "=B2*2", "a formula with no saved value"),
        ("Oven", "#DIV/0!", "not a number"),
        ("Weight", datetime.date(2026, 3, 1), "'2026-03-01', which is a calendar date"),
        ("Weight", True, "not a number"),
    ],
)
def test_a_whole_column_of_what_is_no_number_is_refused(load_book, heading, cell, cause):
    with pytest.raises(gs.InputError, match=f"Row 2, column E .*{cause}"):
        load_book(as_xlsx(with_column(PLAIN, heading, [cell] * 5)))


def column_of(cells, epoch=None):
    """The text of a column of cells, each given as its number and its format."""

    def dress(book):
        book.epoch = epoch or book.epoch
        for row, (_, shown) in enumerate(cells, start=1):
            book.active.cell(row, 1).number_format = shown

    data = as_xlsx([[number] for number, _ in cells], change=dress)
    return [text for (text,) in workbook.Workbook(data).sheet(0).cells]


def test_dates_and_durations_become_text_with_one_meaning():
    texts = {
        (0.0625, "h:mm AM/PM"): "1:30:00",
        (0.333333, "hh:mm"): "8:00:00",
        (1, "h:mm"): "24:00:00",
        (26 / 24, "h:mm:ss"): "26:00:00",
        (1.5, 'd "days" hh:mm'): "36:00:00",
        (100.25, "[h]:mm"): "2406:00:00",
        (-1 / 48, "[h]:mm"): "-0:30:00",
        (0.05, "[m]"): "1:12:00",
        (70 / 86400, "mm:ss"): "0:01:10",
        (1.25 / 86400, "mm:ss.00"): "0:00:01.25",
        (46082, "mm/dd/yy"): "2026-03-01",
        (46082, "[$-en-US]d mmm"): "2026-03-01",
        (46082.25, "h:mm"): "2026-03-01 06:00:00",
        (46082.333333, "dd.mm.yyyy hh:mm"): "2026-03-01 08:00:00",
        (2958465, "yyyy-mm-dd"): "9999-12-31",
        (3e6, "yyyy-mm-dd"): "#VALUE!",
        (0, "yyyy-mm-dd"): "1899-12-30",
        (5, '0 "hours"'): "5",
    }
    assert column_of(list(texts)) == list(texts.values())
    from_1904 = column_of([(44620, "d/m/yy"), (1.5, "h:mm")], datetime.datetime(1904, 1, 1))
    assert from_1904 == ["2026-03-01", "36:00:00"]


def test_midnight_is_a_time_of_day_only_among_others():
    timed = "yyyy-mm-dd hh:mm"
    assert column_of([(46082, timed), (46083, timed)]) == ["2026-03-01", "2026-03-02"]
    mixed = column_of([(46082, timed), (46083.5, timed), (46084, "yyyy-mm-dd")])
    assert mixed == ["2026-03-01 00:00:00", "2026-03-02 12:00:00", "2026-03-03"]


def test_rich_text_is_joined_without_its_phonetic_guide(load_book):
    runs = b'<r><t>Ga</t></r><r><rPr><b/></rPr><t>te</t></r><rPh sb="0" eb="1"><t>geit</t></rPh>'
    assert facts(load_book(edited(as_xlsx(PLAIN), rb"<t>Gate</t>", runs))) == PLAIN_FACTS


def merging(*ranges):
    return lambda book: [book.active.merge_cells(each) for each in ranges]


def test_merged_cells(load_book):
    names = merging(*(f"A{row}:A{row + 2}" for row in range(2, 17, 3)))
    assert facts(load_book(as_xlsx(OPERATIONS, change=names))) == PLAIN_FACTS
    tiers = [["Plan"], ["Job", "Times", "", "", *FULL[0][4:]], ["", *PLAIN[0][1:]], *FULL[1:]]
    assert facts(load_book(as_xlsx(tiers, change=merging("A1:G1", "A2:A3", "B2:D2", "E2:E3")))) == FULL_FACTS
    with pytest.raises(gs.InputError, match=r"Row 3, column C .* is blank"):
        load_book(as_xlsx(PLAIN, change=merging("B3:C3")))


def test_hidden_cells(load_book, caplog):
    def hide(book):
        book.active.row_dimensions[3].hidden = True
        book.active.column_dimensions.group("C", "D", hidden=True)

    data = as_xlsx(PLAIN, change=hide)
    with pytest.raises(gs.InputError, match=r"column D .* is hidden.* --machines Saw,Paint"):
        load_book(data, ignore="Drill")
    assert facts(load_book(data, roles={"Drill": "machine", "Paint": "machine"})) == PLAIN_FACTS
    assert "Hidden rows were read too: 3." in caplog.text


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (rb'ref="A1:D6"', b'ref="A1:XFD1048576"'),
        (rb'ref="A1:D6"', b'ref="A1:B2"'),
        (rb"</sheetData>", b'<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'),
        (rb"</sheetData>", b'</sheetData><mergeCells><mergeCell ref="A9:XFD1048576"/></mergeCells>'),
    ],
)
def test_a_stated_size_is_neither_believed_nor_allocated(load_book, pattern, replacement):
    assert facts(load_book(edited(as_xlsx(PLAIN), pattern, replacement))) == PLAIN_FACTS


@pytest.mark.parametrize(
    ("pattern", "replacement", "cause"),
    [
        (rb"</sheetData>", b"<row/>" * 2**21 + b"</sheetData>", "unpacks to 12 MiB, over the limit"),
        (rb"</sheetData>", b'<row r="900000"><c r="B900000"><v>1</v></c></row></sheetData>', "Cell B900000"),
        (rb"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet', "declares XML entities"),
        (rb"</sheetData>", b"", "damaged"),
    ],
    ids=["packed", "far", "entities", "damaged"],
)
def test_an_outsized_or_damaged_workbook_is_refused_unallocated(load_book, pattern, replacement, cause):
    data = edited(as_xlsx(PLAIN), pattern, replacement)
    tracemalloc.start()
    try:
        with pytest.raises(gs.InputError, match=cause):
            load_book(data)
        assert tracemalloc.get_traced_memory()[1] < 2**27  # reading a file reserves its limit, untouched
    finally:
        tracemalloc.stop()


def test_too_many_cells_are_refused_before_they_are_parsed(load_book, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_ELEMENTS", 2000)
    assert facts(load_book(as_xlsx(PLAIN))) == PLAIN_FACTS
    unparsable = edited(as_xlsx(PLAIN), rb"</sheetData>", b"<c>" * 2000)
    with pytest.raises(gs.InputError, match="limit of 2,000 cells and values"):
        load_book(unparsable)


def test_a_workbook_is_known_by_its_content(load):
    assert facts(load(as_xlsx(PLAIN), "shop.csv")) == PLAIN_FACTS
    with pytest.raises(gs.InputError, match="no XLSX workbook, whatever its name says"):
        load("Job,Saw\nA,1\n", "shop.xlsx")


def test_only_a_workbook_imports_openpyxl():
    script = "import sys, gpusched; gpusched.load('workshop'); print('openpyxl' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"
