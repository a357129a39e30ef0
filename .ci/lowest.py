"""Prints each dependency in pyproject.toml, pinned to the lowest version that it allows."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
for requirement in project["dependencies"]:
    pinned, count = re.subn(">=", "==", requirement)
    if count != 1:
        raise SystemExit(f"{requirement} must declare one lowest version.")
    print(pinned)
