"""OR-Library's collections: a preface, then for each shop `instance NAME`, a description and pairs."""

import re

from gpusched.errors import InputError
from gpusched.files.formats.format import Format, Section, cut_at
from gpusched.files.formats.job_shop import read_job_shop
from gpusched.files.formats.pairs import read_pairs
from gpusched.files.lines import Line, Lines, is_number

_RULE = re.compile(r"\+{3,}+(?:\s*+(?:END OF DATA|EOF)\s*+\+*+)?", re.IGNORECASE)


def is_instance_heading(line: Line) -> bool:
    return line.width == 2 and line.text.split()[0].lower() == "instance" and not line.text.endswith(":")


def has_rules(lines: Lines) -> bool:
    return any(_RULE.fullmatch(line.text) for line in lines)


def _split(lines: Lines) -> list[Section]:
    lines = [line for line in lines if not _RULE.fullmatch(line.text)]
    starts = [at for at, line in enumerate(lines) if is_instance_heading(line)]
    if not starts:
        raise InputError("No line names an instance, as 'instance car1' would.")
    for line in lines[: starts[0]]:
        if line.width > 1 and _is_data(line):
            raise line.fault("holds numbers that belong to no named instance")
    sections = []
    for heading, *body in cut_at(lines, starts):
        if body and not _is_data(body[0]):
            del body[0]  # the description
        if not body:
            raise heading.fault("names an instance that has no data")
        sections.append(Section(body, heading.text.split()[1]))
    return sections


def _is_data(line: Line) -> bool:
    return all(map(is_number, line.text.split()))


ORLIB = Format("orlib", read_pairs, _split, read_job_shop)
