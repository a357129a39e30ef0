"""`load`, which finds a shop by its name or reads it from a file."""

import logging
import os
import re
from collections.abc import Sequence
from numbers import Integral
from pathlib import Path
from typing import Literal, TypedDict, Unpack, overload

from gpusched.errors import InputError, unknown
from gpusched.files.catalogue import built_in, generate
from gpusched.files.formats import FORMATS
from gpusched.files.formats.contract import ROWS, Section
from gpusched.files.formats.detection import detect, refuse_spreadsheet
from gpusched.files.limits import MAX_BYTES
from gpusched.files.lines import split_lines
from gpusched.files.text import blaming, decode, read_bytes
from gpusched.model.job_shop import NoWaitJobShop, as_no_wait
from gpusched.model.no_idle import NoIdle, parse_no_idle
from gpusched.model.shop import FlowShop, Shop, with_no_idle
from gpusched.model.wording import counted, listed, quoted

logger = logging.getLogger("gpusched")

Source = str | os.PathLike[str]


class _Options(TypedDict, total=False):
    pick: str | int | None
    format: str | None
    rows: str | None
    encoding: str | None
    no_idle: NoIdle | str | None


@overload
def load(
    name_or_path: Source, *, no_wait: Literal[False] = False, **options: Unpack[_Options]
) -> FlowShop: ...
@overload
def load(name_or_path: Source, *, no_wait: Literal[True], **options: Unpack[_Options]) -> NoWaitJobShop: ...
@overload
def load(name_or_path: Source, *, no_wait: bool, **options: Unpack[_Options]) -> Shop: ...
def load(
    name_or_path: str | os.PathLike[str],
    *,
    pick: str | int | None = None,
    format: str | None = None,
    rows: str | None = None,
    encoding: str | None = None,
    no_idle: NoIdle | str | None = None,
    no_wait: bool = False,
) -> Shop:
    """The built-in shop of that name, from "ta001" to "ta120", or the shop in that file.

    A file that can be read in two ways is refused, with the keyword that settles it.

    Parameters
    ----------
    pick
        Which of a file's several instances to read: its name, or its number counted from 1.
    format
        The file's layout, where it cannot be told from the content.
    rows
        "jobs" or "machines": what a row of times stands for.
    encoding
        The file's text encoding, where it is neither UTF-8 nor UTF-16.
    no_idle
        The machines that may not stand idle: a list as for `FlowShop`, or text as on the command line, such
        as "Saw,Weld", "2,3" or "all".
    no_wait
        Whether no job may wait between its steps. The shop is then a `NoWaitJobShop`, and jobs may have their
        own routes.
    """
    _check_arguments(name_or_path, pick, format, rows, encoding)
    shop = _find(name_or_path, pick, format, rows, encoding, no_wait)
    if no_wait and no_idle is not None:
        raise InputError("A no-wait shop cannot have no-idle machines: give --no-wait or --no-idle.")
    if not isinstance(shop, FlowShop):
        return shop
    if no_idle is not None:
        return with_no_idle(
            shop, parse_no_idle(no_idle, shop.machines) if isinstance(no_idle, str) else no_idle
        )
    return as_no_wait(shop) if no_wait else shop


def _find(
    name_or_path: str | os.PathLike[str],
    pick: str | int | None,
    format: str | None,
    rows: str | None,
    encoding: str | None,
    no_wait: bool,
) -> Shop:
    path = Path(name_or_path)
    if isinstance(name_or_path, str) and re.fullmatch(r"ta[0-9]{1,9}", name_or_path.lower()):
        if not path.is_file():
            return _load_built_in(name_or_path, pick=pick, format=format, rows=rows, encoding=encoding)
        if name_or_path.lower() in built_in():
            logger.warning("Reading the file %s, not the built-in instance of that name.", path)

    with blaming(path):
        data = read_bytes(path, MAX_BYTES)
        refuse_spreadsheet(data, "" if format else path.suffix)
        lines = split_lines(decode(data, encoding))
        reader = FORMATS[format] if format else detect(lines, no_wait)
        sections = reader.split(lines)
        position = _choose(sections, pick)
        name = sections[position].name or (f"{path.stem}#{position + 1}" if sections[1:] else path.stem)
        read = reader.read_no_wait if no_wait and reader.read_no_wait else reader.read
        return read(sections[position].lines, rows, name)


def _check_arguments(source: object, pick: object, format: object, rows: object, encoding: object) -> None:
    if not isinstance(source, str | os.PathLike) or not isinstance(os.fspath(source), str) or source == "":
        raise InputError(f"The shop must be given by a name or a path, not {source!r}.")
    if isinstance(pick, bool) or not isinstance(pick, str | Integral | None):
        raise InputError(f"The instance to pick must be a name or a whole number, not {pick!r}.")
    for what, given, choices in (("format", format, FORMATS), ("kind of rows", rows, ROWS)):
        if given is not None and not (isinstance(given, str) and given in choices):
            raise unknown(what, given, choices)
    if not isinstance(encoding, str | None):
        raise InputError(f"The encoding must be a name such as utf-8, not {encoding!r}.")


def _load_built_in(name: str, **file_options: object) -> FlowShop:
    if name.lower() not in built_in():
        first, *_, last = built_in()
        raise InputError(f"There is no file {name!r}, and the built-in instances are {first} to {last}.")
    for option, given in file_options.items():
        if given is not None:
            raise InputError(f"The option --{option} is for files, but {name} is a built-in instance.")
    return generate(built_in()[name.lower()])


def _choose(sections: Sequence[Section], pick: str | int | None) -> int:
    """The position of the picked instance. A name comes before a number."""
    names = [section.name for section in sections if section.name]
    choices = f"a number from 1 to {len(sections)}" if sections[1:] else "1"
    if names:
        choices += f" or a name ({listed(names)})"
    if pick is None:
        if sections[1:]:
            raise InputError(f"The file holds {len(sections)} instances: give --pick with {choices}.")
        return 0

    wanted = str(pick).strip()
    named = [
        at for at, section in enumerate(sections) if (section.name or "").casefold() == wanted.casefold()
    ]
    if isinstance(pick, str) and wanted and named:
        if named[1:]:
            raise InputError(f"{len(named)} instances are called {quoted(wanted)}: give --pick a number.")
        return named[0]
    if re.fullmatch(r"[0-9]{1,9}", wanted) and 1 <= int(wanted) <= len(sections):
        return int(wanted) - 1
    held = counted(len(sections), "instance")
    raise InputError(f"The file holds {held}, so --pick takes {choices}, not {quoted(wanted)}.")
