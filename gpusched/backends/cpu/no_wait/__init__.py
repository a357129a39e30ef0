"""The lines of a no-wait shop. Importing them gives each generic function of the kernels its versions."""

from gpusched.backends.cpu.no_wait.decoding import DecodingLine, trace_order, traced_starts
from gpusched.backends.cpu.no_wait.layout import no_wait_line

__all__ = ["DecodingLine", "no_wait_line", "trace_order", "traced_starts"]
