"""`load`, which finds a shop by its name or reads it from a file, and `load_scenarios`."""

import datetime
import logging
import os
import re
from collections.abc import Iterable, Mapping
from numbers import Integral
from pathlib import Path
from typing import Literal, TypedDict, Unpack, overload

import numpy as np

from gpusched.errors import InputError, unknown
from gpusched.files.catalogue import built_in, examples, generate
from gpusched.files.formats import FORMAT_NAMES
from gpusched.files.lines import Number
from gpusched.files.options import ROWS, ReadOptions, Source
from gpusched.files.plant_options import Names, Parallel, Stages, read_plant_options
from gpusched.files.shop_file import read_scenarios_file, read_shop_file, with_setups_file
from gpusched.files.tables.overrides import Roles, read_overrides
from gpusched.files.tables.sheet import is_dataframe
from gpusched.model.arguments.machine_lists import MachineList, parse_machines
from gpusched.model.shop import Shop
from gpusched.support.wording import dashed
from gpusched.variants.flow_shop import MACHINE_RULES, FlowShop, with_machine_rule
from gpusched.variants.hybrid.shop import HybridFlowShop
from gpusched.variants.no_wait.shop import NoWaitJobShop, as_no_wait

logger = logging.getLogger("gpusched")


class _Options(TypedDict, total=False):
    pick: str | int | None
    format: str | None
    rows: str | None
    encoding: str | None
    no_idle: MachineList | str | None
    blocking: MachineList | str | None
    setups: Source | None
    jobs: Source | None
    ignore: Iterable[str] | str | None
    roles: Roles | None
    decimal: str | None
    machines: Names | None
    parallel: Parallel | None
    stage: Stages | None
    blanks: str | None
    times: str | None
    begin: str | datetime.date | None
    shifts: str | None
    unit: str | None
    dates: str | None


