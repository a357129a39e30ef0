"""Results as pandas frames, and shops and results in a notebook."""

import subprocess
import sys
from base64 import b64decode
from xml.etree import ElementTree

import pytest

import gpusched as gs
from gpusched.model.results.given_order import result_of_order

MARKUP = "<script>alert(1)</script>"


def planned(shop, names=None):
    return result_of_order(shop, "makespan", names or shop.jobs)


def parsed(html):
    return ElementTree.fromstring(html.replace('"></div>', '"/></div>'))


def test_frames_hold_numbers_and_the_names_as_given():
    shop = gs.FlowShop(
        [[1.5], [2]], jobs=["007", "a\tb"], due=[3, 9], weights=[2, 1], setups=[[[0, 0], [1, 0]]]
    )
    result = planned(shop, ["a\tb", "007"])
    jobs, operations = result.jobs_frame(), result.operations_frame()
    assert jobs.to_dict("list") == {
        **{"#": [1, 2], "Job": ["a\tb", "007"], "Start": [0, 3], "End": [2, 4.5]},
        **{"Setups": [0, 1], "Due": [9, 3], "Late": [0, 1.5], "Weight": [1, 2]},
    }
    assert "".join(jobs[heading].dtype.kind for heading in ("#", "Start", "Weight")) == "ifi"
    assert operations.iloc[1].tolist() == ["007", "1", 3, 4.5, 1.5, 2, 1, 1, 2, 3]
    assert operations["Setup start"].isna().tolist() == [True, False]


def test_a_frame_without_pandas_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"jobs_frame\(\) needs the package pandas"):
        planned(gs.FlowShop([[1]])).jobs_frame()


@pytest.mark.slow
def test_pandas_is_not_imported_unasked():
    program = (
        "import sys, gpusched as gs; shop = gs.FlowShop([[1, 2]], due=[3]); shop._repr_html_();"
        "gs.solve(shop, algorithm='neh', backend='reference'); sys.exit('pandas' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


def test_a_shop_shows_its_times_and_its_names_as_text():
    flow = gs.FlowShop([[1.5, 2]], jobs=[MARKUP], machines=["<b>", "&"], due=[7], no_idle=[0], name=MARKUP)
    routes = gs.NoWaitJobShop([[("<b>", 3), ("&", 4)], [("&", 5)]])
    tables = [
        [[cell.text for cell in row] for row in parsed(shop._repr_html_()).iter("tr")]
        for shop in (flow, routes)
    ]
    assert tables == [
        [["Job", "<b>", "&", "Due"], [MARKUP, "1.5", "2", "7"]],
        [["Job", "Step 1", "Step 2"], ["1", "<b>: 3", "&: 4"], ["2", "&: 5", None]],
    ]
    assert "<script" not in flow._repr_html_()


def test_a_result_shows_its_value_and_its_chart():
    page = parsed(planned(gs.FlowShop([[1, 2], [3, 4]], name=MARKUP))._repr_html_())
    facts = {row[0].text: row[1].text for row in page.iter("tr")}
    assert (facts["Shop"], facts["Makespan"]) == (f"{MARKUP}: 2 jobs, 2 machines", "8 (schedule checked)")
    assert b64decode(page.find("img").get("src").partition(",")[2]).startswith(b"\x89PNG")


@pytest.mark.slow
def test_a_large_shop_has_a_small_display():
    shop = gs.load("ta111")
    assert "490 more" in shop._repr_html_()
    assert len(shop._repr_html_()) < 10_000
    assert len(planned(shop)._repr_html_()) < 400_000
