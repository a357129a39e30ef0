"""SIGTERM and Ctrl-C at chosen moments of a command. The command signals itself, so nothing is timed."""

import json
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import gpusched as gs
from gpusched.api import save as saving
from gpusched.api import solve as solving
from gpusched.search import runner as solver

pytestmark = pytest.mark.slow

SOLVE = "solve ta011 --backend reference --quiet -o r.json"
ENDLESS = f"{SOLVE} --time-limit 10000"
BRIEF = f"{SOLVE} --algorithm neh"


@pytest.fixture(autouse=True)
def _default_handlers():
    """Whatever the test runner has inherited or set."""
    defaults = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
    before = {number: signal.signal(number, handler) for number, handler in defaults.items()}
    yield
    for number, handler in before.items():
        signal.signal(number, handler)


def send(number=signal.SIGTERM):
    assert signal.getsignal(number) is not signal.SIG_DFL  # which would kill the test runner
    signal.raise_signal(number)


def after(action, function):
    """The function, which does the action before its first call."""
    actions = [action]

    def changed(*given, **options):
        if actions:
            actions.pop()()
        return function(*given, **options)

    return changed


@pytest.fixture
def in_the_search(monkeypatch):
    """Has an action done at the first improvement."""

    def arrange(action):
        solve, callback = solving.solve, after(action, lambda _: None)
        monkeypatch.setattr(
            solving, "solve", lambda *given, **own: solve(*given, **own | {"callback": callback})
        )

    return arrange


def saved_ending(run, folder):
    assert run("check ta011 r.json").code == 0
    return json.loads((folder / "r.json").read_text())["stopped_by"]


def test_sigterm_keeps_the_best_schedule_however_often_it_comes(run, folder, in_the_search, monkeypatch):
    in_the_search(send)
    monkeypatch.setattr(solver, "found_by", after(send, solver.found_by))
    code, out, err = run(ENDLESS)
    assert (code, "interrupted" in out, err) == (143, True, "")
    assert saved_ending(run, folder) == "interrupt"
    assert signal.getsignal(signal.SIGTERM) is signal.SIG_DFL


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_while_the_schedule_is_checked_loses_nothing(run, folder, monkeypatch, number):
    monkeypatch.setattr(solver, "schedule_of", after(lambda: send(number), solver.schedule_of))
    assert run(BRIEF).code == 128 + number
    assert saved_ending(run, folder) == "interrupt"


def test_sigterm_lets_the_files_be_written(run, folder, monkeypatch):
    monkeypatch.setitem(saving.WRITERS, ".json", after(send, saving.WRITERS[".json"]))
    assert run(BRIEF).code == 143
    assert saved_ending(run, folder) == "finished"


def test_sigterm_before_there_is_a_result_is_quiet(run, folder, monkeypatch):
    monkeypatch.setattr(solving, "solve", after(send, solving.solve))
    assert run(BRIEF) == (143, "", "")
    assert not (folder / "r.json").exists()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_that_lands_in_a_destructor_is_not_lost(run, folder, in_the_search, number):
    class Garbage:
        def __del__(self):
            send(number)

    def drop_and_wait():
        Garbage()
        for _ in range(12_000):
            time.sleep(0.01)
        pytest.fail("The signal was lost.")

    in_the_search(drop_and_wait)
    code, _, err = run(ENDLESS)
    assert (code, err, saved_ending(run, folder)) == (128 + number, "", "interrupt")


def test_a_program_s_own_handler_stays(run, in_the_search):
    seen = []
    signal.signal(signal.SIGTERM, lambda *_: seen.append("signal"))
    in_the_search(send)
    assert (run(BRIEF).code, seen) == (0, ["signal"])


def test_a_library_call_sets_no_handler():
    seen = set()

    def look(_):
        seen.add(signal.getsignal(signal.SIGTERM))

    gs.solve(gs.load("ta011"), algorithm="neh", backend="reference", callback=look)
    assert seen == {signal.SIG_DFL}


def test_a_command_runs_on_another_thread(run):
    with ThreadPoolExecutor() as threads:
        assert threads.submit(run, BRIEF).result().code == 0
