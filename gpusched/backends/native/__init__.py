"""Tools for compiled code on the host: Numba kernels, their vector type and cache, and the thread pool."""
