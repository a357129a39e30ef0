"""The GPU itself: finding it, its memory, and compiling and calling kernels."""
