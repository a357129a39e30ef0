"""The HTML report in headless Chromium. Every test also fails on any request and any console message."""

import shutil
from dataclasses import replace

import pytest

import gpusched as gs
from gpusched.report import html_report
from tests.report import plans

BROWSERS = ["chromium", "chromium-browser", "google-chrome"]
PATIENCE_MS = 300_000  # only a test that fails waits so long

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if not program:
        pytest.skip(f"no browser was found: none of {', '.join(BROWSERS)} is on the PATH")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, timeout=PATIENCE_MS)


@pytest.fixture
def open_report(browser, tmp_path):
    path, complaints, requests = tmp_path / "plan.html", [], []
    page = browser.new_page(viewport={"width": 1300, "height": 1100}, offline=True)
    page.set_default_timeout(PATIENCE_MS)
    page.on("console", lambda message: complaints.append(message.text))  # a blocked request is one too
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))

    def load(result):
        gs.save(result, path)
        page.goto(path.as_uri())
        page.wait_for_selector("#chart .area")
        return page

    yield load
    page.close()
    assert complaints == []
    assert {url for url in requests if not url.startswith("data:")} == {path.as_uri()}


def shown_times(page):
    return page.evaluate("[view.from, view.to]")


def wait_for_times(page, first, last, tolerance=1e-6):
    for _ in range(PATIENCE_MS // 50):
        if shown_times(page) == pytest.approx([first, last], abs=tolerance):
            return
        page.wait_for_timeout(50)
    pytest.fail(f"The chart shows {shown_times(page)}, not {first} to {last}.")


def point(page, time, row, rows, panel="machines"):
    """Where a time and a row are on the screen."""
    box, (first, last) = page.locator(f"#chart .{panel} .area").bounding_box(), shown_times(page)
    return box["x"] + box["width"] * (time - first) / (last - first), box["y"] + box["height"] * (
        row + 0.5
    ) / rows


def tip_at(page, *place):
    page.mouse.move(0, 0)
    page.wait_for_selector("#tip", state="hidden")
    page.mouse.move(*point(page, *place))
    page.wait_for_selector("#tip")
    return page.locator("#tip div").all_text_contents()


def drag(page, first, last, rows):
    page.mouse.move(*point(page, first, 0, rows))
    page.mouse.down()
    page.mouse.move(*point(page, last, 0, rows), steps=3)
    page.mouse.up()


def table(page, section):
    return [row.split("\t") for row in page.locator(f"#{section} tbody tr").all_inner_texts()]


def test_hover_gives_the_times_of_operations_setups_and_jobs(open_report):
    page = open_report(plans.small())
    dates = ["Position 2 of 2", "Release 0", "Due 16, late by 3"]
    assert tip_at(page, 17, 1, 2) == ["Door", "On machine Weld", "14 to 19, takes 5", *dates]
    assert tip_at(page, 6, 0, 2) == ["Setup on machine Saw", "From Gate to Door", "5 to 7, takes 2"]
    assert tip_at(page, 9, 1, 2, "jobs") == ["Door", "7 to 19, takes 12", *dates]
    assert table(page, "late") == [["2", "Door", "19", "16", "3", "1.5"]]
    assert [(row[0], row[-1].strip()) for row in table(page, "machines")] == [
        ("Saw", "55.6"),
        ("Weld", "61.1"),
    ]
    assert "no search" in page.inner_text("#search")


def middles(page, selector, axis="x"):
    size = {"x": "width", "y": "height"}[axis]
    boxes = [each.bounding_box() for each in page.locator(selector).all()]
    return [box[axis] + box[size] / 2 for box in boxes]


def read_off(page, marks, pixels, axis="x"):
    """What a reader finds at these pixels, from the numbers that an axis shows."""
    numbers = [float(text.replace(",", "")) for text in page.locator(marks).all_text_contents()]
    places = middles(page, marks, axis)
    slope = (numbers[-2] - numbers[0]) / (places[-2] - places[0])
    return [numbers[0] + slope * (pixel - places[0]) for pixel in pixels]


def test_bars_stand_at_the_times_that_the_axis_shows(open_report):
    page = open_report(plans.small())
    for selector, times in [
        (".operations rect", [1, 5, 5, 11, 7, 13, 14, 19]),
        (".spans rect", [1, 11, 7, 19]),
        (".lateness", [16, 19]),
    ]:
        boxes = [bar.bounding_box() for bar in page.locator(f"#chart {selector}").all()]
        edges = [edge for box in boxes for edge in (box["x"], box["x"] + box["width"])]
        assert read_off(page, "#chart .jobs .mark", edges) == pytest.approx(times, abs=0.05)


def test_blocked_time_has_a_legend_and_hover_as_bars_and_as_pixels(open_report):
    page = open_report(plans.blocked())
    assert page.locator("#chart .legend span").all_text_contents() == ["Setup", "Blocked"]
    assert tip_at(page, 7, 0, 2) == [
        "Blocked on machine Saw",
        "Door waits for machine Weld",
        "5 to 9, takes 4",
    ]
    assert tip_at(page, 9.5, 0, 2) == ["Setup on machine Saw", "From Door to Sill", "9 to 10, takes 1"]
    assert page.locator("#machines .scroll").evaluate("box => box.scrollWidth <= box.clientWidth")
    page = open_report(plans.long_and_blocked(1300))
    assert page.locator("#chart .operations rect").count() == 0
    assert tip_at(page, 2500, 0, 2)[::2] == ["Blocked on machine 1", "8 to 5004, takes 4996"]


def test_a_hybrid_shop_has_stages_pauses_and_each_machines_own_previous_job(open_report):
    page = open_report(plans.hybrid())
    assert page.locator("#chart .stages text").all_text_contents() == ["Cut", "Weld"]
    assert tip_at(page, 6.5, 1, 3)[:3] == ["Door", "On machine W1", "2 to 7, takes 3"]
    assert tip_at(page, 2.5, 0, 3) == ["Setup on machine Saw", "From Door to Gate", "2 to 6, takes 2"]


def test_a_dated_report_has_a_calendar_and_prints_one_list_alone(open_report, monkeypatch):
    monkeypatch.setattr(html_report, "_MOST_PARSED_ROWS", 0)
    page = open_report(plans.dated([(plans.ODD_NAMES[3], plans.ODD_NAMES[1:4])], plans.ODD_NAMES[2:4]))
    assert tip_at(page, 3600, 0, 2)[2:] == [
        "Fri 2027-01-08 06:00 to Fri 2027-01-08 14:00, takes 8 h",
        "Position 1 of 3",
        "Due Sat 2027-01-09, late by 6 h",
        f"{plans.ODD_NAMES[3]}: {plans.ODD_NAMES[1]}",
    ]
    marks = [mark.locator("text").all_text_contents() for mark in page.locator("#chart .jobs .mark").all()]
    assert [mark for mark in marks if len(mark) > 1] == [
        ["06:00", f"{day} Jan"] for day in ("Fri 8", "Mon 11", "Tue 12")
    ]
    page.evaluate("window.print = () => {}")
    page.click("#dispatch details:last-child button")
    page.emulate_media(media="print")
    banner, _, *rows = page.inner_text("body").strip().splitlines()
    assert banner == f"{plans.ODD_NAMES[3]}: shop, from Fri 2027-01-08 06:00"
    assert [row.split("\t")[2:4] for row in rows] == [
        [name, f"{day} {time}"]
        for name, day, time in zip(
            plans.ODD_NAMES[1:4],
            ["Mon 2027-01-11"] * 2 + ["Tue 2027-01-12"],
            ["06:00", "12:00", "07:00"],
            strict=True,
        )
    ]
    assert page.evaluate("window.ran") is None


def test_every_way_to_zoom(open_report):
    page = open_report(plans.small())
    drag(page, 4, 12, 2)
    wait_for_times(page, 4, 12, tolerance=0.1)
    assert tip_at(page, 9, 1, 2)[:2] == ["Gate", "On machine Weld"]
    page.keyboard.down("Shift")
    drag(page, 9, 6, 2)
    page.keyboard.up("Shift")
    wait_for_times(page, 7, 15, tolerance=0.1)
    page.mouse.dblclick(*point(page, 9, 1, 2))
    wait_for_times(page, 0, 19)
    for button, times in [
        ("zoom-in", (4.75, 14.25)),
        ("later", (9.5, 19)),
        ("later", (9.5, 19)),
        ("zoom-out", (0, 19)),
    ]:
        page.click(f"#{button}")
        wait_for_times(page, *times)
    page.click("#late a")
    wait_for_times(page, 5.8, 19)
    page.click("#reset")
    page.mouse.move(*point(page, 10, 0, 2))
    page.keyboard.down("Control")
    page.mouse.wheel(0, -100)
    wait_for_times(page, 2.8, 16.4, tolerance=0.1)


def test_a_crowded_chart_has_hover_and_gains_names_when_zoomed(open_report):
    names = [f"J{number}" for number in range(500)]
    page = open_report(plans.in_order(gs.FlowShop([[10] * 20] * 500, jobs=names)))
    assert page.locator("#chart .operations rect").count() == 0
    assert tip_at(page, 2505, 7, 20)[:3] == ["J243", "On machine 8", "2500 to 2510, takes 10"]
    page.click("#jobs a >> text=J243")
    wait_for_times(page, 2420, 2640)
    assert page.locator("#chart .names text").all_text_contents().count("J243") == 20


def test_names_are_inert(open_report):
    page = open_report(plans.oddly_named())
    names = plans.SHOWN_NAMES
    assert (page.title(), page.text_content("h1")) == (f"Plan for {names[2]}", names[2])
    assert page.locator("#jobs .name a").all_text_contents() == names
    assert page.locator("#chart .machines .row-names text").all_text_contents() == names[:2]
    labels = [
        label.split(maxsplit=1)[1]
        for label in page.locator("#chart .jobs .row-names text").all_text_contents()
    ]
    assert [label for label in labels if label not in names and "\N{HORIZONTAL ELLIPSIS}" not in label] == []
    assert {names[1], names[5], names[6]} < set(labels)
    assert names[1] in page.locator("#chart .names text").all_text_contents()
    assert [tip_at(page, 9 * job + 4, 0, 2)[0] for job in range(len(names))] == names
    assert page.evaluate("window.ran") is None
    assert page.locator("b, img").count() == 0


def test_hover_is_exact_where_floats_are_not(open_report):
    page = open_report(plans.huge())
    assert "Time after 100000000000000000.1" in page.text_content("#chart")
    tip = tip_at(page, 0.5, 1, 2)
    assert tip[2] == "100000000000000000.4 to 100000000000000000.8, takes 0.4"
    assert tip[-1] == "Due -900000000000000000, late by 1000000000000000000.8"


@pytest.mark.parametrize(
    ("case", "bars"), [("no time at all", 4), ("tiny", 2), ("long names", 1), ("job shop", 4)]
)
def test_every_operation_has_a_bar_that_shows(open_report, case, bars):
    page = open_report(plans.corner_cases()[case])
    assert [bar.bounding_box()["width"] >= 1 for bar in page.locator("#chart .operations rect").all()] == [
        True
    ] * bars


@pytest.mark.parametrize(
    ("uncertain", "title", "bounds"),
    [
        (None, "Tardiness", [0]),
        (gs.Estimate(model="scenarios", value=5, scenarios=8), "Mean tardiness over 8", []),
    ],
)
def test_the_curve_is_the_history_with_a_bound_only_on_the_same_value(open_report, uncertain, title, bounds):
    history = (gs.Improvement(0, 30, 0.0), gs.Improvement(4, 9, 0.1), gs.Improvement(7, 4.5, 0.5))
    page = open_report(
        replace(plans.small(), algorithm="tabu", history=history, seconds=2.0, uncertain=uncertain)
    )
    assert page.text_content("#convergence .title").startswith(title)
    page.locator("#convergence").scroll_into_view_if_needed()
    dots, marks = "#convergence .curve circle", "#convergence .values text"
    heights = middles(page, f"{dots}, #convergence > svg .bound", "y")
    assert read_off(page, marks, heights, "y") == pytest.approx([*bounds, 30, 9, 4.5], abs=0.2)
    places = middles(page, dots)
    page.mouse.move(places[1], heights[-2])
    assert page.inner_text("#tip") == "9 after 0.100 s, in iteration 4"
    page.mouse.move(places[1] + 10, heights[-2])
    page.mouse.down()
    page.mouse.move(places[2] + 10, heights[-2])
    page.mouse.up()
    assert read_off(page, marks, middles(page, dots, "y"), "y") == pytest.approx([4.5], abs=0.2)
    page.dblclick("#convergence > svg")
    assert page.locator(dots).count() == 3


@pytest.mark.parametrize("width", [1024, 1200, 1280])
def test_the_machines_table_is_not_cut_off(open_report, width):
    setups = [[[0, 12.5], [12.5, 0]]] * 2
    shop = gs.FlowShop([[110.5, 60], [50, 190.5]], machines=["Saw", "Paint"], setups=setups)
    page = open_report(gs.solve(shop, algorithm="neh", backend="reference"))
    page.set_viewport_size({"width": width, "height": 900})
    assert page.locator("#machines .scroll").evaluate("box => box.scrollWidth <= box.clientWidth")
