"""Exact tables, for shops whose names or numbers the usual reading would trim, round or question.

Such a table has a row per operation, and its first heading is `Job (exact)`. Its numbers are never rounded.
Its names stand between apostrophes, and have codes such as `%20` for what a reader or a spreadsheet would
change or run.
"""

import re
from contextlib import suppress
from urllib.parse import quote, unquote

from gpusched.files.tables.sheet import trimmed

EXACT_JOB = "Job (exact)"


def quote_name(name: str) -> str:
    is_tidy = name.isprintable() and trimmed(name) == name
    unsafe = '[%;|"]' if is_tidy else '[%;|"]|[^!-~]'
    return "'" + re.sub(unsafe, lambda found: quote(found[0], errors="surrogatepass"), name) + "'"


def unquote_name(cell: str) -> str:
    """Reverses `quote_name`. Any other cell is returned as it is."""
    if len(cell) > 2 and cell[0] == cell[-1] == "'":
        with suppress(UnicodeError):
            return unquote(cell[1:-1], errors="surrogatepass")
    return cell
