"""Finding what a dotted name such as ``gear.block.force.z`` stands for."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from towline._api.accelerometer import Accelerometer
from towline._api.declaration import Array, Declaration, Declared, Group, Variable
from towline._api.frames import FramePort
from towline._api.ports import AttachmentPort, BodyPort
from towline._api.settings import Setting
from towline._api.unit import Field, Unit
from towline._api.variables import Output
from towline._errors import InputError, shown, suggest
from towline._scenario.document import entry_index

N = TypeVar("N", bound=np.generic)
_MEASURED = tuple(Accelerometer._members(Output))


@functools.cache
def result_name(key: str) -> str:
    """The name of a key or variable in a result. CF allows letters, digits and _ alone."""
    return re.sub(r"[^A-Za-z0-9_]+", "_", key.rstrip("])"))


@dataclass(slots=True, eq=False)
class Address:
    """A member of a unit, or one entry of it."""

    parts: tuple[str, ...]
    holder: Declared
    member: Declaration[Any]
    index: tuple[int, ...] = ()

    def __str__(self) -> str:
        return ".".join(self.parts)

    @property
    def owner(self) -> str:
        return self.parts[0]

    @property
    def result_name(self) -> str:
        return result_name(str(self))

    @property
    def unit(self) -> str:
        return self.member._unit_in(self.holder)

    @property
    def dims(self) -> tuple[str, ...]:
        assert isinstance(self.member, Variable)
        return self.member._dims[len(self.index) :]

    @property
    def numbers(self) -> Array:
        """A view of its numbers."""
        assert isinstance(self.member, Variable)
        whole = self.member._array(self.holder)
        return self.pick(whole) if self.index else whole

    def pick(self, whole: NDArray[N]) -> NDArray[N]:
        """Its entry, as a view, from an array shaped like the whole member."""
        index: Any = (*self.index, ...)
        view: NDArray[N] = whole[index]
        return view

    @property
    def record(self) -> Any:
        """What the unit sees of this port or other group."""
        return self.holder._values[self.member._name]

    def __truediv__(self, name: str) -> Address:
        """A member of this port or other group."""
        record = self.record
        return Address((*self.parts, name), record, record._declarations[name])

    def of_accelerometer(self, name: str) -> Address:
        """A member of this port's accelerometer."""
        return Address((*self.parts, name), self.record._accelerometer, Accelerometer._declarations[name])


def members(name: str, holder: Declared, sort: type[Declaration[Any]]) -> list[Address]:
    """The members of one sort that the unit called ``name`` has, the scenario's eyes included."""
    return [Address((name, key), own, member) for own in _holders(holder) for key, member in own._members(sort).items()]


def _holders(holder: Declared) -> list[Declared]:
    return [holder, holder._eyes] if isinstance(holder, Unit) and holder._eyes else [holder]


def variables(name: str, holder: Declared) -> Iterator[Address]:
    """All the numbers that a unit owns, those of its ports and tables too."""
    for key, variable in holder._members(Variable).items():
        if variable._stored:
            yield Address((name, key), holder, variable)
    for group in members(name, holder, Group):
        if isinstance(group.member, Group) and group.member._stored and not isinstance(group.member, Field):
            record = group.record
            yield from [Address((*group.parts, part), record, member) for part, member in record._declarations.items()]
            if isinstance(group.member, BodyPort) and record._accelerometer:
                yield from map(group.of_accelerometer, Accelerometer._declarations)


def _is_stored(member: Declaration[Any]) -> bool:
    return isinstance(member, Variable) and member._stored


def _can_be_named(member: Declaration[Any]) -> bool:
    return _is_stored(member) or isinstance(member, AttachmentPort | BodyPort)


def find(text: str, units: Mapping[str, Unit]) -> Address:
    """The variable or port that ``text`` names. Raises InputError, with the nearest name, if there is none.

    Naming a port's acceleration gives the port an accelerometer, so none is kept that nothing reads.
    """
    parts = tuple(text.strip().split("."))
    if parts[0] not in units:
        raise InputError(f"names {shown(text)}, but there is no unit {shown(parts[0])}; {suggest(parts[0], units)}")
    holder: Declared = units[parts[0]]
    address = None
    for depth, part in enumerate(parts[1:], 2):
        if address and isinstance(address.member, Variable):
            index = entry_index(part, len(address.numbers)) if address.dims else None
            if index is None:
                size = f"has {len(address.numbers)} entries, counted from 1" if address.dims else "is one number"
                raise InputError(f"names {shown(text)}, but {address} {size}")
            address = Address(parts[:depth], address.holder, address.member, (*address.index, index))
            continue
        if address and isinstance(address.member, BodyPort) and part in _MEASURED:
            address = _measured(address, part, units[parts[0]])
            continue
        choices = [address.record] if address else _holders(holder)
        holder = next((own for own in reversed(choices) if part in own._declarations), choices[0])
        member = holder._declarations.get(part)
        if isinstance(member, Setting) and not _can_be_named(member):
            problem = "cannot change during a run, nor be recorded or connected"
            raise InputError(f"names {shown(text)}, which only sets {parts[0]} up; it {problem}")
        if not (member and _can_be_named(member)):
            known = [name for own in choices for name, other in own._declarations.items() if _can_be_named(other)]
            mend = _nearest(part, known, address, members(parts[0], units[parts[0]], BodyPort))
            raise InputError(f"names {shown(text)}, which {'.'.join(parts[: depth - 1])} lacks; {mend}")
        address = Address(parts[:depth], holder, member)
    if address is None:
        raise InputError(f'names the whole unit "{text}"; add one of its members, as UNIT.NAME')
    return address


def _nearest(part: str, known: list[str], within: Address | None, ports: list[Address]) -> str:
    """What to write for a name that the unit, or the member ``within`` it, lacks."""
    if not within and ports and part in _MEASURED:
        return f'it belongs to a port, as in "{ports[0]}.{part}"'
    return suggest(part, [*known, *_MEASURED] if within and isinstance(within.member, BodyPort) else known)


def _measured(port: Address, name: str, unit: Unit) -> Address:
    if name == "specific_force" and not unit._members(FramePort):
        problem = f"{port.owner} has no frame, and so no axes of its own"
        raise InputError(f'names "{port}.{name}", but {problem}; use "{port}.acceleration"')
    if not port.record._accelerometer:
        assert not port.record._placed, "an accelerometer must be asked for before the run"
        port.record._accelerometer = Accelerometer()
    return port.of_accelerometer(name)


def find_variable(text: str, units: Mapping[str, Unit]) -> Address:
    address = find(text, units)
    if not isinstance(address.member, Variable):
        raise InputError(f'names the port "{text}"; add .position, .velocity or .force')
    return address
