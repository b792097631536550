"""Names: those that a scenario may choose, and those of an FMU, which may have dots, brackets and spaces."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from towline._api.external import External
from towline._api.unit import Unit
from towline._errors import InputError
from towline._scenario.addresses import Address
from towline._scenario.limits import MAX_NESTING
from towline._scenario.terms import split_terms


def check_name(name: str) -> None:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,63}", name):
        raise InputError("cannot be a name; start with a letter, and use up to 64 letters (A to Z), digits and _")


def mentions(units: Collection[str], tables: object) -> dict[str, set[str]]:
    """For each unit, whatever follows ``unit.`` in any key or text of these tables, cut off at each of its dots."""
    found: dict[str, set[str]] = {unit: set() for unit in units}
    for parts in (text.strip().split(".") for text in _texts(tables, "")):
        for first in (first for first, part in enumerate(parts) if part in found):
            rest = parts[first + 1 : first + 1 + MAX_NESTING]
            found[parts[first]].update(".".join(rest[:stop]) for stop in range(1, len(rest) + 1))
    return found


def _texts(value: object, key: str) -> Iterator[str]:
    yield key
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _texts(item, f"{key}.{name}")
    elif isinstance(value, list):
        for item in value:
            yield from _texts(item, "")
    elif isinstance(value, str):
        yield from (value, *(term.name for term in split_terms(value)))


def declared_name(text: str, units: Mapping[str, Unit]) -> str:
    """``UNIT.NAME`` with the name as it is declared, if ``text`` has it as its author spelled it."""
    owner, *parts = text.strip().split(".")
    unit = units.get(owner)
    if isinstance(unit, External):
        keys = {spelling: key for key, spelling in unit._spellings.items()}
        for stop in range(len(parts), 0, -1):
            if key := keys.get(".".join(parts[:stop])):
                return ".".join([owner, key, *parts[stop:]])
    return text


def as_spelled(address: Address, units: Mapping[str, Unit]) -> Address:
    """The address as results name it."""
    owner, key, *rest = address.parts
    unit = units[owner]
    if not isinstance(unit, External):
        return address
    spelling = unit._spellings.get(key, key)
    # NetCDF has no room for a slash in a name, and two names must not become one when their dots go.
    if "/" in spelling or (key.endswith("_") and spelling.replace(".", "_") in unit._declarations):
        spelling = key
    return replace(address, parts=(unit._label.replace("/", "_") or owner, *spelling.strip().split("."), *rest))
