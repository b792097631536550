"""The base of all declarations, and of the classes that hold them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Generic, Self, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from towline._errors import suggest

Array = NDArray[np.float64]
T = TypeVar("T")
D = TypeVar("D", bound="Declaration[Any]")
F = TypeVar("F", bound=Callable[..., Any])

AXIS = "axis"
AXES = ("x", "y", "z")


def compiled(function: F) -> F:
    """Mark a method, or a function that one calls, to be compiled when a run needs it.

    The function itself is returned, so it stays callable as plain Python.
    """
    function.__dict__["_towline_compiled"] = True
    return function


def is_compiled(thing: object) -> bool:
    return getattr(thing, "__dict__", {}).get("_towline_compiled") is True


class Declaration(Generic[T]):
    """One named member of a unit: a setting, a variable or a port."""

    _name = ""

    def __init__(self, doc: str = "") -> None:
        self._doc = doc

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name
        self._doc = self._doc or name.replace("_", " ")

    @overload
    def __get__(self, holder: None, owner: type) -> Self: ...
    @overload
    def __get__(self, holder: Declared, owner: type) -> T: ...
    def __get__(self, holder: Declared | None, owner: type) -> Self | T:
        return self if holder is None else self._get(holder)

    def _get(self, holder: Declared) -> Any:
        return holder._values[self._name]

    def _set(self, holder: Declared, value: Any) -> None:
        raise AttributeError(f"{self._name} is read-only; declare a State or an Output to hold what changes")

    def _start(self, holder: Declared) -> None:
        """Give a new holder this member's first value."""

    def _unit_in(self, holder: Declared) -> str:
        """The physical unit that this member has, or stands for."""
        return str(self._get(holder))


class Variable(Declaration[T]):
    """A member that lives in the master's flat array of numbers, where kernels reach it."""

    _type: type = float
    _writable = False

    def __init__(self, unit: str | Declaration[str], doc: str = "", dims: tuple[str, ...] | str = ()) -> None:
        super().__init__(doc)
        self._unit = unit
        self._dims = (dims,) if isinstance(dims, str) else tuple(dims)

    @property
    def _stored(self) -> bool:
        """Whether it has a place in the flat array; a setting that may be absent has none."""
        return True

    def _unit_in(self, holder: Declared) -> str:
        return self._unit if isinstance(self._unit, str) else self._unit._unit_in(holder)

    def _array(self, holder: Declared) -> Array:
        """Its numbers. An array that was never assigned is zeros, sized by others of the same dimensions."""
        if self._name not in holder._values:
            holder._values[self._name] = np.zeros([holder._size(dim, self._name) for dim in self._dims])
        array: Array = holder._values[self._name]
        return array

    def _get(self, holder: Declared) -> Any:
        array = self._array(holder)
        return array if self._dims or array is None else self._type(array.item())

    def _set(self, holder: Declared, value: Any) -> None:
        if not self._writable:
            super()._set(holder, value)
        elif holder._placed or np.ndim(value) != len(self._dims):
            self._array(holder)[...] = value
        else:
            holder._values[self._name] = np.array(value, dtype=float)


class Declared:
    """An object whose members are declarations. The platform builds it and owns its values."""

    _declarations: ClassVar[dict[str, Declaration[Any]]] = {}
    _by_sort: ClassVar[dict[type, dict[str, Any]]] = {}

    def __init_subclass__(cls) -> None:
        cls._by_sort = {}
        members = {name: member for base in reversed(cls.__mro__) for name, member in vars(base).items()}
        cls._declarations = {name: m for name, m in members.items() if isinstance(m, Declaration)}

    def __init__(self) -> None:
        self._values: dict[str, Any] = {}
        self._placed = False
        for declaration in self._declarations.values():
            declaration._start(self)

    def __setattr__(self, name: str, value: Any) -> None:
        if declaration := self._declarations.get(name):
            declaration._set(self, value)
        elif name.startswith("_"):
            object.__setattr__(self, name, value)
        else:
            raise AttributeError(f"{name} is not declared; {suggest(name, self._declarations)}")

    @classmethod
    def _members(cls, sort: type[D]) -> Mapping[str, D]:
        if sort not in cls._by_sort:
            cls._by_sort[sort] = {
                name: member for name, member in cls._declarations.items() if isinstance(member, sort)
            }
        return cls._by_sort[sort]

    def _size(self, dim: str, wanted_for: str) -> int:
        if dim == AXIS:
            return len(AXES)
        for name, values in self._values.items():
            variable = self._declarations[name]
            if isinstance(variable, Variable) and dim in variable._dims and values is not None:
                return int(values.shape[variable._dims.index(dim)])
        raise AttributeError(f'{wanted_for} has no size along "{dim}"; assign it in setup')

    def _sizes(self) -> dict[str, int]:
        """The size of each dimension that an array has fixed so far. Raises ValueError if two disagree."""
        sizes = {AXIS: len(AXES)}
        for name, variable in self._members(Variable).items():
            if variable._dims and self._values.get(name) is not None:
                for dim, size in zip(variable._dims, self._values[name].shape, strict=True):
                    if sizes.setdefault(dim, size) != size:
                        raise ValueError(f'{name} has {size} values along "{dim}", where others have {sizes[dim]}')
        return sizes


class Group(Declaration[T]):
    """A member with members of its own: a port, a table, a field."""

    _record: type[Declared]

    @property
    def _stored(self) -> bool:
        """Whether its members have places in the flat array; those of a table that may be absent have none."""
        return True

    def _start(self, holder: Declared) -> None:
        holder._values[self._name] = self._record()
