"""The columns in which a table of operations states its shop's rules: no-idle, no-wait and setups."""

from collections.abc import Callable, Sequence

from gpusched.errors import InputError
from gpusched.files.limits import require_setups_within_limit
from gpusched.files.lines import Number
from gpusched.files.tables.exact import quote_name, unquote_name
from gpusched.files.tables.headings import SETUP_AFTER, Role, is_setup_heading, words_of
from gpusched.files.tables.table import Column, Table
from gpusched.model.shop import Shop
from gpusched.support.wording import dashed, quoted
from gpusched.variants.flow_shop import MACHINE_RULES, FlowShop, with_machine_rule

# The keywords of `FlowShop` that list machines, each with the heading of its column of yes and no.
RULE_HEADINGS = {key: dashed(key).capitalize() for key in MACHINE_RULES}
NO_WAIT = "No-wait"
MACHINE_NUMBER = "Machine no"  # beside No-wait: where the machine stands in the shop's list

_FLAGS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


class RuleColumns:
    def __init__(self, table: Table) -> None:
        self._table = table
        free = [column for column in table.columns if not column.is_given]
        headed = {tuple(words_of(column.heading)): column for column in free}

        def find(heading: str) -> Column | None:
            return headed.get(tuple(words_of(heading)))

        self._by_machine = {key: each for key, heading in RULE_HEADINGS.items() if (each := find(heading))}
        self._no_wait = find(NO_WAIT)
        self._numbers = find(MACHINE_NUMBER) if self._no_wait and table.having(Role.MACHINE)[1:] else None
        self.setups = [column for column in free if is_setup_heading(column.heading)]
        self.used = list(
            filter(None, [*self._by_machine.values(), self._no_wait, self._numbers, *self.setups])
        )
        for column in self.used:
            column.role = Role.IGNORED  # so that none is taken for the machines or the times

    def is_no_wait(self) -> bool:
        return bool(self._no_wait and self._flagged(self._no_wait, ["the shop"] * len(self._table)))

    def machine_list(self, visits: Sequence[str]) -> list[str] | None:
        """The machines in the sequence of their numbers, if a column gives those."""
        if self._numbers is None:
            return None
        numbers = dict(zip(visits, self._table.numbers(self._numbers), strict=True))
        return sorted(numbers, key=numbers.__getitem__)

    def of_machines(self, visits: Sequence[str]) -> tuple[Callable[[Shop], Shop], list[str]]:
        """What puts the machines' rules on a shop, and their names. `visits` has each row's machine."""
        rules = {key: own for key, each in self._by_machine.items() if (own := self._flagged(each, visits))}

        def apply(shop: Shop) -> Shop:
            for key, machines in rules.items():
                if not isinstance(shop, FlowShop):
                    raise self._by_machine[key].doubt("states a rule that a hybrid flow shop cannot have")
                shop = with_machine_rule(shop, key, machines)
            return shop

        return apply, list(map(dashed, rules))

    def refuse_in_no_wait_shop(self, visits: Sequence[str]) -> None:
        for rule in (*self.of_machines(visits)[1], *["setups"] * bool(self.setups)):
            raise InputError(f"A no-wait shop cannot have {rule} columns: --ignore them.")

    def _flagged(self, column: Column, owners: Sequence[str]) -> list[str]:
        """Of the `owners`, one for each row, those with a yes. An owner's filled rows must agree."""
        flags: dict[str, bool] = {}
        for at, (owner, cell) in enumerate(zip(owners, column.cells, strict=True)):
            if not cell:
                continue
            if (flag := _FLAGS.get(cell.casefold())) is None:
                raise self._table.fault(at, column, f"should hold yes or no, not {quoted(cell)}")
            if flags.setdefault(owner, flag) != flag:
                raise self._table.fault(
                    at, column, f"holds {quoted(cell)}, unlike an earlier row for {owner}"
                )
        return [owner for owner, flag in flags.items() if flag]

    def read_setups(
        self, routes: dict[str, list[int]], visits: Sequence[str], line: Sequence[str]
    ) -> dict[tuple[int, str, str], Number]:
        """By machine, previous job and next job, from a column for each previous job."""
        if not self.setups:
            return {}
        require_setups_within_limit("The table", len(routes), len(line))
        after = {}
        for column in self.setups:
            job = unquote_name(column.heading[len(SETUP_AFTER) :])
            if job in after or job not in routes:
                raise column.doubt("repeats a heading" if job in after else "names no job of the table")
            after[job] = self._table.numbers(column)
        for job in routes:
            if job not in after:
                raise InputError(f"No column is headed {SETUP_AFTER}{quote_name(job)}: every job needs one.")
        places = {machine: k for k, machine in enumerate(line)}
        return {
            (places[visits[at]], previous, job): times[at]
            for previous, times in after.items()
            for job, rows in routes.items()
            for at in rows
            if times[at]
        }
