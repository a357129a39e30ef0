"""A shop as one table gives it, to which setups may still be added."""

from collections.abc import Callable
from dataclasses import dataclass

from gpusched.files.plant.assembly import make_shop
from gpusched.files.plant.findings import Findings
from gpusched.files.plant_options import PlantOptions
from gpusched.files.tables.headings import Role
from gpusched.files.tables.table import Table
from gpusched.model.shop import Shop


@dataclass(frozen=True)
class Draft:
    findings: Findings
    family: str | None = None  # the heading that `--role` has called the family
    finish: Callable[[Shop], Shop] = lambda shop: shop  # applies the rules that the table states
    has_routes: bool = False  # whether `finish` makes a no-wait shop, whose jobs have their own

    def shop(self, plant: PlantOptions) -> Shop:
        return self.finish(make_shop(self.findings, plant))


def family_heading(table: Table) -> str | None:
    column = table.single(Role.FAMILY)
    return column.heading if column else None
