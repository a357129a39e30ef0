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

# An unknown Numba might need what is left out here in ways that no exception would show.
TAKES_SHORTCUTS = "_nrt" in KERNEL_OPTIONS and numba.version_info.short <= (0, 68)

# These serve what kernels cannot have: `with`, comprehensions, inner functions and arithmetic on arrays.
_NEEDLESS_PASSES = {"WithLifting", "InlineClosureLikes", "NopythonRewrites"}

with suppress(ImportError, AttributeError):
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import Compiler

    class _OptimizedOnce(JITCodeLibrary):
        """Numba optimises a function three times, and again in each caller, to be rid of reference counts."""

        def _optimize_functions(self, module: Any) -> None:
            module.data_layout = self._codegen._data_layout

        def _optimize_final_module(self) -> None:
            if numba.version_info.short < (0, 68):  # the pass manager has changed often
                super()._optimize_final_module()
            else:
                passes, builder = self._codegen._module_pass_manager()
                passes.run(self._final_module, builder)

    class _LinkedOnly(_OptimizedOnce):
        """A kernel links and optimises its own copy of each function that it calls."""

        def _optimize_final_module(self) -> None:
            pass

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

    class _KernelCompiler(Compiler):
        library_class = _OptimizedOnce

        def define_pipelines(self) -> Any:
            state = self.state
            state.library = self.library_class(state.targetctx.codegen(), state.func_id.func_qualname)
            state.library.enable_object_caching()
            (pipeline,) = super().define_pipelines()
            pipeline.passes = [each for each in pipeline.passes if each[0].__name__ not in _NEEDLESS_PASSES]
            pipeline.finalize()
            return [pipeline]

    class _InnerCompiler(_KernelCompiler):
        library_class = _LinkedOnly

    if TAKES_SHORTCUTS:
        INNER_OPTIONS["pipeline_class"] = _InnerCompiler
        KERNEL_OPTIONS["pipeline_class"] = _KernelCompiler

# Left alone, LLVM spills vectors to a stack that is aligned to 16 bytes only. Where a process's stack lies so
# that a spill in an inner loop straddles two pages, the kernel takes up to three times as long.
with suppress(ImportError, AttributeError):
    from numba.core import compiler, compiler_machinery, lowering, typed_passes

    class _AlignedLower(lowering.Lower):
        def pre_lower(self) -> None:
            super().pre_lower()
            attributes = self.builder.function.attributes
            if "alwaysinline" not in attributes:
                attributes.alignstack = 64
                attributes.add("noredzone")  # harmless, and llvmlite prints `alignstack` only beside another

    @compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
    class _AlignedLowering(typed_passes.NativeLowering):
        _name = "gpusched_aligned_lowering"
        lowering_class = _AlignedLower

    def _with_aligned_stack(base: Any) -> type:
        class Aligning(base):
            def define_pipelines(self) -> Any:
                (pipeline,) = super().define_pipelines()
                instead = {typed_passes.NativeLowering: _AlignedLowering}
                pipeline.passes = [(instead.get(step, step), text) for step, text in pipeline.passes]
                pipeline.finalize()
                return [pipeline]

        return Aligning

    for _options in (KERNEL_OPTIONS, INNER_OPTIONS):
        _options["pipeline_class"] = _with_aligned_stack(_options.get("pipeline_class", compiler.Compiler))
