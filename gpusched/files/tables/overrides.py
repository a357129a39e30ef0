"""The options `--ignore`, `--role` and `--decimal`, which overrule what a table's headings suggest."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from gpusched.errors import InputError, unknown
from gpusched.files.plant_options import texts
from gpusched.files.tables.headings import GIVEN_ROLES, Role
from gpusched.files.tables.numbers import DECIMAL_MARKS
from gpusched.files.tables.sheet import Sheet, trimmed
from gpusched.model.arguments.name_list import split_names
from gpusched.support.wording import quoted

Roles = Mapping[str, str] | Iterable[str]

_PLACE = re.compile(r"column [a-z]{1,3}|row [0-9]+")
_TYPABLE = re.compile(r'[^"$`!\\]{1,40}')  # short, and the same between double quotes in every shell


@dataclass
class Overrides:
    """Rows and columns are named by heading, or by place: `column C`, `row 7`."""

    roles: dict[str, Role] = field(default_factory=dict)  # by the name in lower case
    decimal: str | None = None
    _used: set[str] = field(default_factory=set)

    def role_for(self, *names: str) -> Role | None:
        for key in map(str.casefold, names):
            if key in self.roles:
                self._used.add(key)
                return self.roles[key]
        return None

    def without_ignored_rows(self, sheet: Sheet) -> Sheet:
        """Drops rows that are ignored by number. Call it first: they may be mistaken for headings."""
        if not self.roles:
            return sheet
        kept = [at for at in range(len(sheet.rows)) if self.role_for(sheet.row_name(at)) is not Role.IGNORED]
        if not kept:
            raise InputError("Every row is ignored.")
        return replace(sheet.with_rows(kept), lengths=[sheet.lengths[at] for at in kept if sheet.lengths])

    @property
    def by_heading(self) -> "Overrides":
        """For a second table, of which places such as `column C` say nothing."""
        roles = {key: role for key, role in self.roles.items() if not _PLACE.fullmatch(key)}
        return replace(self, roles=roles)

    @property
    def names_columns(self) -> bool:
        """Whether it names some column by its place."""
        return any(_PLACE.fullmatch(key) and key.startswith("column") for key in self.roles)

    def require_all_used(self) -> None:
        for key in self.roles:
            if key not in self._used:
                flag = "--ignore" if self.roles[key] is Role.IGNORED else "--role"
                raise InputError(f"{flag} names {quoted(key)}, but no column or row has that heading.")


def read_overrides(ignore: Iterable[str] | str | None, roles: Roles | None, decimal: str | None) -> Overrides:
    if decimal is not None and not (isinstance(decimal, str) and decimal in DECIMAL_MARKS):
        raise unknown("decimal mark", decimal, DECIMAL_MARKS)
    if isinstance(ignore, str):
        ignore = split_names(ignore, [], "What to ignore must be one line of headings between commas.")
    pairs = [*_pairs(roles), *((name, Role.IGNORED) for name in texts(ignore, "What to ignore"))]
    chosen: dict[str, Role] = {}
    for name, role in pairs:
        if chosen.setdefault(trimmed(name).casefold(), role) is not role:
            raise InputError(f"{quoted(name)} is given two roles.")
    return Overrides(chosen, DECIMAL_MARKS[decimal] if decimal else None)


def flag_name(label: str, place: str) -> str:
    """How a flag can name a row or column: by its label if a shell can take that, else by its place."""
    return label if _TYPABLE.fullmatch(label) else place


def remedy(name: str, *roles: str) -> str:
    """Advice such as `give --ignore Ship or --role Ship=due`."""
    ignoring = role_flag(name, Role.IGNORED) if "," in name else f"--ignore {_typed(name)}"
    return " or ".join([f"give {ignoring}", *(role_flag(name, role) for role in roles)])


def role_flag(name: str, role: str) -> str:
    return f"--role {_typed(f'{name}={role}')}"


def list_flag(flag: str, names: Iterable[str], before: str = "") -> str:
    """Advice such as `--machines Cut,Weld`. The names hold no commas."""
    return f"{flag} {_typed(before + ','.join(names))}"


def _typed(text: str) -> str:
    return text if re.fullmatch(r"[\w=.,-]+", text) else '"' + text.replace('"', '\\"') + '"'


def _pairs(roles: Roles | None) -> list[tuple[str, Role]]:
    if isinstance(roles, Mapping):
        given = list(zip(texts(roles, "The headings"), texts(roles.values(), "The roles"), strict=True))
    else:
        given = [text.rpartition("=")[::2] for text in texts(roles, "The roles")]
    pairs = []
    for name, role in given:
        if not name.strip():
            raise InputError(f"A role is given as HEADING=ROLE, such as Ship=due, not as {quoted(role)}.")
        word = {"ignore": "ignored"}.get(role.strip().lower(), role.strip().lower())
        if word not in GIVEN_ROLES:
            raise unknown("role", role, GIVEN_ROLES)
        pairs.append((name, Role(word)))
    return pairs
