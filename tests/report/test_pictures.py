"""The printed Gantt chart, judged by its pixels and by the text that a PDF reader finds."""

import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby, pairwise
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from PIL import Image

import gpusched as gs
from gpusched.report.chart_style import INK, LATE, PALETTE
from gpusched.report.fonts import Fonts
from gpusched.report.periods import BLOCKED, SETUP
from tests.report import plans
from tests.shops import random_shop

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # as Matplotlib gives for a missing letter


@pytest.fixture
def pdf_pages(tmp_path):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext, of poppler-utils, is not installed")

    def read(result):
        gs.save(result, tmp_path / "plan.pdf")
        text = subprocess.check_output(["pdftotext", "-raw", tmp_path / "plan.pdf", "-"], encoding="utf-8")
        return text.split("\f")[:-1]

    return read


def stretches(path):
    """Each level run of one colour, as (colour, left, right), with the first row of pixels that has it."""
    pixels = np.asarray(Image.open(path).convert("RGB")).astype(int) @ [65536, 256, 1]
    found = {}
    for y in range(0, len(pixels), 2):
        left = 0
        for colour, run in groupby(pixels[y].tolist()):
            right = left + len(list(run))
            if right - left > 6:
                found.setdefault((f"#{colour:06x}", left, right), y)
            left = right
    return found


def test_bars_lie_where_the_schedule_puts_them(tmp_path):
    gs.save(plans.small(), tmp_path / "plan.png")
    runs, (gate, door) = stretches(tmp_path / "plan.png"), PALETTE[:2]
    at_1 = min(left for colour, left, _ in runs if colour == gate)
    at_19 = max(right for colour, _, right in runs if colour == door)
    rows = {}
    for (colour, *edges), y in runs.items():
        rows.setdefault((colour, *(round(1 + 18 * (x - at_1) / (at_19 - at_1)) for x in edges)), y)
    saw, weld = [(gate, 1, 5), (SETUP, 5, 7), (door, 7, 13)], [(gate, 5, 11), (SETUP, 11, 14), (door, 14, 19)]
    first_job, second_job = [(gate, 1, 11), (INK, 13, 13)], [(door, 7, 19), (INK, 16, 16), (LATE, 16, 19)]
    heights = [[rows[bar] for bar in row] for row in (saw, weld, first_job, second_job)]
    assert all(max(upper) < min(lower) for upper, lower in pairwise(heights))


def test_a_blocked_bar_runs_from_an_end_to_the_departure(tmp_path):
    gs.save(plans.blocked(), tmp_path / "plan.png")
    runs = stretches(tmp_path / "plan.png")
    at_0 = min(left for colour, left, _ in runs if colour == PALETTE[0])
    at_17 = max(right for colour, _, right in runs if colour == PALETTE[2])
    bars = {(colour, *(round(17 * (x - at_0) / (at_17 - at_0)) for x in edges)) for colour, *edges in runs}
    assert {(SETUP, 2, 3), (BLOCKED, 5, 9), (SETUP, 9, 10), (BLOCKED, 12, 14)} < bars


def test_a_bar_pauses_for_its_machines_downtime(tmp_path):
    gs.save(plans.hybrid(), tmp_path / "plan.png")
    runs, (door, _, gate) = stretches(tmp_path / "plan.png"), PALETTE[:3]
    at_0 = min(left for colour, left, _ in runs if colour == door)
    at_11 = max(right for colour, _, right in runs if colour == gate)
    bars = {(colour, *(round(11 * (x - at_0) / (at_11 - at_0)) for x in edges)) for colour, *edges in runs}
    assert {(SETUP, 2, 3), (SETUP, 5, 6), (door, 2, 4), (door, 6, 7)} < bars
    assert not {(SETUP, 2, 6), (door, 2, 7)} & bars