@overload
def load(
    name_or_path: Source, *, no_wait: Literal[False] = False, **options: Unpack[_Options]
) -> FlowShop: ...
@overload
def load(name_or_path: Source, *, no_wait: Literal[True], **options: Unpack[_Options]) -> NoWaitJobShop: ...
@overload
def load(name_or_path: Source, *, no_wait: bool, **options: Unpack[_Options]) -> Shop: ...
def load(
    name_or_path: Source,
    *,
    pick: str | int | None = None,
    format: str | None = None,
    rows: str | None = None,
    encoding: str | None = None,
    no_idle: MachineList | str | None = None,
    blocking: MachineList | str | None = None,
    no_wait: bool = False,
    setups: Source | None = None,
    jobs: Source | None = None,
    ignore: Iterable[str] | str | None = None,
    roles: Roles | None = None,
    decimal: str | None = None,
    machines: Names | None = None,
    parallel: Parallel | None = None,
    stage: Stages | None = None,
    blanks: str | None = None,
    times: str | None = None,
    begin: str | datetime.date | None = None,
    shifts: str | None = None,
    unit: str | None = None,
    dates: str | None = None,
) -> Shop:
    """Reads a shop from a file or a pandas frame, or makes the built-in shop of that name.

    A file that can be read in two ways is refused, with the option that settles it. How a table was read is
    logged to "gpusched" at level INFO.

    Parameters
    ----------
    name_or_path
        A file, a plant's folder of tables, a `DataFrame`, one of Taillard's instances "ta001" to "ta120", or
        an example such as "workshop". A file of that name goes before a built-in shop.
    pick
        Which of a file's several instances or sheets to read: its name, or its number counted from 1.
    format
        The file's layout, where it cannot be told from the content.
    rows
        "jobs" or "machines": what a row of times stands for.
    encoding
        The text encoding of the file and of the setups, where it is neither UTF-8 nor UTF-16.
    no_idle
        The machines that may not stand idle: a list as for `FlowShop`, or text as on the command line, such
        as "Saw,Weld", "2,3" or "all".
    blocking
        The machines that no buffer follows, given likewise.
    no_wait
        Whether no job may wait between its steps. The shop is then a `NoWaitJobShop`, and jobs may have their
        own routes. A table with a No-wait column gives one by itself.
    setups
        A from-to table of changeover times, by job or by any column of the jobs: its path, or a frame.
    jobs
        A second table, with a row for each job and its due date, weight and the like.
    ignore
        A table's columns and rows to leave out, by heading or as "column C" and "row 7".
    roles
        What a table's columns hold where their headings do not say, such as `{"Ship": "due"}`.
    decimal
        "point" or "comma": a table's decimal mark, where `1,234` could be read in two ways.
    machines
        The columns that are the line, in its sequence. No other column is then a machine.
    parallel
        How many like machines a column stands for, such as `{"Weld": 2}`.
    stage
        The columns that are alternatives, by their stage, such as `{"Turn": ["Lathe-1", "Lathe-2"]}`.
    blanks
        "skip" if an empty time means that the job does not use the machine. `-`, `x` and `n/a` always do.
    times
        "per-piece" or "per-job": whether times are multiplied by the quantity, where no heading says.
    begin
        When the plan starts: a `datetime`, a `date`, text such as "2027-01-08 06:00", or "today".
    shifts
        When the machines work, such as "Mon-Fri 06:00-14:00". By default they always do.
    unit
        The unit of times whose headings give none, such as "minutes" or "h".
    dates
        "day-first" or "month-first", where a date such as 03/04/2027 could be either.

    Returns
    -------
    Shop
        A `NoWaitJobShop` if no job may wait. A `HybridFlowShop` if a job skips a stage, a stage has several
        machines, or the machines' calendars differ. Otherwise a `FlowShop`.

    Raises
    ------
    InputError
        If the file is missing, damaged or unclear, or an option does not apply to it.

    Examples
    --------
    >>> import gpusched as gs
    >>> gs.load("ta001")
    <FlowShop 'ta001': 20 jobs, 5 machines>
    >>> gs.load("workshop", blocking=["Saw"]).blocking
    (0,)
    """
    _require_source(name_or_path, "The shop must be given by a name or a path, or as a DataFrame")
    _check_arguments(pick, format, rows, encoding, no_wait)
    for what, table in (("setups", setups), ("jobs", jobs)):
        if table is not None:
            _require_source(table, f"The {what} must be given by the path of a table")
    rules = {"no_idle": no_idle, "blocking": blocking}
    lists = {key: given for key in MACHINE_RULES if (given := rules[key]) is not None}
    if no_wait:
        _refuse_other_rules(lists, setups, "give --no-wait or")
    plant = read_plant_options(
        machines,
        parallel,
        stage,
        blanks=blanks,
        times=times,
        begin=begin,
        shifts=shifts,
        unit=unit,
        dates=dates,
    )
    options = ReadOptions(
        pick, format, rows, encoding, no_wait, read_overrides(ignore, roles, decimal), plant, setups, jobs
    )

    shop = _find(name_or_path, options)
    if isinstance(shop, HybridFlowShop):
        for key in (*lists, *["no_wait"] * bool(no_wait)):
            raise InputError(f"This is a hybrid flow shop, so --{dashed(key)} cannot apply.")
        return shop
    if no_wait:
        return as_no_wait(shop)
    if not isinstance(shop, FlowShop):
        _refuse_other_rules(lists, setups, "the file has routes or a No-wait column, so leave out")
        return shop
    for key, given in lists.items():
        chosen = parse_machines(key, given, shop.machines) if isinstance(given, str) else given
        shop = with_machine_rule(shop, key, chosen)
    return shop


