"""Filling a declared object from its table in a scenario, and writing it back."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from towline._api.declaration import Array, Declared
from towline._api.external import External
from towline._api.settings import REQUIRED, File, Number, Parts, Setting, Table
from towline._api.variables import Input
from towline._errors import InputError, shown, suggest, under
from towline._quantities import MAX_MAGNITUDE
from towline._scenario.document import Document

H = TypeVar("H", bound=Declared)


def as_table(given: object) -> dict[str, Any]:
    if not isinstance(given, dict):
        raise InputError(f"must be a table of keys and values, not {shown(given)}")
    return given


def read(kind: type[H], table: Mapping[str, Any], key: str, title: str, document: Document, **private: Any) -> H:
    """A ``kind`` with the settings in ``table``, which stands at ``key`` and is called ``title`` in messages.

    It gets the ``private`` attributes first. The keys of its InputErrors are relative to ``key``.
    """
    settings = kind._members(Setting)
    for name in table:
        if name not in settings:
            raise InputError(f"is not a parameter of {title}; {suggest(name, settings)}", name)
    holder = kind()
    vars(holder).update(private)
    for name, setting in settings.items():
        given = table.get(name, setting._default)
        with under(name):
            if given is REQUIRED and isinstance(setting, Input):
                continue  # The wiring checks that it is connected.
            if given is REQUIRED and name not in left_to_parts(kind, table):
                unit = getattr(setting, "_unit", "1")
                in_unit = f", in {unit}" if isinstance(unit, str) and unit != "1" else ""
                raise InputError(f"is missing; give it ({setting._doc}{in_unit})")
            if given is REQUIRED:
                holder._values[name] = np.array(np.nan)
            elif (given is None or given is False) and setting._default is None:
                holder._values[name] = None
            elif isinstance(setting, Parts):
                inherited = {shared: table[shared] for shared in _shared(kind, setting) if shared in table}
                for shared, value in inherited.items():
                    if isinstance(settings[shared], Table | File) and isinstance(value, str):
                        inherited[shared] = document.locate(f"{key}.{shared}", value)
                holder._values[name] = _read_parts(setting, given, inherited, f"{key}.{name}", document)
            elif isinstance(setting, Table | File) and isinstance(given, str):
                holder._values[name] = setting._read(document.locate(f"{key}.{name}", given), holder)
            else:
                holder._values[name] = setting._read(given, holder)
                # An FMU's author may use the largest float to mean no limit.
                if isinstance(setting, Number) and name in table and not isinstance(holder, External):
                    check_magnitude(setting, holder._values[name])
    return holder


def check_magnitude(setting: Number[Any], numbers: Array) -> None:
    """Past these sizes a unit's own arithmetic would overflow, and fail without naming the cause."""
    if np.array_equal(numbers, setting._default):
        return
    if (largest := np.abs(numbers).max()) > MAX_MAGNITUDE:
        raise InputError(f"has a size of {largest:g}, beyond the limit of {MAX_MAGNITUDE:g}; give a smaller value")
    if setting._above == 0 and numbers.min() < 1 / MAX_MAGNITUDE:
        raise InputError(f"of {numbers.min():g} is as good as 0, and must be at least {1 / MAX_MAGNITUDE:g}")


def _read_parts(
    setting: Parts[Any], given: object, inherited: dict[str, Any], key: str, document: Document
) -> tuple[Declared, ...]:
    if not isinstance(given, list):
        raise InputError(f"must be a list of tables; head each with [[{key}]] before giving it a key")
    parts = []
    for place, table in enumerate(given, 1):
        with under(str(place)):
            parts.append(read(setting._part, inherited | as_table(table), f"{key}.{place}", key, document))
    return tuple(parts)


def _shared(kind: type[Declared], parts: Parts[Any]) -> list[str]:
    """The settings that a unit's parts take from it."""
    return [name for name, member in parts._part._members(Setting).items() if kind._declarations.get(name) is member]


def left_to_parts(kind: type[Declared], table: Mapping[str, Any]) -> list[str]:
    """The settings that every part gives for itself, so that the unit's own value counts for nothing."""
    return [
        shared
        for name, parts in kind._members(Parts).items()
        if isinstance(table.get(name), list) and table[name]
        for shared in _shared(kind, parts)
        if all(isinstance(part, dict) and shared in part for part in table[name])
    ]


def dump(holder: Declared) -> dict[str, Any]:
    """Every setting, defaults and tables included, as a scenario would give it."""
    table: dict[str, Any] = {}
    for name, setting in holder._members(Setting).items():
        value: Any = holder._values.get(name)
        if isinstance(setting, Parts):
            table[name] = [dump(part) for part in value]
        elif value is not None:
            table[name] = setting._dump(value)
    for name, parts in holder._members(Parts).items():
        settings = parts._part._members(Setting)
        optional = [key for key in _shared(type(holder), parts) if settings[key]._default is None]
        # An optional table may stand in place of another setting, so what a part inherits must read back as inherited.
        has_table = any(isinstance(settings[key], Table) and key in part for part in table[name] for key in optional)
        for part, key in itertools.product(table[name], optional):
            if key in table and key not in part:
                part[key] = False
            elif has_table and part.get(key) == table.get(key):
                part.pop(key, None)
    for name in left_to_parts(type(holder), table):
        table.pop(name, None)
    return table
