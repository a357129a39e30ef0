"""Shops that follow each other with nothing between them but titles and remarks.

Each is its sizes and a line for each row, as a matrix or as pairs, so the sizes tell where it ends.
"""

from dataclasses import dataclass, replace

from gpusched.files.formats.format import Section
from gpusched.files.formats.remarks import are_remarks
from gpusched.files.formats.sizes import first_numbers, is_bound
from gpusched.files.lines import Lines


@dataclass(frozen=True)
class _Span:
    """A shop's sizes as stated, and the positions of its first line, its first row and the line after it."""

    sizes: tuple[int, int]
    start: int
    body: int
    end: int


def split_series(lines: Lines, *, pairs: bool) -> list[Section]:
    """A section for each shop. If any line is unaccounted for, one section has them all."""
    spans = _spans(lines, pairs)
    machines_first = not pairs and _lists_machines_first(spans)
    sections = []
    for span, following in zip(spans, [*(span.start for span in spans[1:]), len(lines)], strict=False):
        turned = machines_first and span.sizes[0] != span.sizes[1]
        if tail := lines[span.end : following]:
            rows = [line.numbers(signed=True) for line in lines[span.body : span.end]]
            times = [row[1::2] for row in rows] if pairs else rows
            if not are_remarks(tail, lines[span.end - 1], times, span.sizes[turned]):
                return [Section(lines)]
        remarks = [line for line in tail if not is_bound(line)]
        sections.append(Section(lines[span.start : span.end], remarks=remarks, machines_first=turned))
    return sections or [Section(lines)]


def is_series(lines: Lines, *, pairs: bool) -> bool:
    """Whether the lines are several shops, or one and its remarks."""
    return len(split_series(lines, pairs=pairs)[0].lines) < len(lines)


def begins_shop(lines: Lines) -> bool:
    """Whether the lines begin with sizes and a whole matrix."""
    return _span_at(lines, 0, pairs=False) is not None


def _spans(lines: Lines, pairs: bool) -> list[_Span]:
    if (first := _span_at(lines, first_numbers(lines), pairs)) is None:
        return []
    spans, at = [replace(first, start=0)], first.end
    while at < len(lines):
        if (span := _span_at(lines, at, pairs)) is None:
            at += 1
            continue
        while not (lines[at - 1].starts_with_number() or is_bound(lines[at - 1])) and at > spans[-1].end:
            at -= 1  # its title
        spans.append(replace(span, start=at))
        at = span.end
    return spans


def _span_at(lines: Lines, start: int, pairs: bool) -> _Span | None:
    body = start + (2 if lines[start].width == 1 else 1)
    words = [word for line in lines[start:body] for word in line.text.split(None, 2)]
    if len(words) != 2 or not all(word.isascii() and word.isdigit() and len(word) < 6 for word in words):
        return None
    n, m = map(int, words)
    for count, width in [(n, 2 * m)] if pairs else [(n, m), (m, n)]:
        rows = range(body, body + count)
        if rows and rows[-1] < len(lines) and all(lines[at].width == width for at in rows):
            return _Span((n, m), start, body, rows.stop)
    return None


def _lists_machines_first(spans: list[_Span]) -> bool:
    """Whether several shops all give their smaller size first, and have that many rows.

    One shop may have fewer jobs than machines, but hardly a whole collection.
    """
    return len(spans) > 1 and all(span.end - span.body == span.sizes[0] <= span.sizes[1] for span in spans)
