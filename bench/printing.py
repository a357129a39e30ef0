"""Markdown tables, with each line printed as soon as it is there."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain


def print_table(headings: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    for row in chain([headings, ["---"] * len(headings)], rows):
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print()


def print_records(records: Iterable[Mapping[str, object]]) -> None:
    """The keys of the first are the headings."""
    others = iter(records)
    if first := next(others, None):
        print_table([*first], (record.values() for record in chain([first], others)))