def load_scenarios(
    path: Source, shop: Shop, *, encoding: str | None = None, decimal: str | None = None
) -> list[list[list[Number]]]:
    """Reads scenarios of your own, for the argument `scenarios` of `solve`, `risk` and `Evaluator`.

    Parameters
    ----------
    path
        A table's file, or a pandas frame. It has the columns Scenario, Job, Machine and Time, or Scenario,
        Job and one for each machine.
    shop
        The shop whose jobs and machines the table names.
    encoding
        The file's text encoding, where it is neither UTF-8 nor UTF-16.
    decimal
        "point" or "comma": the decimal mark, where `1,234` could be read in two ways.

    Returns
    -------
    list
        The exact times, `[scenario][job][machine]`.

    Raises
    ------
    InputError
        If the table cannot be read or does not fit the shop, or if that is a no-wait shop.

    Examples
    --------
    >>> import gpusched as gs
    >>> from pathlib import Path
    >>> shop = gs.FlowShop([[3, 2]], jobs=["Gate"], machines=["Saw", "Weld"])
    >>> _ = Path("weather.csv").write_text("Scenario,Job,Saw,Weld\\ndry,Gate,3,2\\nwet,Gate,4,6\\n")
    >>> gs.load_scenarios("weather.csv", shop)
    [[[3, 2]], [[4, 6]]]
    """
    _require_source(path, "The scenarios must be given by the path of a table")
    _check_arguments(None, None, None, encoding, False)
    if isinstance(shop, NoWaitJobShop):
        raise InputError("A no-wait shop cannot have scenarios.")
    options = ReadOptions(encoding=encoding, overrides=read_overrides(None, None, decimal))
    return read_scenarios_file(path, shop, options)


def _refuse_other_rules(lists: Iterable[str], setups: object, advice: str) -> None:
    for rule in map(dashed, lists):
        raise InputError(f"A no-wait shop cannot have {rule} machines: {advice} --{rule}.")
    if setups is not None:
        raise InputError(f"A no-wait shop cannot have setups: {advice} --setups.")


def _find(source: Source, options: ReadOptions) -> Shop:
    if not isinstance(source, str | os.PathLike):
        layout = None if options.format == "table" else options.format
        encoding = options.encoding if options.setups is None and options.jobs is None else None
        unusable = {"pick": options.pick, "format": layout, "encoding": encoding}
        _refuse_file_options(unusable, "this is a DataFrame")
        return read_shop_file(source, options)
    path, name = Path(source), source.lower() if isinstance(source, str) else ""
    if name in examples() or re.fullmatch(r"ta[0-9]{1,9}", name):
        if not path.is_file() and not (name in examples() and any(path.glob("[Oo]rders.*"))):
            if name in examples():
                return read_shop_file(examples()[name], options)
            return with_setups_file(_generate(str(source), options), options)
        if name in examples() or name in built_in():
            logger.warning("Reading the file %s, not the built-in instance of that name.", path)
    return read_shop_file(path, options)


def _generate(name: str, options: ReadOptions) -> FlowShop:
    if name.lower() not in built_in():
        first, *_, last = built_in()
        raise InputError(f"There is no file {name!r}, and the built-in instances are {first} to {last}.")
    unusable = {"--pick": options.pick, "--format": options.format, "--rows": options.rows}
    unusable["--ignore or --role"] = next(iter(options.overrides.roles), None)
    unusable |= dict.fromkeys(options.plant.given, "given")
    unusable["--jobs"] = None if options.jobs is None else "given"
    if options.setups is None:
        unusable |= {"--encoding": options.encoding, "--decimal": options.overrides.decimal}
    _refuse_file_options(unusable, f"{name} is a built-in instance")
    return generate(built_in()[name.lower()])


def _refuse_file_options(options: Mapping[str, object], reason: str) -> None:
    for option, given in options.items():
        if given is not None:
            raise InputError(f"The option {option} is for files, but {reason}.")


def _require_source(source: object, complaint: str) -> None:
    if is_dataframe(source):
        return
    if not isinstance(source, str | os.PathLike) or not isinstance(os.fspath(source), str) or source == "":
        raise InputError(f"{complaint}, not {source!r:.80}.")


def _check_arguments(pick: object, format: object, rows: object, encoding: object, no_wait: object) -> None:
    if isinstance(pick, bool) or not isinstance(pick, str | Integral | None):
        raise InputError(f"The instance to pick must be a name or a whole number, not {pick!r}.")
    for what, given, choices in (("format", format, FORMAT_NAMES), ("kind of rows", rows, ROWS)):
        if given is not None and not (isinstance(given, str) and given in choices):
            raise unknown(what, given, choices)
    if not isinstance(encoding, str | None):
        raise InputError(f"The encoding must be a name such as utf-8, not {encoding!r}.")
    if not isinstance(no_wait, bool | np.bool_):
        raise InputError(f"no_wait must be True or False, not {no_wait!r}.")
