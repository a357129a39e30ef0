"""Follows a page of the manual as a reader would, and compares what it prints with what the page states.

| Block | What the reader does |
|---|---|
| `console` | Runs each `$` line. The lines below it must be among those printed, in that sequence. |
| `python` | Runs it. It must print exactly the `text` block that follows it, or else nothing. |
| `csv`, `python` | Saves it, if the paragraph before it names a file of that kind. |
| `diff` | Edits the file that the paragraph before it names. `@@` parts the edits. |
| `sh` | Nothing: each line must also be a line of `.ci/run`. |

Any other block is a fault. So is a command that fails, unless `echo $?` follows it. Once the page touches the
source, commands run in a copy of the checkout.
"""

import contextlib
import difflib
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from gpusched.cli import main

ROOT = Path(__file__).parents[1]
SOURCE = ("gpusched", "instances", "kernels", "tests")
BLOCK = re.compile(r"^```(.*)\n((?:.*\n)*?)```$", re.MULTILINE)


class Reader:
    """Works in the current folder."""

    def __init__(self):
        self.scope, self.printed, self.code = {}, "", 0

    def follow(self, page):
        """The page with its stated outputs corrected, which is the page itself if they are right."""
        assert not re.search(r"```|~~~|\n\n {4}", BLOCK.sub("block", page)), "Cannot run an indented block."
        parts = BLOCK.split(page)
        for at in range(1, len(parts), 3):
            prose, language, body = parts[at - 1 : at + 2]
            assert language == "text" or not self.printed, f"The page does not state {self.printed!r}."
            parts[at : at + 2] = f"```{language}\n", self.follow_block(prose, language, body) + "```"
        assert not self.printed, f"The page does not state {self.printed!r}."
        return "".join(parts)

    def follow_block(self, prose, language, body):
        names = re.findall(r"`([\w/]+\.(?:csv|py))`", prose.strip().rpartition("\n\n")[2])
        if language == "console":
            return self.run_session(body)
        if language == "text" and self.printed:
            body, self.printed = self.printed, ""
        elif language == "diff" and names:
            edit(own_file(names[-1]), body)
        elif names and (language, Path(names[-1]).suffix) in (("csv", ".csv"), ("python", ".py")):
            own_file(names[-1]).write_text(body, encoding="utf-8")
        elif language == "python":
            with contextlib.redirect_stdout(io.StringIO()) as output:
                exec(body, self.scope)
            self.printed = output.getvalue()
        else:
            in_ci = {line.strip() for line in (ROOT / ".ci" / "run").read_text().splitlines()}
            assert language == "sh", f"Cannot run this block:\n{body}"
            assert in_ci.issuperset(body.splitlines()), f"Cannot run this, and .ci/run does not:\n{body}"
        return body

    def run_session(self, body):
        before, *parts = re.split(r"^\$ (.*)\n", body, flags=re.MULTILINE)
        assert not before, f"Cannot run this block:\n{body}"
        commands, session = parts[::2], ""
        for command, stated, following in zip(commands, parts[1::2], [*commands[1:], ""], strict=True):
            printed = self.run(command)
            assert not self.code or following == "echo $?", f"{command} failed:\n{printed}"
            session += f"$ {command}\n{corrected(stated, printed)}"
        return session

    def run(self, command):
        program, *words = shlex.split(command)
        if command == "echo $?":
            printed, self.code = str(self.code), 0
            return printed
        assert program in ("gpusched", "pytest"), f"Cannot run {command}."
        assert "--time-limit" not in command, f"Cannot run {command} alike on every machine."
        if program == "gpusched" and not Path("gpusched").exists():
            output = io.StringIO()
            with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
                self.code = main(words)
            return output.getvalue()
        done = subprocess.run(
            [sys.executable, "-m", program, *words],
            env=os.environ | {"PYTHONPATH": str(Path.cwd())},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        self.code = done.returncode
        return done.stdout


def own_file(name):
    """A file in the current folder. For one of the source, the checkout is copied there first."""
    if name.partition("/")[0] in SOURCE and not Path("gpusched").exists():
        for folder in SOURCE:
            shutil.copytree(ROOT / folder, folder, ignore=shutil.ignore_patterns("*.nb?"))
        shutil.copy(ROOT / "pyproject.toml", ".")
    return Path(name)


def edit(path, diff):
    """An edit that only adds lines, with none around them, appends them."""
    text = path.read_text(encoding="utf-8")
    for lines in (part.splitlines(keepends=True) for part in diff.split("@@\n")):
        old, new = ("".join(line[1:] for line in lines if line[0] != other) for other in "+-")
        assert not old or text.count(old) == 1, f"{path} should have this once:\n{old}"
        text = text.replace(old, new) if old else text + new
    path.write_text(text, encoding="utf-8")


def corrected(stated, printed):
    """Replaces each stated line that was not printed by the most similar one that was. Spacing is free."""
    rest, lines = [line for line in printed.splitlines() if line.strip()], []
    for line in stated.splitlines():
        if line:
            assert rest, f"This was not printed, or not in this sequence:\n{line}\n\nThe output:\n{printed}"
            at = max(range(len(rest)), key=lambda at: likeness(line.split(), rest[at].split()))
            line, rest = line if line.split() == rest[at].split() else rest[at], rest[at + 1 :]
        lines.append(f"{line}\n")
    return "".join(lines)


def likeness(words, others):
    """The first word counts most, since it is a label or a row's number."""
    return words[0] == others[0], difflib.SequenceMatcher(None, words, others).ratio()
