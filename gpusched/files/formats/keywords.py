"""Each part of the shop after a word that names it, as in `jobs = 4` or `processing times: [7 3][4 9]`.

The data files of modelling languages are like this. A row is a line, or what stands between brackets.
"""

import re
from itertools import takewhile
from typing import Any

from gpusched.errors import InputError
from gpusched.files.formats.format import SIMPLEST, Format
from gpusched.files.formats.grid import count_numbers, read_grid
from gpusched.files.formats.matrix import read_times
from gpusched.files.formats.sizes import BOUND_NAMES, first_numbers, sizes_from
from gpusched.files.limits import require_setups_within_limit
from gpusched.files.lines import Line, Lines, skip_title
from gpusched.support.wording import counted, quoted
from gpusched.variants.flow_shop import FlowShop

_COUNT = "(?:n|nb|nr|no|num|number)?(?:of)?"
_SPELLINGS = {  # of a keyword's letters alone
    "jobs": f"n|{_COUNT}jobs|jobcount",
    "machines": f"m|{_COUNT}(?:machines|mchs)|machinecount",
    "times": "p|pt|(?:proc|process|processing|op)?(?:times?|durations?)",
    "setups": "(?:setup|changeover)(?:s|times?)?",
    "due": "due(?:dates?)?",
    "weights": "weights?",
    "release": "release(?:s|dates?|times?)?",
    "remark": f"name|instance|comment|{BOUND_NAMES}",
}
_KEYWORD = re.compile(r"(?<![\w.])([^\W\d][^\d\[\]{}|:=,;+-]*+)[:=]?")
_COMMENT = re.compile(r"%.*|//.*")
_SIZE = re.compile("[0-9]{1,9}")
_ROW_END = re.compile(r"[\[\]{}|;]")

Part = tuple[Line, list[Line]]  # a keyword, and the rows of numbers after it


def has_keywords(lines: Lines, worded: Lines) -> bool:
    """Whether keywords give the sizes, unless that is the title of a shop which then states them itself."""
    if not any(_meaning(line.text) in ("jobs", "machines") for line in worded):
        return False
    stated = {_meaning(keyword.text): rows[0].text for keyword, rows in _parts(lines) if rows}
    sizes = [stated.get("jobs", ""), stated.get("machines", "")]
    if not all(sizes):
        return False
    block = list(takewhile(Line.starts_with_number, lines[first_numbers(lines) :]))
    first = " ".join(line.text for line in block[:2]).split()[:2]
    if sorted(first) != sorted(sizes) or not all(map(_SIZE.fullmatch, sizes)):
        return True
    return count_numbers(block) <= int(sizes[0]) * int(sizes[1])


def _meaning(text: str) -> str | None:
    """What the keyword with which the text begins stands for."""
    letters = re.sub(r"[\W_]", "", keyword[1].lower()) if (keyword := _KEYWORD.match(text)) else ""
    return next((key for key, spelling in _SPELLINGS.items() if re.fullmatch(spelling, letters)), None)


def _parts(lines: Lines) -> list[Part]:
    parts: list[Part] = []
    depth = 0  # of brackets. Commas separate numbers only inside them; elsewhere they may be decimal marks.
    for line in lines:
        for at, piece in enumerate(_KEYWORD.split(_COMMENT.sub("", line.text))):
            if at % 2:
                parts.append((Line(line.number, piece.strip(), 1), []))
                if _is_named(piece):
                    break
            elif parts:
                is_inside = depth > 0 or "[" in piece or "{" in piece
                depth += sum(map(piece.count, "[{")) - sum(map(piece.count, "]}"))
                rows = (row.split() for row in _ROW_END.split(_spaced(piece, is_inside)))
                parts[-1][1].extend(Line(line.number, " ".join(row), len(row)) for row in rows if row)
    return parts


def _is_named(keyword: str) -> bool:
    """Whether free text follows the keyword."""
    return keyword.strip().lower() in ("name", "instance", "comment")


def _spaced(numbers: str, is_inside: bool) -> str:
    return numbers.replace(",", " ") if is_inside else re.sub(r",(?![0-9])", " ", numbers)


def _by_meaning(lines: Lines) -> dict[str, Part]:
    start = next((at for at, line in enumerate(lines) if _meaning(line.text)), 0)
    skip_title([line for line in lines[:start] if not _COMMENT.match(line.text)])
    found: dict[str, Part] = {}
    for keyword, rows in _parts(lines[start:]):
        if (meaning := _meaning(keyword.text)) is None:
            raise keyword.fault(f"has the keyword {quoted(keyword.text)}, so {SIMPLEST}")
        if meaning in ("jobs", "machines", "remark"):  # bare rows after a single value are the times
            count = sum(row.number == keyword.number for row in rows) or int(not _is_named(keyword.text))
            parts = [(meaning, rows[:count]), *([("times", rows[count:])] if rows[count:] else [])]
        else:
            parts = [(meaning, rows)]
        for key, its_rows in parts:
            if key in found and key != "remark":
                raise keyword.fault(f"gives the {key} again, after line {found[key][0].number}")
            found[key] = keyword, its_rows
    for key in ("jobs", "machines", "times"):
        if key not in found:
            raise InputError(f"No keyword gives the {key}, so {SIMPLEST}.")
        if key != "times" and (count := count_numbers(found[key][1])) != 1:
            raise found[key][0].fault(f"gives {counted(count, 'number')} as the number of {key}")
    return found


def _read(lines: Lines, rows: str | None, name: str) -> FlowShop:
    parts = _by_meaning(lines)
    sizes = sizes_from([*parts["jobs"][1], *parts["machines"][1]])
    n, m = sizes.jobs, sizes.machines
    times = read_times(*parts["times"], n, m, rows)
    others: dict[str, Any] = {
        key: read_grid(*parts[key], 1, n, f"{key} keyword", signed=key == "due")[0]
        for key in ("due", "weights", "release")
        if key in parts
    }
    if "setups" in parts:
        require_setups_within_limit(f"Line {parts['setups'][0].number}", n, m)
        grid = read_grid(*parts["setups"], m * n, n, "setup", signed=True)
        others["setups"] = [grid[start : start + n] for start in range(0, m * n, n)]
    return FlowShop(times, name=name, **others)


KEYWORDS = Format("keywords", _read)