def test_a_calendar_names_the_working_days_and_narrows_the_rest(tmp_path, pdf_pages):
    (page,) = pdf_pages(plans.dated())
    assert ("Fri 8 Jan" in page, "Sat 9" in page, "Mon 11 Jan" in page, "Time off" in page) == (
        True,
        False,
        True,
        True,
    )
    gs.save(plans.dated(), tmp_path / "plan.png")
    door = {(left, right) for colour, left, right in stretches(tmp_path / "plan.png") if colour == PALETTE[0]}
    left = min(door)[0]
    friday = min(right for start, right in door if start == left and right - left > 400) - left
    whole = max(right for _, right in door) - left
    assert whole / friday == pytest.approx((8 + (1 + 63 / 12) + 6) / 8, rel=0.01)


def test_names_are_drawn_letter_for_letter(pdf_pages):
    (page,) = pdf_pages(plans.oddly_named())
    found = "".join(page.split())
    assert [name for name in plans.SHOWN_NAMES[:-1] if "".join(name.split()) not in found] == []
    assert r"Bell\x1b" in found


def test_names_leave_an_svg_file_well_formed(tmp_path):
    gs.save(plans.oddly_named(), tmp_path / "plan.svg")
    tags = {element.tag.split("}")[-1] for element in ElementTree.parse(tmp_path / "plan.svg").iter()}
    assert "path" in tags
    assert tags.isdisjoint({"b", "script", "img"})


@pytest.mark.slow
def test_a_long_plan_names_every_job_on_the_pages_after_its_overview(pdf_pages):
    names = [f"order-{number:03}" for number in range(110)]
    overview, *details = pdf_pages(plans.in_order(gs.FlowShop([[1, 2]] * 110, jobs=names)))
    assert [name for name in names if name in overview] == names[::5]
    assert [[name for name in names if name in page] for page in details] == [
        names[first : first + 25] for first in range(0, 110, 25)
    ]


def test_a_large_plan_makes_a_small_svg_file(tmp_path):
    gs.save(plans.in_order(random_shop(0, 2000, 50)), tmp_path / "plan.svg")
    assert (tmp_path / "plan.svg").stat().st_size < 2_000_000


def test_a_letter_comes_from_another_font_or_is_shown_as_its_code(tmp_path, caplog):
    # Of the fonts that come with Matplotlib, only STIX has the first. No font has the second.
    fonts = Fonts(["\u210a\U000e01ef"])
    assert fonts.drawable("a\u210a\U000e01ef") == "a\u210a\\U000e01ef"
    assert "No installed font has" in caplog.text
    gs.save(plans.in_order(gs.FlowShop([[1]], jobs=["\u210a門"])), tmp_path / "plan.png")


def test_a_long_name_keeps_both_ends_and_fits():
    name, fonts = f"Order 17 {'W' * 500} left", Fonts(["Order 17 W left"])
    short = fonts.shortened(name, 9, 150)
    assert (short[:8], short[-4:]) == ("Order 17", "left")
    assert 100 < fonts.width(short, 9) <= 150


@pytest.mark.slow
def test_charts_neither_feel_nor_change_a_programs_settings_in_any_thread(tmp_path):
    result, paths = plans.small(), [tmp_path / f"{number}.png" for number in range(4)]
    gs.save(result, tmp_path / "plain.png")
    theirs = {
        "text.usetex": True,
        "text.color": "white",
        "font.family": "serif",
        "font.weight": "bold",
        "figure.facecolor": "black",
        "figure.autolayout": True,
        "savefig.transparent": True,
        "savefig.dpi": 10,
        "savefig.bbox": "tight",
        "patch.force_edgecolor": True,
    }
    with matplotlib.rc_context(theirs), ThreadPoolExecutor(4) as pool:
        before = matplotlib.rcParams.copy()
        list(pool.map(gs.save, [result] * 4, paths))
        assert dict.items(matplotlib.rcParams) == dict.items(before)
    assert {path.read_bytes() for path in paths} == {(tmp_path / "plain.png").read_bytes()}
