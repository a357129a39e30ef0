"""An order as one line of job names, quoted as in CSV where a name needs it."""

import csv
import io
from collections.abc import Iterable, Sequence

from gpusched.model.arguments.name_list import split_names


def format_order(names: Iterable[str]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(names)
    return line.getvalue().removesuffix("\r\n")


def parse_order(text: str, jobs: Sequence[str]) -> list[str]:
    complaint = 'The order must be one line of job names between commas, as in Frame,"Door, left",Panel.'
    return split_names(text, jobs, complaint)
