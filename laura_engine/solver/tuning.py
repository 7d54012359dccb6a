"""Compiling with Numba's internals: sooner done, quicker to run, and with a sturdier cache than plain `njit`.

Another release of Numba may change those internals. Then importing this module or `check` raises, and `compiler`
does without it.
"""

from typing import Any

import numba

from laura_engine.solver.cache import KernelCache
from laura_engine.solver.linking import ENTRY, INNER


def kernel(function: Any, **options: Any) -> Any:
    """A kernel without reference counts, so that passing an array costs no atomic operation."""
    internal = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "pipeline_class": INNER}
    compiled = numba.njit(**internal, **options)(function)
    # Numba would compile it again for each constant that a caller passes, such as 0 or True.
    usual = compiled.get_call_template
    compiled.get_call_template = lambda types, keywords: usual(tuple(map(numba.types.unliteral, types)), keywords)
    return compiled


def entry(function: Any, **options: Any) -> Any:
    """All that `cache=True` does, but with our cache."""
    compiled = numba.njit(no_cfunc_wrapper=True, pipeline_class=ENTRY, **options)(function)
    if not hasattr(compiled, "_cache"):
        raise AttributeError("a compiled function has no _cache")
    compiled._cache = KernelCache(function)
    return compiled


@kernel
def _double(x: int) -> int:
    return 2 * x


@kernel
def _quadruple(x: int) -> Any:
    return _double(_double(x))


def _sample(x: int) -> Any:
    return _quadruple(x) + 1


def check(digest: str) -> None:
    """Raise unless a tiny entry compiles, runs and loads from the cache. Once it is cached, this takes milliseconds."""
    _sample.__qualname__ = f"_sample_{digest}"
    first = entry(_sample)
    if first(10) != 41:
        raise RuntimeError("a sample kernel gave a wrong result")
    cache = first._cache.writable
    if cache and not cache.refused and not first.stats.cache_hits:
        second = entry(_sample)
        if second(10) != 41 or not second.stats.cache_hits:
            raise RuntimeError("a sample kernel did not load from the cache")
