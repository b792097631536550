"""What a compiled function depends on: its fingerprint, and its copy that numba can compile."""

from __future__ import annotations

import functools
import hashlib
from collections.abc import Iterator
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

from towline._api.abreast import abreast
from towline._api.declaration import is_compiled
from towline._api.vector import Vector
from towline._kernels import lanes
from towline._kernels.linking import HelperPipeline

# numpy's error model turns a division by zero into a non-finite value, which the master then names.
# Of fast math, only fusing a multiply with an add is allowed: it loses no accuracy and keeps NaN.
OPTIONS = {
    "error_model": "numpy",
    "fastmath": {"contract"},
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _names(function: FunctionType) -> list[str]:
    return sorted({name for code in _codes(function.__code__) for name in code.co_names})


@functools.cache
def _lowering() -> list[bytes]:
    return [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]


def fingerprint(*things: object) -> str:
    """A digest of functions, all that they call and every constant that they read, in whatever file.

    numba's own cache looks at one file only, and would keep running stale code.
    """
    digest = hashlib.sha256(b"".join(_lowering()))
    seen: set[object] = set()

    def visit(thing: Any, names: list[str]) -> None:
        thing = getattr(thing, "py_func", thing) if callable(thing) else thing
        if isinstance(thing, FunctionType) and thing not in seen:
            seen.add(thing)
            for code in _codes(thing.__code__):
                constants = [c for c in code.co_consts if not isinstance(c, CodeType)]
                digest.update(code.co_code + repr((code.co_names, code.co_varnames, constants)).encode())
            names = _names(thing)
            scope = [thing.__globals__.get(name) for name in names]
            visit((thing.__defaults__, *scope, *(cell.cell_contents for cell in thing.__closure__ or ())), names)
        elif isinstance(thing, FunctionType | type):
            digest.update(f"{thing.__module__}.{thing.__qualname__}{getattr(thing, '_fields', '')}".encode())
        elif isinstance(thing, ModuleType) and (thing, *names) not in seen:
            seen.add((thing, *names))
            digest.update(thing.__name__.encode())
            if thing.__name__.partition(".")[0] not in ("numpy", "numba", "math"):
                visit(tuple(vars(thing).get(name) for name in names), names)
        elif isinstance(thing, tuple):
            for item in thing:
                visit(item, names)
        elif isinstance(thing, np.ndarray):
            digest.update(repr(thing.shape).encode() + thing.tobytes())
        elif isinstance(thing, int | float | complex | str | np.generic | np.dtype | np.ufunc | Vector):
            digest.update(repr(thing).encode())
        digest.update(str(getattr(thing, "__name__", "|")).encode())

    visit(things, [])
    return digest.hexdigest()[:16]


_helpers: dict[tuple[FunctionType, bool], Any] = {}


def helper(function: FunctionType, checked: bool) -> Any:
    """The numba dispatcher through which kernels call ``function``."""
    if (function, checked) not in _helpers:
        copy = _copy(function)
        _helpers[function, checked] = numba.njit(
            copy, pipeline_class=HelperPipeline, boundscheck=checked, forceinline=_is_short(function), **OPTIONS
        )
        _link(copy, checked)
    return _helpers[function, checked]


def _is_short(function: FunctionType) -> bool:
    return len(function.__code__.co_code) < 1200


def linked(function: Any, checked: bool, tag: str) -> FunctionType:
    """A copy of ``function`` that calls compiled helpers. ``tag`` gives it cache files of its own."""
    copy = _copy(function)
    copy.__qualname__ += f"_{tag}"
    _link(copy, checked)
    return copy


def _copy(function: FunctionType) -> FunctionType:
    cells = tuple(CellType(cell.cell_contents) for cell in function.__closure__ or ())
    return FunctionType(function.__code__, dict(function.__globals__), None, function.__defaults__, cells)


def _link(copy: FunctionType, checked: bool) -> None:
    names = _names(copy)

    def swap(thing: Any, modules: frozenset[ModuleType] = frozenset()) -> Any:
        if isinstance(thing, FunctionType) and is_compiled(thing):
            return helper(thing, checked)
        if thing is abreast and (checked or not lanes.is_faster()):
            return range
        if isinstance(thing, ModuleType) and thing not in modules:
            members = {name: vars(thing)[name] for name in names if name in vars(thing)}
            swapped = {name: swap(member, modules | {thing}) for name, member in members.items()}
            if any(swapped[name] is not members[name] for name in members):
                thing = ModuleType(thing.__name__)
                vars(thing).update(swapped)
        return thing

    copy.__globals__.update({name: swap(copy.__globals__[name]) for name in names if name in copy.__globals__})
    for cell in copy.__closure__ or ():
        cell.cell_contents = swap(cell.cell_contents)
