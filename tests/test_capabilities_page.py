"""The manual's table of what works with what is the product's own answer."""

from pathlib import Path

import gpusched.variants
from docs.scripts.capabilities import KINDS, PAGE, current_page


def test_the_table_is_current():
    assert PAGE.read_text(encoding="utf-8") == current_page(), "Run python docs/scripts/capabilities.py."


def test_every_variant_has_a_row():
    folders = {path.parent.name for path in Path(gpusched.variants.__file__).parent.glob("*/variant.py")}
    assert {type(kind.task().problem.variant).__module__.split(".")[2] for kind in KINDS} == folders
