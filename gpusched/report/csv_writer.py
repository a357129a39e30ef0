"""A row per operation, as CSV."""

import codecs
import csv
import re
from typing import BinaryIO

from gpusched.model.result import Result
from gpusched.report.plan import Plan
from gpusched.report.tables import operation_table

# Where a spreadsheet would see a formula begin. In much of the world it starts a cell at every semicolon.
_FORMULA = re.compile(r"(^|;)(?=[\s\"]*[=+@-])")


def inert(name: str) -> str:
    """The name with an apostrophe before whatever a spreadsheet would run as a formula."""
    return _FORMULA.sub(r"\1'", name)


def write_csv(result: Result, file: BinaryIO) -> None:
    plan = Plan(result.schedule)
    table = operation_table(plan)
    names = {name: inert(name) for name in (*plan.jobs, *plan.machines)}
    if not all(map(str.isascii, names)):
        file.write(codecs.BOM_UTF8)  # without which Excel takes the file to be in a code page
    writer = csv.writer(codecs.getwriter("utf-8")(file))
    writer.writerow(table.headings)
    writer.writerows([names[job], names[machine], *numbers] for job, machine, *numbers in table.rows)
