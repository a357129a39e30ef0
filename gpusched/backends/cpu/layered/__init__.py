"""The lines of a shop with layers of times. Importing them gives each generic function its versions."""

from gpusched.backends.cpu.layered import sweeps  # noqa: F401
from gpusched.backends.cpu.layered.few import with_shortcut
from gpusched.backends.cpu.layered.layout import layered_line
from gpusched.backends.cpu.layered.values import simulate_order

__all__ = ["layered_line", "simulate_order", "with_shortcut"]
