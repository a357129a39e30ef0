"""Numba's options for kernels and for the functions that they call.

Those that rest on private names only save time, and are left out if this Numba lacks the names.
"""

from contextlib import suppress
from typing import Any

import numba

KERNEL_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}

with suppress(ImportError):
    from numba.core.cpu import CPUTargetOptions

    if hasattr(CPUTargetOptions, "_nrt"):
        KERNEL_OPTIONS["_nrt"] = False  # no reference counts

INNER_OPTIONS = KERNEL_OPTIONS | {"no_cpython_wrapper": True}

with suppress(ImportError, AttributeError):
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import Compiler

    class _LinkedOnly(JITCodeLibrary):
        """A kernel links its own copy of each function that it calls, so they need no machine code."""

        def _finalize_final_module(self) -> None:
            self._finalized = True

        def get_pointer_to_function(self, name: str) -> int:
            self._ensure_finalized()
            return 0

        @property
        def codegen(self) -> Any:
            return self

        def set_env(self, name: str, environment: object) -> None:
            """Numba would write an address into the machine code."""

    class _InnerCompiler(Compiler):
        def define_pipelines(self) -> Any:
            state = self.state
            state.library = _LinkedOnly(state.targetctx.codegen(), state.func_id.func_qualname)
            return super().define_pipelines()

    # An unknown Numba might need what is left out here in ways that no exception would show.
    if numba.version_info.short <= (0, 68):
        INNER_OPTIONS["pipeline_class"] = _InnerCompiler
