"""Numba's cache, made safe to lose: whatever cannot be read or written is compiled, and the program goes on."""

import hashlib
import inspect
import logging
import os
import pickle
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core import caching, serialize

logger = logging.getLogger("laura.kernels")


class _Checksummed(caching.CompileResultCacheImpl):  # type: ignore[misc]
    """Damage within the machine code would pass unpickling, and then crash the process or change its answers."""

    def reduce(self, result: Any) -> tuple[bytes, bytes]:
        data = serialize.dumps(super().reduce(result))
        return hashlib.sha256(data).digest(), data

    def rebuild(self, context: Any, payload: tuple[bytes, bytes]) -> Any:
        checksum, data = payload
        if hashlib.sha256(data).digest() != checksum:
            raise ValueError("wrong checksum")
        return super().rebuild(context, pickle.loads(data))


class ForgivingCache(caching.FunctionCache):  # type: ignore[misc]
    """One function's machine code in the first folder that Numba can write to."""

    _impl_class = _Checksummed
    refused = False  # whether the disk has refused to store it

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception as error:  # Unpickling a damaged file can raise anything.
            logger.warning("A cached kernel in %s cannot be read (%s), and is compiled again.", self.cache_path, error)
            self._discard()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        try:
            super().save_overload(signature, result)
        except Exception as error:  # Saving reads the index, too.
            self.refused = isinstance(error, OSError)
            logger.warning(
                "A kernel cannot be cached in %s (%s), so the next start compiles it again. "
                "Free some space there, or set NUMBA_CACHE_DIR to a writable folder.",
                self.cache_path,
                error,
            )
            self._discard()

    def _discard(self) -> None:
        """Numba writes the index first, so after a failure it may point at code that was compiled for other types."""
        with suppress(OSError):
            for path in Path(self.cache_path).iterdir():
                if path.name.startswith(f"{self._impl.filename_base}."):
                    path.unlink(missing_ok=True)


def _read_only_cache(locator: Any, function: Any) -> ForgivingCache:
    """The cache in a locator's folder. Numba itself passes over a folder that it cannot write to."""

    class Locator(locator):  # type: ignore[misc]
        def ensure_cache_path(self) -> None:
            """Nothing is written there."""

    class Format(_Checksummed):
        _locator_classes = (Locator,)

    class Cache(ForgivingCache):
        _impl_class = Format

    return Cache(function)


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """Reads the folders that Numba tries, in its order, up to the first writable one. It writes to that one."""

    def __init__(self, function: Any) -> None:
        self.writable: ForgivingCache | None = None
        self._readable: list[ForgivingCache] = []
        for locator in (caching.UserProvidedCacheLocator, caching.InTreeCacheLocator, caching.UserWideCacheLocator):
            with suppress(RuntimeError):  # There is no such folder: NUMBA_CACHE_DIR is not set, for example.
                if locator.from_function(function, inspect.getfile(function)):
                    self.writable = ForgivingCache(function)
                    self._readable.append(self.writable)
                    break
                cache = _read_only_cache(locator, function)
                if os.access(Path(cache.cache_path, f"{cache._impl.filename_base}.nbi"), os.R_OK):
                    self._readable.append(cache)

    @property
    def cache_path(self) -> str | None:
        return self.writable.cache_path if self.writable else None

    def load_overload(self, signature: Any, context: Any) -> Any:
        return next(filter(None, (cache.load_overload(signature, context) for cache in self._readable)), None)

    def save_overload(self, signature: Any, result: Any) -> None:
        if self.writable:
            self.writable.save_overload(signature, result)
