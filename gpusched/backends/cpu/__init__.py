"""The CPU backend: Numba kernels on explicit vector lanes and threads.

Kernels take a workspace, which holds a problem's tables and a thread's scratch memory. A function marked
`@generic` has a version for each class of its first argument. Only the integer width, the move and the kind
of objective in use are compiled. A variant has workspace classes of its own, and gives them its recurrence in
one of four ways:

- One order at a time, which is the shortest to write: `trace_as` and `evaluate_changed`, as
  `evaluation/serial.py` says. Call `serial_workspace` and `serial_work`, as `variants/no_wait/cpu` does, and
  charge jobs by `with_job`.
- A front that depends on no earlier job: `append`, `follow`, `extend_heads` and `try_two_places`, as
  `variants/blocking/cpu/without_setups.py` has them.
- A front with setups: `extend` and `joined_by` of `variants/setups/cpu/fronts.py`.
- An order in each lane: every operation, as in `variants/hybrid/cpu/moves.py`.
"""

from gpusched.backends.cpu.backend import CpuBackend

__all__ = ["CpuBackend"]
