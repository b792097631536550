"""The NetCDF library is not thread-safe, even on different files, and it runs without the GIL."""

from __future__ import annotations

import sys
import threading
from contextlib import ExitStack


class _Lock:
    """Stands for xarray's own lock on the library, which is not reentrant, and is there only once xarray is."""

    def __init__(self) -> None:
        self._own = threading.RLock()
        # For each level of nesting, what releases it.
        self._levels: list[ExitStack] = []

    def acquire(self, blocking: bool = True) -> bool:
        with ExitStack() as stack:
            if not self._own.acquire(blocking):
                return False
            stack.callback(self._own.release)
            theirs = getattr(sys.modules.get("xarray.backends.netCDF4_"), "NETCDF4_PYTHON_LOCK", None)
            if theirs and not self._levels:
                if not theirs.acquire(blocking):
                    return False
                stack.callback(theirs.release)
            self._levels.append(stack.pop_all())
        return True

    def release(self) -> None:
        self._levels.pop().close()

    def __enter__(self) -> None:
        self.acquire()

    def __exit__(self, *exception: object) -> None:
        self.release()

    def __reduce__(self) -> str:
        """xarray pickles it along with a lazy dataset."""
        return "LOCK"


LOCK = _Lock()
