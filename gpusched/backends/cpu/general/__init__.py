"""The *general* line: a flow shop with setups, no-idle machines, or both.

Importing it gives each generic function of the kernels its version for such a line.
"""

from gpusched.backends.cpu.general import moves, sweeps  # noqa: F401
from gpusched.backends.cpu.general.layout import general_line

__all__ = ["general_line"]
