"""Letting one process of a sweep compile, while the others wait and then load its kernels from the cache."""

from __future__ import annotations

import functools
import hashlib
import importlib
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from towline._scenario.checked import Scenario

# The folder, within the shared one, for the kernels of an install that has no cache of its own.
SPARE_CACHE = "kernels"
_PATIENCE = 600.0

# The sets of kernels that this process has in memory.
_loaded: set[str] = set()


class WarmUps:
    """``folder`` is shared by the sweep's processes on this machine. ``seconds`` counts the time spent warming up."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.seconds = 0.0

    @contextmanager
    def around(self, scenario: Scenario) -> Iterator[Callable[[float], None]]:
        """Run the scenario in here, with the function given as its ``progress``: by then it has all its kernels."""
        kernels = _kernel_set(scenario)
        if kernels in _loaded:
            yield lambda time: None
            return
        with ExitStack() as stack:

            def progress(time: float = 0.0) -> None:
                if kernels not in _loaded:
                    _loaded.add(kernels)
                    with suppress(OSError):
                        (self._folder / kernels).touch()
                    stack.close()

            stack.enter_context(self._timed())
            # Workers import these side by side, rather than in their turn.
            for module in ("towline._master.master", *["xarray"] * bool(scenario.analyses)):
                importlib.import_module(module)
            stack.enter_context(_with_a_cache(self._folder / SPARE_CACHE))
            stack.enter_context(_turn_unless(self._folder / kernels))
            yield progress
            progress()

    @contextmanager
    def _timed(self) -> Iterator[None]:
        started = time.perf_counter()
        try:
            yield
        finally:
            self.seconds += time.perf_counter() - started


def _kernel_set(scenario: Scenario) -> str:
    """A digest of what decides which kernels a run needs."""
    run = scenario.run
    kinds = sorted({f"{type(unit).__module__}.{type(unit).__qualname__}" for unit in scenario.units.values()})
    stepping = run.kernels, run.algorithm, run.loops, run.step_control, bool(run.duration), [*scenario.wiring.sources]
    return hashlib.sha256(repr((kinds, stepping)).encode()).hexdigest()


@contextmanager
def _turn_unless(done: Path) -> Iterator[None]:
    """Keep the other processes waiting, unless the file ``done`` exists, or does by the time it is our turn."""
    with ExitStack() as stack:
        # SQLite has a lock for every system, which a crash releases. Failing that, each process compiles.
        with suppress(sqlite3.Error):
            if not done.exists():
                lock = stack.enter_context(closing(sqlite3.connect(done.with_name("turn"), timeout=_PATIENCE)))
                lock.execute("BEGIN EXCLUSIVE")
        if done.exists():
            stack.close()
        yield


@contextmanager
def _with_a_cache(spare: Path) -> Iterator[None]:
    from numba import config

    usual = config.CACHE_DIR
    config.CACHE_DIR = usual if _has_a_cache() else str(spare)
    try:
        yield
    finally:
        config.CACHE_DIR = usual


@functools.cache
def _has_a_cache() -> bool:
    import numba

    try:
        numba.njit(cache=True)(_kernel_set)  # It looks for a writable folder at once, and compiles only if called.
    except RuntimeError:
        return False
    return True
