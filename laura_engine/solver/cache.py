"""Numba's cache, made safe to lose: whatever cannot be read or written is compiled, and the program goes on."""

import hashlib
import logging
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
    """One function's machine code on disk."""

    _impl_class = _Checksummed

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
