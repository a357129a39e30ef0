"""The Changeovers sheet: times between families, products or orders, or the values of any other column."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, product

from gpusched.errors import InputError
from gpusched.files.limits import require_setups_within_limit
from gpusched.files.plant.durations import Duration
from gpusched.files.plant.workbook.changeover_rules import Rule, is_dash, read_rules
from gpusched.files.plant.workbook.machines import Line
from gpusched.files.plant.workbook.page import Page
from gpusched.files.tables.setups import missing_pair
from gpusched.support.wording import quoted

logger = logging.getLogger("gpusched")

_ANY = ("*", "any", "all", "other", "others")


@dataclass(eq=False)
class Attribute:
    """A column by which changeovers may go."""

    heading: str
    by_job: Sequence[str]
    known: set[str]  # all its values in lower case, also those that no order has


@dataclass(frozen=True)
class Changeovers:
    families: list[str] | None
    setups: dict[tuple[int, str, str], Duration]


# By the previous and the next value, with None for any: how much the rule names of the machine, and its time.
Table = dict[tuple[str | None, str | None], tuple[int, Duration, Rule]]


def read_changeovers(
    page: Page, line: Line, attributes: Sequence[Attribute], jobs: Attribute, uses: Sequence[Sequence[bool]]
) -> Changeovers:
    """`attributes` has the likeliest first, and `jobs` among them. `uses` is `[job][machine]`."""
    rules = list(read_rules(page, line))
    page.expect_any_numbers()
    page.warn_of_unused()
    names = {name.casefold() for rule in rules for name in (rule.before, rule.after)}
    ranked = sorted(attributes, key=lambda each: -len(each.known & names))
    tables: list[dict[Attribute | None, Table]] = [{} for _ in line.machines]
    strays = []
    for rule in rules:
        pair = [name.casefold() for name in (rule.before, rule.after)]
        before, after = (None if name in _ANY and name not in ranked[0].known else name for name in pair)
        named = {before, after} - {None}
        attribute = next((each for each in ranked if named <= each.known), None)
        if attribute is None:
            strays.append(rule)
            continue
        time = page.length(rule.row, rule.column, rule.measure) if not is_dash(rule) else Duration(0)
        for k in rule.target.machines:
            table = tables[k].setdefault(attribute if named else None, {})
            rank, old, first = table.get((before, after), (-1, time, rule))
            if rank == rule.target.rank and old != time:
                raise page.fault(
                    rule.row,
                    rule.column,
                    f"differs from the same changeover in {page.sheet.row_name(first.row)}",
                )
            if rank < rule.target.rank:
                table[before, after] = rule.target.rank, time, rule

    used = [each for each in ranked if any(each in own for own in tables)] or ranked[:1]
    families = _families(used, jobs)
    keys = families or list(jobs.by_job)
    require_setups_within_limit(page.title, len(set(keys)), len(line.machines))
    setups, missing = {}, []
    for k, own in enumerate(tables):
        members = {key: job for job, key in enumerate(keys) if uses[job][k]}
        levels = _levels(page, line, k, [each for each in ranked if each in own] or used[:1], members)
        values = {key: [each.by_job[job].casefold() for each in levels] for key, job in members.items()}
        for before, after in product(members, repeat=2) if own else ():
            if (found := _time(own, levels, values[before], values[after])) is not None:
                setups[k, before, after] = found
            elif values[before][-1] != values[after][-1]:
                missing.append((k, levels[-1].by_job[members[before]], levels[-1].by_job[members[after]]))
    setups |= _from_others(page, tables, strays, used, keys, uses)
    _report_strays(page, ranked[0], strays, is_likely_slip=bool(missing) or not any(tables))
    for k, before, after in missing[:1]:
        is_list = rules[0].cells[1] is not None
        raise page.refusal(missing_pair(line.machines[k].name, before, after, is_list=is_list))
    logger.info("Changeovers go by %s.", " and ".join(quoted(each.heading) for each in used))
    return Changeovers(families, setups)


def _families(used: Sequence[Attribute], jobs: Attribute) -> list[str] | None:
    """Jobs are of one family if they agree in every attribute that is used. None if each is its own."""
    if jobs in used:
        return None
    spelt: dict[tuple[str, ...], str] = {}
    values = zip(*(each.by_job for each in used), strict=True)
    return [
        spelt.setdefault(
            tuple(map(str.casefold, own)), " / ".join(dict.fromkeys(value or "-" for value in own))
        )
        for own in values
    ]


def _levels(
    page: Page, line: Line, k: int, used: list[Attribute], members: dict[str, int]
) -> list[Attribute]:
    """The machine's attributes, the finest first: a row for two products goes before their families'."""
    used = sorted(used, key=lambda each: -len(each.known))
    for fine, coarse in pairwise(used):
        pairs = {(fine.by_job[job].casefold(), coarse.by_job[job].casefold()) for job in members.values()}
        if len(pairs) > len(dict(pairs)):
            raise page.refusal(
                f"The changeovers of {quoted(line.machines[k].name)} go both by {quoted(fine.heading)} and "
                f"by {quoted(coarse.heading)}: give each combination a Family, and list those"
            )
    return used


def _time(
    tables: dict[Attribute | None, Table],
    levels: Sequence[Attribute],
    before: Sequence[str],
    after: Sequence[str],
) -> Duration | None:
    """The rule that names most. Of two that name as much, the one for fewer machines, or the lower one."""
    found = []
    for depth, (level, old, new) in enumerate(zip(levels, before, after, strict=True)):
        table = tables.get(level, {})
        for pair in [(old, new), (old, None), (None, new)] if old != new else [(old, new)]:
            if entry := table.get(pair):
                found.append(((-pair.count(None), -depth, entry[0], entry[2].row), entry[1]))
    if found:
        return max(found, key=lambda each: each[0])[1]
    entry = tables.get(None, {}).get((None, None))
    return entry[1] if entry and before[-1] != after[-1] else None


def _from_others(
    page: Page,
    tables: Sequence[dict[Attribute | None, Table]],
    strays: Sequence[Rule],
    used: Sequence[Attribute],
    keys: Sequence[str],
    uses: Sequence[Sequence[bool]],
) -> dict[tuple[int, str, str], Duration]:
    """The changeovers from what no job brings to a machine, but a job that has left the table may have.

    A value that no job has is in lower case, and `*` stands for any that no row names.
    """
    setups, level = {}, used[0]
    values = {key: [each.by_job[job].casefold() for each in used] for job, key in enumerate(keys)}
    for k, own in enumerate(tables):
        members = {key for job, key in enumerate(keys) if uses[job][k]}
        levels = sorted((each for each in used if each in own), key=lambda each: -len(each.known)) or [level]
        others = {key: value for key, value in values.items() if key not in members}
        if len(used) == 1:
            table = dict(own.get(level, {}))
            for rule in (rule for rule in strays if k in rule.target.machines and not is_dash(rule)):
                pair = (
                    rule.before.casefold(),
                    None if rule.after.casefold() in _ANY else rule.after.casefold(),
                )
                if rule.target.rank > table.get(pair, (-1,))[0]:
                    table[pair] = rule.target.rank, page.length(rule.row, rule.column, rule.measure), rule
            named = {before or "*" for before, _ in table} | {"*"}
            own, others = (
                own | {level: table},
                others | {name: [name] for name in named - {v[0] for v in values.values()}},
            )
        for (before, old), after in product(others.items(), members):
            ends = ([value[used.index(each)] for each in levels] for value in (old, values[after]))
            if (found := _time(own, levels, *ends)) is not None:
                setups[k, before, after] = found
    return setups


def _report_strays(page: Page, likeliest: Attribute, strays: Sequence[Rule], *, is_likely_slip: bool) -> None:
    """A name that nothing has may be one that is out of use. Beside a missing pair it is likely a slip."""
    for rule in strays[:1]:
        side = rule.before.casefold() in {*likeliest.known, *_ANY}
        name, column = (rule.before, rule.after)[side], rule.cells[side]
        cell = (
            page.cell_name(rule.row, column)
            if column
            else f"{page.title}, the heading of {rule.column.place}"
        )
        complaint = f"{cell} holds {quoted(name)}, which is no family, product or order of this plant"
        if is_likely_slip:
            raise InputError(f"{complaint}: correct it, or delete it.")
        logger.warning("%s. Changeovers with such names were not used.", complaint)
