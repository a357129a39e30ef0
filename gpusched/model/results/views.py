"""Ways to show shops and results, which their methods offer.

They are only declared here. `gpusched.report` registers them, so that the model need not import it.
"""

from functools import singledispatch
from typing import Any


@singledispatch
def html_view(shown: object) -> str:
    """A shop or a result as a notebook displays it."""
    raise NotImplementedError


@singledispatch
def frame_view(result: object, table: str) -> Any:
    """The table of a result's "operations" or "jobs", as a pandas frame."""
    raise NotImplementedError
