"""The folder of a comparison, version 1. Keys may be added to its files; none is changed or taken away.

A run's file is named after all that decides the run, so runs with other settings are never found.

Each file is replaced whole or not at all. `comparison.json` names the format, and `runs/KEY.json` is one run,
as `study/comparison/records.py` describes. `tables.md`, `plot.png`, `runs.csv` and `shops.csv` are those of
the latest command that finished.
"""

import hashlib
import json
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from gpusched.errors import InputError
from gpusched.files.outputs import write_file
from gpusched.files.text import blaming

FOLDER_FORMAT = "gpusched-comparison/1"
MARKER = "comparison.json"


class ComparisonFolder:
    """Makes the folder if need be. One that holds other things is refused, so nothing is overwritten."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        if not isinstance(path, str | os.PathLike) or path == "":
            raise InputError(f"The comparison's folder must be given by a path, not {path!r}.")
        self.path = Path(path)
        self._runs = self.path / "runs"
        try:
            with blaming(self.path):
                self._require_ours()
            self.path.mkdir(parents=True, exist_ok=True)
            # Written each time, which shows before any run that the folder can be written.
            self.write(MARKER, lambda file: file.write(_json({"format": FOLDER_FORMAT})))
            self._runs.mkdir(exist_ok=True)
        except InputError:
            raise
        except (OSError, ValueError) as fault:
            cause = getattr(fault, "strerror", fault)
            raise InputError(f"{self.path}: The folder cannot be used ({cause}).") from None

    def _require_ours(self) -> None:
        if not self.path.exists():
            return
        if not self.path.is_dir():
            raise InputError("This is a file, and a comparison needs a folder.")
        if not (self.path / MARKER).exists():
            if any(not entry.name.startswith(".") for entry in self.path.iterdir()):
                raise InputError(
                    "This folder holds other files than a comparison's: name a new or empty one."
                )
        elif (found := _read(self.path / MARKER).get("format")) != FOLDER_FORMAT:
            raise InputError(
                f"The format in its {MARKER} is {found!r}, and this version reads {FOLDER_FORMAT}."
            )

    def file_of(self, settings: Mapping[str, object]) -> Path:
        text = json.dumps(settings, sort_keys=True, default=np.generic.item)
        return self._runs / f"{hashlib.sha256(text.encode()).hexdigest()[:24]}.json"

    def saved(self, settings: Mapping[str, object]) -> dict[str, Any] | None:
        """The run with these settings, if there is a file for it. It is empty if the file is damaged."""
        if not (path := self.file_of(settings)).exists():
            return None
        record = _read(path)
        return record if record.get("settings") == json.loads(_json(settings)) else {}

    def save(self, settings: Mapping[str, object], record: Mapping[str, object]) -> None:
        write_file(self.file_of(settings), lambda file: file.write(_json({**record, "settings": settings})))

    def write(self, name: str, write: Callable[[BinaryIO], object]) -> None:
        write_file(self.path / name, write)


def _read(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    return content if isinstance(content, dict) else {}


def _json(record: Mapping[str, object]) -> bytes:
    """A line for each key."""
    lines = (f'  "{key}": {json.dumps(fact, default=np.generic.item)}' for key, fact in record.items())
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()
