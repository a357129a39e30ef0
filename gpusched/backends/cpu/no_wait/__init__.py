"""The lines of a no-wait shop. Importing them gives each generic function of the kernels its versions."""

from gpusched.backends.cpu.no_wait.layout import no_wait_line

__all__ = ["no_wait_line"]
