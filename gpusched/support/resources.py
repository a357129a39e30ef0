"""Finds the folders that ship with the package but are not Python."""

from pathlib import Path


def shipped(folder: str) -> Path:
    """A wheel holds `folder` inside the package; a checkout holds it beside the package."""
    package = Path(__file__).parents[1]
    return package / folder if (package / folder).is_dir() else package.parent / folder
