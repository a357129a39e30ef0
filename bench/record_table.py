"""Keeps instances/records.csv: our orders that are better than the best published values that we found."""

import csv
import subprocess
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from shlex import join

from data_folder import file_of

CHECKOUT = Path(__file__).resolve().parents[1]
RECORDS = CHECKOUT / "instances" / "records.csv"
COLUMNS = ("name", "objective", "value", "best_known", "commit", "command", "order")


@dataclass(frozen=True)
class Found:
    """An order that has passed the schedule checker, and how it was found."""

    name: str
    objective: str
    value: int
    best_known: int
    commit: str
    command: str
    order: Sequence[int]  # jobs count from 0


def solve_command(name: str, objective: str, keywords: Mapping[str, object]) -> str:
    """The command for these keywords of `gpusched.solve`, to be run in the folder of benchmark data."""
    words = ["gpusched", "solve", file_of(name) or name, "--objective", objective]
    for keyword, value in keywords.items():
        if isinstance(value, Mapping):
            words += [word for key, setting in value.items() for word in ("--set", f"{key}={setting}")]
        else:
            words += [f"--{keyword.replace('_', '-')}", str(value)]
    return join(words)


def current_commit() -> str:
    """The checkout's commit, with a + if the package has been edited since. Empty outside a repository."""

    def git(*words: str) -> str:
        return subprocess.check_output(["git", *words], cwd=CHECKOUT, text=True, stderr=subprocess.DEVNULL)

    try:
        edited = git("status", "--porcelain", "gpusched")
        return git("rev-parse", "--short", "HEAD").strip() + ("+" if edited else "")
    except (OSError, subprocess.CalledProcessError):
        return ""


def keep_records(finds: Iterable[Found], table: Path = RECORDS) -> int:
    """Enters those that beat both the best-known value and the table. Returns how many rows changed.

    An equal order replaces one whose command is unknown.
    """
    with table.open(encoding="utf-8", newline="") as file:
        rows = {(row["name"], row["objective"]): row for row in csv.DictReader(file)}
    changed = set()
    for found in finds:
        key = found.name, found.objective
        bar = int(rows[key]["value"]) + (not rows[key]["command"]) if key in rows else found.best_known
        if found.value < bar:
            order = " ".join(str(job + 1) for job in found.order)
            rows[key] = {column: str(getattr(found, column)) for column in COLUMNS} | {"order": order}
            changed.add(key)
    if changed:
        draft = table.with_suffix(".part")
        with draft.open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows[key] for key in sorted(rows))
        draft.replace(table)
    return len(changed)
