"""The layouts of shop files, by the names that `--format` takes."""

from gpusched.files.formats.blocks import BLOCKS
from gpusched.files.formats.due_first import DUE_FIRST
from gpusched.files.formats.hybrid import HYBRID
from gpusched.files.formats.indexed import INDEXED
from gpusched.files.formats.keywords import KEYWORDS
from gpusched.files.formats.labelled import LABELLED
from gpusched.files.formats.matrix import MATRIX
from gpusched.files.formats.orlib import ORLIB
from gpusched.files.formats.pairs import PAIRS
from gpusched.files.formats.reldue import RELDUE
from gpusched.files.formats.setups_last import SETUPS_LAST
from gpusched.files.formats.ssd import SSD
from gpusched.files.formats.taillard import TAILLARD

FORMATS = {
    each.name: each
    for each in (
        TAILLARD,
        PAIRS,
        RELDUE,
        SSD,
        ORLIB,
        DUE_FIRST,
        SETUPS_LAST,
        MATRIX,
        BLOCKS,
        LABELLED,
        INDEXED,
        KEYWORDS,
        HYBRID,
    )
}
FORMAT_NAMES = (*FORMATS, "json", "table")  # the last two have packages of their own
