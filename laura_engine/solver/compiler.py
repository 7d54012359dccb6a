"""How kernels are compiled and cached."""

import hashlib
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])
logger = logging.getLogger("laura.kernels")

# No fastmath: the guards rest on IEEE arithmetic, and NaN marks a link that was not measured.
_OPTIONS = {"error_model": "numpy", "nogil": True}

# Each is called with a function's name when Numba starts to compile it, in the thread that compiles.
compile_listeners: list[Callable[[str], object]] = []
# The functions that are being compiled now, each before those that it calls.
being_compiled: list[str] = []


@cache
def _sources_digest() -> str:
    folder = Path(__file__).parent
    sources = [*sorted(folder.rglob("*.py")), folder.parent / "limits.py", folder.parent / "schemes.py"]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]


def _report_compiling() -> None:
    """Serve `compile_listeners` and `being_compiled` from Numba's events."""
    from numba.core import event

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            name = ""
            with suppress(AttributeError, LookupError):
                name = started.data["dispatcher"].py_func.__name__
            being_compiled.append(name)
            for listener in compile_listeners.copy():
                listener(name)

        def on_end(self, _: object) -> None:
            del being_compiled[-1:]

    event.register("numba:compile", Listener())


def _load_tuning() -> ModuleType | None:
    """The module that uses Numba's internals, if they work as it expects."""
    try:
        _report_compiling()
        from laura_engine.solver import tuning

        tuning.check(_sources_digest())
    except Exception as error:  # A changed internal can raise anything.
        logger.warning(
            "Numba %s does not work as LAURA expects (%r), so the kernels use plain njit. Decisions are the same, "
            "but compiling and deciding take longer. Install the release of Numba that LAURA requires.",
            numba.__version__,
            error,
        )
        return None
    return tuning


_TUNING = _load_tuning()


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call, and that allocates nothing."""
    return cast(Function, (_TUNING.kernel if _TUNING else numba.njit)(function, **_OPTIONS))


def entry(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk with all that it calls."""
    # Numba watches only the function's own file. With a digest in the name, which names the cache file,
    # a change to any kernel leaves the old machine code unused.
    function.__qualname__ += f"_{_sources_digest()}"
    if _TUNING:
        return cast(Function, _TUNING.entry(function, **_OPTIONS))
    function.__qualname__ += "_plain"  # Numba's own cache files have another format.
    with suppress(RuntimeError):  # No cache folder is writable.
        return cast(Function, numba.njit(function, cache=True, **_OPTIONS))
    return cast(Function, numba.njit(function, **_OPTIONS))


@contextmanager
def on_compile(listener: Callable[[str], object]) -> Iterator[None]:
    """Within the block, call back with the name of each function that has to be compiled rather than loaded."""
    compile_listeners.append(listener)
    try:
        yield
    finally:
        compile_listeners.remove(listener)
