"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from laura_engine.solver.cache import ForgivingCache
from laura_engine.solver.linking import ENTRY, INNER

Function = TypeVar("Function", bound=Callable[..., Any])

# No fastmath: the guards rest on IEEE arithmetic, and NaN marks a link that was not measured.
_OPTIONS = {"error_model": "numpy", "nogil": True}


@cache
def _sources_digest() -> str:
    folder = Path(__file__).parent
    sources = [*sorted(folder.rglob("*.py")), folder.parent / "limits.py", folder.parent / "schemes.py"]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call, and that allocates nothing.

    Without reference counts, passing an array costs no atomic operation.
    """
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "pipeline_class": INNER}
    return cast(Function, numba.njit(**options, **_OPTIONS)(function))


def entry(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk with all that it calls."""
    # Numba watches only the function's own file. With a digest in the name, which names the cache file,
    # a change to any kernel leaves the old machine code unused.
    function.__qualname__ += f"_{_sources_digest()}"
    compiled = numba.njit(pipeline_class=ENTRY, **_OPTIONS)(function)
    with suppress(RuntimeError):  # Neither the install folder nor the user's cache folder is writable.
        compiled._cache = ForgivingCache(function)  # All that `cache=True` does, but with our class.
    return cast(Function, compiled)


@contextmanager
def on_first_compile(callback: Callable[[], object]) -> Iterator[None]:
    """Call back once if anything within the block has to be compiled rather than loaded."""
    pending = [callback]

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            if pending:
                pending.pop()()

        def on_end(self, _: object) -> None:
            """Only the start is of interest."""

    with event.install_listener("numba:compile", Listener()):
        yield
