"""Optimising each kernel together with its callees once, and not again at every level above it.

Numba copies all that a function calls into it, then optimises and emits the whole. Twelve levels deep, that is most of
the time that compiling takes. Here an inner kernel only refers to the kernels that it calls, and an entry takes them
all in.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

# Looked up on import: if Numba renamed it, our override would be skipped, and entries cached without their callees.
_finalize = JITCodeLibrary.finalize


class _Library(JITCodeLibrary):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.calls_kernels = False
        self.callees: dict[_Library, None] = {}  # at any depth, in a fixed order

    def add_linking_library(self, library: Any) -> None:
        # A kernel that calls no other is copied at once: it may stand in a loop that is to be vectorised.
        if isinstance(library, _InnerLibrary) and library.calls_kernels:
            self.callees |= {library: None, **library.callees}
        else:
            super().add_linking_library(library)
        self.calls_kernels |= isinstance(library, _InnerLibrary)


class _InnerLibrary(_Library):
    """Its callees are loaded already, and are found by name."""


class _EntryLibrary(_Library):
    def finalize(self) -> None:
        # The linker takes only what is called by then, so callers go first. A missing callee would crash on loading.
        for library in sorted(self.callees, key=lambda library: -len(library.callees)):
            JITCodeLibrary.add_linking_library(self, library)
        _finalize(self)


def _pipeline(kind: type) -> type:
    class Pipeline(Compiler):  # type: ignore[misc]
        def compile_extra(self, function: Any) -> Any:
            self.state.library = kind(self.state.targetctx.codegen(), function.__qualname__)
            self.state.library.enable_object_caching()
            return super().compile_extra(function)

    return Pipeline


INNER, ENTRY = _pipeline(_InnerLibrary), _pipeline(_EntryLibrary)
