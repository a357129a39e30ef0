"""The manual's examples run, and its links lead somewhere.

The README and the tutorials must also print what they state. With GPUSCHED_REWRITE_DOCS=1 their stated
outputs are rewritten instead: read the diff, and mend the prose around them.
"""

import os
import re
import shlex
from pathlib import Path

import pytest

import gpusched as gs
from gpusched.cli import main
from tests import hybrid_oracle, no_wait_oracle, oracle
from tests.hybrid_shops import spec_of, timetable_of
from tests.walkthrough import Reader

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "instances" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WALKTHROUGHS = [PAGES[0], *(page for page in PAGES if page.stem.startswith("tutorial"))]
DATED_SHOP = "3 2\n0 3 1 2\n0 1 1 4\n0 2 1 2\nReldue\n-1 6 -1 1\n-1 5 -1 1\n-1 4 -1 1\n"
# A command runs as it is written, but for its size and for a cluster that does not exist.
SMALLER = {r" --time-limit \S+| --cluster tcp://\S+": "", "ta001-ta090": "ta001-ta002", "ta111": "ta001"}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def commands(page):
    """All but those that are about a GPU, which have their own tests."""
    lines = re.findall(r"^gpusched (.*)", "".join(blocks(page, "sh")), re.MULTILINE)
    return [line for line in lines if not re.search("^doctor|--backend cuda", line)]


def on_pages(having):
    return pytest.mark.parametrize("page", [*filter(having, PAGES)], ids=lambda page: page.stem)


@pytest.fixture
def user_s_folder(tmp_path, monkeypatch):
    """It has the files that the manual supposes."""
    monkeypatch.chdir(tmp_path)
    Path("my-shops").mkdir()
    for name in ("shop.txt", "my-shops/one.txt"):
        Path(name).write_text(DATED_SHOP)
    for name in ("la01.txt", "la31.txt"):
        Path(name).write_text("2 2\n0 3 1 2\n1 1 0 4\n")


def assert_right(result):
    """By the oracles, which share no code with the product."""
    shop, small = result.schedule.shop, len(result.order) <= 6
    if isinstance(shop, gs.NoWaitJobShop):
        placed = []
        for route, start in zip(shop.routes, result.schedule.start[:, 0].tolist(), strict=True):
            assert not no_wait_oracle.collide(route, start, placed)
            placed += no_wait_oracle.operations(route, start)
        assert result.value == max(end for _, _, end in placed)
    elif isinstance(shop, gs.HybridFlowShop):  # the manual's have whole numbers
        spec = spec_of(shop)
        timetable = timetable_of(spec, result.schedule)
        assert not hybrid_oracle.faults(spec, timetable)
        assert result.value == hybrid_oracle.value(spec, result.objective, hybrid_oracle.ends_of(timetable))
        if result.optimal and small:
            assert result.value == hybrid_oracle.optimum(spec, result.objective)
    else:
        assert result.value == pytest.approx(oracle.value(shop, result.objective, result.order.tolist()))
        if result.optimal and small:
            assert result.value == pytest.approx(oracle.optimum(shop, result.objective))


@pytest.mark.slow
@on_pages(WALKTHROUGHS.__contains__)
def test_every_block_runs_and_prints_what_the_page_states(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stated = page.read_text(encoding="utf-8")
    true = Reader().follow(stated)
    if os.environ.get("GPUSCHED_REWRITE_DOCS"):
        page.write_text(true, encoding="utf-8")
    else:
        assert stated == true


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        ("```python\nprint(6 * 7)\n```\n```text\n41\n```", "42"),
        ("```console\n$ gpusched --version\ngpusched 41\n```", gs.__version__),
        ("```console\n$ gpusched solve missing.csv\n$ echo $?\n41\n```", "2"),
    ],
)
def test_a_wrong_output_is_noticed(wrong, right, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert Reader().follow(wrong) == wrong.replace("41", right)


@pytest.mark.parametrize(
    ("page", "cause"),
    [
        ("```ruby\nputs 1\n```", "Cannot run"),
        ("```text\n1\n```", "Cannot run"),
        ("- Run:\n  ```sh\n  ls\n  ```", "Cannot run"),
        ("```sh\nmake coffee\n```", "Cannot run"),
        ("```console\n$ ls\n```", "Cannot run"),
        ("```console\n$ gpusched solve ta001 --time-limit 1\n```", "Cannot run"),
        ("```console\n$ gpusched solve missing.csv\n```", "failed"),
        ("```python\nprint(1)\n```", "does not state"),
    ],
)
def test_no_block_is_passed_over(page, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(AssertionError, match=cause):
        Reader().follow(page)


@pytest.mark.slow
@on_pages(lambda page: blocks(page, "python") and page.stem != "gpu" and page not in WALKTHROUGHS)
def test_the_python_examples_run_and_are_right(page, user_s_folder, capsys, monkeypatch):
    solve, results, scope = gs.solve, [], {"gs": gs}

    def counted(*given, **options):
        """With iterations for a time limit, so that a busy machine changes nothing."""
        results.append(solve(*given, **options | {"time_limit": None, "iterations": 50}))
        return results[-1]

    monkeypatch.setattr(gs, "solve", counted)
    for example in blocks(page, "python"):
        exec(example, scope)
        assert len(capsys.readouterr().out.splitlines()) >= len(
            re.findall(r"^print\(", example, re.MULTILINE)
        )
        if "result.optimal" in example:  # the manual shows it off on shops that are small enough to prove
            assert scope["result"].optimal
        for name in re.findall(r'gs\.save\(.*"(.+)"\)', example):
            assert Path(name).stat().st_size
    for result in results:
        assert_right(result)
    if comparison := scope.get("comparison"):
        assert not comparison.failures
        assert min(run.value for run in comparison.runs if run.instance == "ta001") in range(1278, 1287)
    assert results or comparison, "The page's examples made nothing that this test can check."


@on_pages(commands)
@pytest.mark.slow
@pytest.mark.everyday(page=[page for page in PAGES if page.stem not in ("clusters", "comparisons")])
def test_the_commands_run(page, user_s_folder, capsys):
    for line in commands(page):
        for written, small in SMALLER.items():
            line = re.sub(written, small, line)
        words = shlex.split(line, comments=True)
        budget = ["--iterations", "2"] if words[0] in ("solve", "compare") else []
        assert main([*words, *budget]) == 0, f"{line}\n{capsys.readouterr().err}"


@pytest.mark.parametrize("page", ["architecture", "gpu"])
def test_every_source_file_that_a_page_names_exists(page):
    folders = ("gpusched", "kernels", "tests", "bench")
    files = [
        f"/{path.relative_to(ROOT).as_posix()}" for name in folders for path in (ROOT / name).rglob("*.*")
    ]
    named = re.findall(r"`([\w/]+\.(?:py|cuh?))`", (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8"))
    assert named
    assert [name for name in named if not any(file.endswith(f"/{name}") for file in files)] == []


@on_pages(Path.exists)
def test_every_link_has_its_page_and_heading(page):
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = target.partition("#")
        other = page.parent / name if name else page
        assert other.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", other.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings], (
                target
            )
