"""Job shops as pairs, and flow shops that are read as no-wait shops."""

import pytest

import gpusched as gs
from gpusched.variants.no_wait.shop import NoWaitJobShop
from tests.files.layouts import LAYOUTS, RULE, TIMES
from tests.shared_data import shared_path

ROUTES = (((0, 5), (1, 6), (2, 1)), ((2, 7), (0, 8), (1, 0)))
SQUARE = "2 3\n0 5 1 6 2 1\n2 7 0 8 1 0\n"
RAGGED = "3 3\n0 5 1 6 0 2 2 4\n2 7\n1 1.5 0 3\n"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (SQUARE, {}),
        ("# two jobs\n2 3\n1 5 2 6 3 1\n3 7 1 8 2 0\n", {}),
        ("2 3\n0 5 1 6\n2 1\n2 7 0 8\n1 0\n", {}),
        (f"{RULE}instance a\nOne job\n1 1\n0 1\n{RULE}instance b\nTwo jobs\n{SQUARE}", {"pick": "b"}),
    ],
)
def test_pairs_give_routes(load, text, options):
    shop = load(text, no_wait=True, **options)
    assert (shop.routes, shop.machines) == (ROUTES, ("1", "2", "3"))


def test_routes_may_differ_in_length_and_revisit(load):
    routes = (((0, 5), (1, 6), (0, 2), (2, 4)), ((2, 7),), ((1, 1.5), (0, 3)))
    assert load(RAGGED, no_wait=True).routes == routes


@pytest.mark.parametrize("text", [SQUARE, RAGGED, "2 2\n0 5 0 6\n1 7 0 8\n"])
def test_a_job_shop_needs_no_wait(load, text):
    with pytest.raises(gs.InputError, match=r"this is a job shop.*give --no-wait"):
        load(text)


@pytest.mark.parametrize("layout", [name for name in LAYOUTS if not name.startswith(("ssd", "setups"))])
def test_any_flow_shop_can_be_a_no_wait_shop(load, layout):
    _, text, options = LAYOUTS[layout]
    assert load(text, no_wait=True, **options).routes == tuple(tuple(enumerate(row)) for row in TIMES)


def test_a_built_in_instance_can_be_a_no_wait_shop():
    shop = gs.load("ta001", no_wait=True)
    assert isinstance(shop, NoWaitJobShop)
    assert (shop.name, shop.routes[0]) == ("ta001", tuple(enumerate([54, 79, 16, 66, 58])))


def test_a_file_that_may_be_cut_short_is_read_with_a_warning(load, caplog):
    load(SQUARE[:-5], no_wait=True)
    assert "check that line 3 is whole" in caplog.text


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("2 2\n0 5 1 6\n2 7 0 8\n", {}, "Line 3 names machine 2, but the machines are 0 to 1"),
        ("2 2\n0 5 1 6\n0.5 7 0 8\n", {}, "Line 3 names machine 0.5"),
        (SQUARE[:-3], {}, "Line 3 has 5 numbers, but a route is pairs"),
        ("3" + SQUARE[1:], {}, "routes end at line 3, after 2 of 3 jobs"),
        (SQUARE + "0 1 1 1 2 1\n" * 2, {}, "Line 4 is left over"),
        ("3 2\n0 5\n1 6\n0 7\n", {}, "times or routes: give --format matrix or --format pairs"),
        (SQUARE + "Reldue\n" + "-1 9 -1 -1\n" * 2, {}, "job shop, which can have neither"),
        (LAYOUTS["ssd"][1], {}, "cannot have setups"),
        (SQUARE, {"no_idle": "1"}, "cannot have no-idle machines"),
    ],
)
def test_refusals_name_their_cause(load, text, options, cause):
    with pytest.raises(gs.InputError, match=cause):
        load(text, no_wait=True, **options)


def test_the_published_job_shops_load_alone_and_from_their_collection():
    paths = sorted(shared_path("data/jobshop").iterdir())
    shops = {path.stem: gs.load(path, no_wait=True) for path in paths}
    assert shops["ft06"].routes[0] == ((2, 1), (0, 3), (1, 6), (3, 7), (5, 3), (4, 6))
    for name in ("ft06", "la40", "orb07", "swv16"):
        picked = gs.load(shared_path("data/orlib/jobshop1.txt"), pick=name, no_wait=True)
        assert picked.routes == shops[name].routes
