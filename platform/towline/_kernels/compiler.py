"""Compiling kernels, or loading them from the cache."""

from __future__ import annotations

import dis
import functools
import inspect
import logging
import re
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.errors import NumbaError, UnsupportedBytecodeError

from towline._api.declaration import Declared, is_compiled
from towline._api.unit import Field, Unit
from towline._errors import RunError
from towline._kernels import vectors  # noqa: F401 (teaches numba the Vector)
from towline._kernels.functions import OPTIONS, fingerprint, helper, linked
from towline._kernels.linking import KernelPipeline
from towline._kernels.views import View, layout

_log = logging.getLogger("towline")
_kernels: dict[tuple[View, str], Any] = {}
_views: dict[tuple[object, ...], View] = {}


def method_address(unit: Unit, method: str, checked: bool) -> int:
    """The address of a unit's compiled ``step`` or ``settle``. Raises RunError if it does not compile."""
    view = _view(unit, checked, writable=True)
    if (view, method) not in _kernels:
        function = linked(getattr(type(unit), method), checked, view.name.rpartition("_")[2])
        dispatcher = numba.njit(function, pipeline_class=KernelPipeline, boundscheck=checked, **OPTIONS)
        times = (numba.float64, numba.float64) if method == "step" else ()
        try:
            _compile(dispatcher, numba.none(view, *times))
        except (NumbaError, UnsupportedBytecodeError, TypeError) as error:
            raise RunError(f"{type(unit).__name__}.{method} does not compile: {_gist(error, function)}") from None
        _kernels[view, method] = next(iter(dispatcher.overloads.values()))
    return _address(_kernels[view, method])


def function_address(function: Callable[..., None]) -> int:
    """The address of a kernel that takes a table of its own, a time and a duration. It may not allocate."""
    return _address(_compiled_function(function, numba.none(numba.types.voidptr, numba.float64, numba.float64)))


@functools.cache
def _address_in(library: Any, name: str) -> int:
    return int(library.get_pointer_to_function(name))


def _address(result: Any) -> int:
    return _address_in(result.library, result.fndesc.llvm_func_name)


def entry_point(function: Callable[..., Any], *argument_types: Any) -> Callable[..., Any]:
    """One of the master's own functions, compiled for Python to call. It may not allocate."""
    entry: Callable[..., Any] = _compiled_function(function, argument_types).entry_point
    return entry


@functools.cache
def _compiled_function(function: Callable[..., Any], signature: Any) -> Any:
    copy = linked(function, False, fingerprint(function, repr(signature)))
    # Without the GIL, since an FMU may log from a thread of its own while the loop waits for it.
    dispatcher = numba.njit(
        copy, pipeline_class=KernelPipeline, error_model="numpy", no_cfunc_wrapper=True, _nrt=False, nogil=True
    )
    _compile(dispatcher, signature)
    return next(iter(dispatcher.overloads.values()))


def _view(holder: Declared, checked: bool, writable: bool) -> View:
    kind = type(holder)
    fields = kind._members(Field)
    key = (kind, checked, writable, *(type(holder._values[name]) for name in fields))
    if key not in _views:
        members = layout(holder, lambda name, group: _view(group, checked, writable and name not in fields), writable)
        methods = dict(inspect.getmembers(kind, lambda member: inspect.isfunction(member) and is_compiled(member)))
        digest = fingerprint(repr(members), checked, *methods, *methods.values())
        helpers = {name: helper(method, checked) for name, method in methods.items()}
        _views[key] = View(f"{kind.__name__}_{digest}", members, helpers)
    return _views[key]


class _Cache(FunctionCache):  # type: ignore[misc]
    """numba's cache, but one that is damaged or full costs only time."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            result = super().load_overload(signature, context)
        except Exception:
            result = None
            self._quietly(self.flush)
        if result is None:
            _say_once(logging.INFO, "compiling kernels; later runs will reuse them")
        return result

    def save_overload(self, signature: Any, result: Any) -> None:
        self._quietly(super().save_overload, signature, result)

    def _quietly(self, write: Callable[..., None], *arguments: Any) -> None:
        try:
            write(*arguments)
        except OSError:
            _say_once(logging.WARNING, _NO_CACHE)


_NO_CACHE = "compiled kernels cannot be saved, so every run compiles again; set NUMBA_CACHE_DIR to a writable folder"


@functools.cache
def _say_once(level: int, message: str) -> None:
    _log.log(level, message)


def _compile(dispatcher: Any, signature: Any) -> None:
    function = dispatcher.py_func
    if Path(function.__code__.co_filename).is_file() and function.__module__ in sys.modules:
        try:
            dispatcher._cache = _Cache(function)
        except RuntimeError:
            _say_once(logging.WARNING, _NO_CACHE)

    # On a thread of its own: LLVM can be busy for seconds, and it swallows a KeyboardInterrupt.
    done: Future[None] = Future()

    def work() -> None:
        try:
            dispatcher.compile(signature)
            done.set_result(None)
        except BaseException as error:
            done.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    done.result()


def _gist(error: Exception, kernel: FunctionType) -> str:
    """The cause and the author's line, out of numba's pages."""
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    lines = [line.strip(" -") for line in text.splitlines()]
    cause = next(
        (line for line in lines if line and not line.startswith(("Failed in", "Resolution fail"))),
        type(error).__name__,
    )
    if signature := re.search(r">>> (.*)", text) if cause.endswith(":") else None:
        cause = f"{cause} {signature[1]}"
    if place := re.search(r'(?:File "| at )([^"\n]+?\.py)(?:", line | \()(\d+)', text):
        return f"{cause} ({place[1]}, line {place[2]})"
    # numba gives no place for an undefined name, or for a method with the wrong arguments.
    uses = (step.positions for step in dis.get_instructions(kernel) if f"name '{step.argval}'" in cause)
    line = next((use.lineno for use in uses if use), kernel.__code__.co_firstlineno)
    return f"{cause} ({kernel.__code__.co_filename}, line {line})"
