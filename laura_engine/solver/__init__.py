"""Compiled kernels: arrays in, arrays out, no randomness. `docs/solver.md` derives the method."""

from functools import cache
from types import ModuleType


@cache
def kernels() -> ModuleType:
    """The entry points. They load on first use, because importing Numba is slow."""
    from laura_engine.solver import entries

    return entries
