"""Several shops in the matrix layout, each below a line with its name and a colon.

A block that only gives an answer to the shop before it, such as `neh:`, is a remark.
"""

from dataclasses import replace

from gpusched.errors import InputError
from gpusched.files.formats.format import Format, Section, cut_at
from gpusched.files.formats.matrix import read_matrix
from gpusched.files.formats.series import begins_shop, is_series, split_series
from gpusched.files.lines import Line, Lines, skip_title
from gpusched.support.wording import quoted


def is_block_name(line: Line) -> bool:
    return line.text.endswith(":")


def _split(lines: Lines) -> list[Section]:
    starts = [at for at, line in enumerate(lines) if is_block_name(line)]
    if not starts:
        raise InputError("No line names a block, as 'week 12:' would.")
    skip_title(lines[: starts[0]])
    blocks: list[Section] = []
    for heading, *body in cut_at(lines, starts):
        if not body:
            raise heading.fault(f"begins the block {quoted(heading.text)}, which is empty")
        with_answer = [*blocks[-1].lines, heading, *body] if blocks and not begins_shop(body) else []
        if with_answer and is_series(with_answer, pairs=False):
            blocks[-1] = replace(blocks[-1], lines=with_answer)
        else:
            blocks.append(Section(body, heading.text[:-1].strip()))
    return list(map(_without_remarks, blocks))


def _without_remarks(block: Section) -> Section:
    shop, *others = split_series(block.lines, pairs=False)
    return block if others else replace(shop, name=block.name)


BLOCKS = Format("blocks", read_matrix, _split)
