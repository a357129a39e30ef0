"""Groups a table's machines into stages, by `--stage`, `--parallel` and a table's own counts of machines."""

import logging
import re
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from gpusched.errors import InputError
from gpusched.files.limits import MAX_SIDE, require_within_limits
from gpusched.files.plant.durations import measure_of
from gpusched.files.plant.findings import Findings
from gpusched.files.plant_options import PlantOptions
from gpusched.files.tables.headings import Role, numbered_as
from gpusched.files.tables.numbers import as_float
from gpusched.files.tables.overrides import list_flag
from gpusched.files.tables.side_tables import Names
from gpusched.files.tables.table import in_full
from gpusched.support.wording import counted, listed, quoted

logger = logging.getLogger("gpusched")

_ONE_OF_SEVERAL = re.compile(r"(.*?[^\W\d_]{2})(?:[-_ #]*(?:no\.? ?)?[0-9]{1,3}|[-_ ][A-Za-z])", re.I)
_STEPS = re.compile(r"time|step|phase|process|task|proc|ws|st|workstation|maszyna|maschine|etap|stufe", re.I)

Aliases = Mapping[str, str]  # from a column's place or whole heading, in lower case, to its machine's name


def named_line(plant: PlantOptions) -> list[str]:
    """The names in `--machines`, with its machines in place of a stage."""
    stages = {stage.casefold(): members for stage, members in plant.stage.items()}
    given = {name.casefold() for members in stages.values() for name in members}
    return [
        member
        for name in plant.machines
        for member in ([name] if name.casefold() in given else stages.get(name.casefold(), [name]))
    ]


def given_stages(machines: Sequence[str], plant: PlantOptions, aliases: Aliases) -> dict[str, str]:
    """The stage of each machine that `--stage` names."""
    stages: dict[str, str] = {}
    for stage, members in plant.stage.items():
        for name in members:
            if (machine := find_machine(machines, name, "--stage", aliases)) in stages:
                raise InputError(f"--stage names {quoted(machine)} twice.")
            stages[machine] = stage
    for stage in plant.stage:
        if stage in machines and stage not in stages:
            raise InputError(f"--stage calls a stage {quoted(stage)}, but so is a machine outside it.")
    return stages


def find_machine(machines: Sequence[str], name: str, flag: str, aliases: Aliases) -> str:
    if (at := Names(machines, "machine").find(aliases.get(name.casefold(), name))) is None:
        raise InputError(
            f"{flag} names {quoted(name)}, which is no machine of the line ({listed(machines)})."
        )
    return machines[at]


def read_count(cell: str) -> int:
    """A number of like machines. A ValueError says what is wrong with the cell."""
    number = as_float(cell) if cell else 1
    if number is None or not 1 <= number <= MAX_SIDE or number % 1:
        raise ValueError(f"should hold a number of machines from 1 to {MAX_SIDE:,}, not {quoted(cell)}")
    return int(number)


def in_stages(
    found: Findings,
    stages: Mapping[str, str],
    counts: Mapping[str, int],
    plant: PlantOptions,
    aliases: Aliases,
) -> Findings:
    """The findings with their `stages`, and with so many copies of each machine as it has `counts`."""
    machines = found.machines
    given = {find_machine(machines, name, "--parallel", aliases): n for name, n in plant.parallel.items()}
    counts = {machine: count for machine, count in {**counts, **given}.items() if count > 1}
    _note_skips(found, stages)
    if not (stages or counts):
        return found
    require_within_limits("The table", len(found.jobs), sum(counts.get(machine, 1) for machine in machines))
    runs = [stage for stage, _ in groupby(stages.get(machine, machine) for machine in machines)]
    for stage in plant.stage:
        if runs.count(stage) > 1:
            raise InputError(
                f"The machines of stage {quoted(stage)} do not stand together: give the sequence of the line "
                "with --machines."
            )
    copies = []
    for at, machine in enumerate(machines):
        stem, count = measure_of(machine).name or machine, counts.get(machine, 1)
        joint = "-" if stem[-1].isdigit() else " "
        names = [f"{stem}{joint}{number + 1}" for number in range(count)] if count > 1 else [machine]
        copies += [(at, name, stages.get(machine, stem if count > 1 else machine)) for name in names]
    sources, names, labels = map(list, zip(*copies, strict=True))
    groups = [(stage, [each[1] for each in group]) for stage, group in groupby(copies, lambda each: each[2])]
    if several := [f"{stage} ({in_full(members)})" for stage, members in groups if members[1:]]:
        logger.info("A job takes one machine of each stage: %s.", in_full(several))
    return replace(
        found,
        machines=names,
        stages=labels,
        times=[[row[at] for at in sources] for row in found.times],
        setups={
            (copy, before, after): time
            for (machine, before, after), time in found.setups.items()
            for copy in range(bisect_left(sources, machine), bisect_right(sources, machine))
        },
    )


def question_alternatives(
    found: Findings, stages: Mapping[str, str], kinds: Mapping[str, str], plant: PlantOptions
) -> None:
    """Points out neighbours such as `Lathe-1` and `Lathe-2`, or that have the same one of `kinds`.

    They are read as steps with a warning. If some job cannot use one, only `--machines` makes them steps.
    """

    def kind_of(at: int) -> str | None:
        machine = found.machines[at]
        if machine in stages or machine in kinds:
            return None if machine in stages else kinds[machine]
        form = _ONE_OF_SEVERAL.fullmatch(measure_of(machine).name)
        is_step = not form or numbered_as(machine) is Role.MACHINE or _STEPS.fullmatch(form[1])
        return None if is_step or not form else form[1]

    groups, flags, has_gaps = [], [], False
    for kind, run in groupby(range(len(found.machines)), kind_of):
        members = list(run)
        if kind and members[1:]:
            uses = {sum(row[at] is not None for at in members) for row in found.times}
            if max(uses) > 1:
                names = [found.machines[at] for at in members]
                groups.append(in_full(names))
                flags.append(list_flag("--stage", names, f"{kind.replace('=', ' ')}="))
                has_gaps |= bool(uses - {0, len(members)})
    if groups:
        doubt = f"{'; '.join(groups)} may be alternatives, of which a job takes one: "
        doubt += f"if so, give {' '.join(flags)}."
        if has_gaps and not plant.machines:
            steps = list_flag("--machines", found.machines)
            raise InputError(f"{doubt} If a job takes each in turn, give {steps}.")
        logger.warning("%s As read, a job takes each in turn.", doubt)


def _note_skips(found: Findings, stages: Mapping[str, str]) -> None:
    skips = []
    for machine, times in zip(found.machines, zip(*found.times, strict=True), strict=True):
        if count := sum(time is None for time in times):
            verb = "cannot use" if machine in stages else "skips" if count == 1 else "skip"
            skips.append(f"{counted(count, 'job')} {verb} {machine}")
    if skips:
        logger.info("%s.", in_full(skips))
