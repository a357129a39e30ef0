"""The folder of benchmark instances and tables that are not part of the repository."""

from argparse import ArgumentParser
from pathlib import Path

BESIDE_THE_CHECKOUT = Path(__file__).resolve().parents[2] / "shared" / "data"

# By how an instance's name begins.
_SUBFOLDERS = {
    "I_": "tardiness",
    "VFR": "vrf",
    "SDST": "setups",
    **dict.fromkeys(("ft", "la", "orb", "swv"), "jobshop"),
    **dict.fromkeys(("ff2020/", "naderi/", "carlier_neron/"), "hybrid"),
}


def add_data_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--data", type=Path, default=BESIDE_THE_CHECKOUT, metavar="FOLDER", help="the benchmark data"
    )


def file_of(name: str) -> str | None:
    """Where the instance lies within the folder. A built-in one has no file."""
    if name.startswith(("lines/", "order_books/")):
        return f"{name}.json"
    return next(
        (f"{folder}/{name}.txt" for start, folder in _SUBFOLDERS.items() if name.startswith(start)), None
    )


def found(data: Path, file: str) -> Path:
    if not (path := data / file).exists():
        raise SystemExit(f"{path} is missing: name the folder of benchmark data with --data.")
    return path


def source_of(name: str, data: Path) -> Path | str:
    """What `gpusched.load` takes for the instance."""
    return found(data, file) if (file := file_of(name)) else name
