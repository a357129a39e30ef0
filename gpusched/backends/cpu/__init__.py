"""The CPU backend: Numba kernels on explicit vector lanes and threads."""

from gpusched.backends.cpu.backend import CpuBackend

__all__ = ["CpuBackend"]
