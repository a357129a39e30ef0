"""Saves figures that no run of the solver gives, so that an experiment resumes with them too."""

import hashlib
import json
from collections.abc import Callable

from experiments.runs import Runs
from gpusched.files.outputs import write_file


class Figures:
    def __init__(self, runs: Runs, kind: str) -> None:
        self._folder = runs.folder / kind
        self._folder.mkdir(parents=True, exist_ok=True)

    def of(self, inputs: object, compute: Callable[[], float]) -> float:
        """The saved figure for these inputs, which are plain lists, numbers and text, or else a new one."""
        path = self._folder / f"{hashlib.sha256(json.dumps(inputs).encode()).hexdigest()[:32]}.json"
        if not path.exists():
            text = json.dumps(compute())
            write_file(path, lambda file: file.write(text.encode()))
        return json.loads(path.read_text())
