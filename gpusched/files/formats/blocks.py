"""Several shops in the matrix layout, each below a line with its name and a colon."""

from gpusched.errors import InputError
from gpusched.files.formats.format import Format, Section, cut_at
from gpusched.files.formats.matrix import read_matrix
from gpusched.files.lines import Line, Lines, skip_title
from gpusched.support.wording import quoted


def is_block_name(line: Line) -> bool:
    return line.text.endswith(":")


def _split(lines: Lines) -> list[Section]:
    starts = [at for at, line in enumerate(lines) if is_block_name(line)]
    if not starts:
        raise InputError("No line names a block, as 'week 12:' would.")
    skip_title(lines[: starts[0]])
    sections = []
    for heading, *body in cut_at(lines, starts):
        if not body:
            raise heading.fault(f"begins the block {quoted(heading.text)}, which is empty")
        sections.append(Section(body, heading.text[:-1].strip()))
    return sections


BLOCKS = Format("blocks", read_matrix, _split)
